\* Source Pyomo model name=replacement_milp *\

min 
cost:
+10.0 duration(0)
+39.68127659348242 duration(1)
+9.801986733067553 duration(2)
+150.0 used(0)
+148.8047872255591 used(1)
+147.02980099601328 used(2)
+15.531566458554888 life(0_0_1)
+78.0500118552762 life(0_0_2)
+143.56847031844495 life(0_0_3)
+113.60788415452222 life(0_1_1)
+172.33751938248378 life(0_1_2)
+235.4899422108582 life(0_1_3)
+127.14803663612416 life(0_2_2)
+170.9643193512744 life(0_2_3)
+111.35829732545022 life(0_3_3)
+31.867022442738175 life(1_0_1)
+116.61713238777482 life(1_0_2)
+196.14474954768025 life(1_0_3)
+113.60788415452222 life(1_1_1)
+172.33751938248378 life(1_1_2)
+235.4899422108582 life(1_1_3)
+127.14803663612416 life(1_2_2)
+170.9643193512744 life(1_2_3)
+111.35829732545022 life(1_3_3)
+1412.8064848644613 life(2_0_1)
+5704.69864784612 life(2_0_2)
+9819.39770542445 life(2_0_3)
+1009.9667065785223 life(2_1_1)
+4677.892272568677 life(2_1_2)
+8421.923266502636 life(2_1_3)
+1936.5353569798933 life(2_2_2)
+4640.618428557795 life(2_2_3)
+989.9680258722606 life(2_3_3)
+703.8932078724191 life(3_0_1)
+6896.640446940101 life(3_0_2)
+15903.026404701162 life(3_0_3)
+726.8932078724191 life(3_1_1)
+6919.640446940101 life(3_1_2)
+15926.026404701162 life(3_1_3)
+1941.5761030463173 life(3_2_2)
+6864.504162561962 life(3_2_3)
+712.4997579922367 life(3_3_3)

s.t.

c_u_stop_outlasts_its_jobs(0_0)_:
-1 duration(0)
+11.0 replace(0_0)
<= 0

c_u_stop_outlasts_its_jobs(0_1)_:
-1 duration(1)
+11.0 replace(0_1)
<= 0

c_u_stop_outlasts_its_jobs(0_2)_:
-1 duration(2)
+11.0 replace(0_2)
<= 0

c_u_stop_outlasts_its_jobs(1_0)_:
-1 duration(0)
+11.0 replace(1_0)
<= 0

c_u_stop_outlasts_its_jobs(1_1)_:
-1 duration(1)
+11.0 replace(1_1)
<= 0

c_u_stop_outlasts_its_jobs(1_2)_:
-1 duration(2)
+11.0 replace(1_2)
<= 0

c_u_stop_outlasts_its_jobs(2_0)_:
-1 duration(0)
+19.0 replace(2_0)
<= 0

c_u_stop_outlasts_its_jobs(2_1)_:
-1 duration(1)
+19.0 replace(2_1)
<= 0

c_u_stop_outlasts_its_jobs(2_2)_:
-1 duration(2)
+19.0 replace(2_2)
<= 0

c_u_stop_outlasts_its_jobs(3_0)_:
-1 duration(0)
+3.0 replace(3_0)
<= 0

c_u_stop_outlasts_its_jobs(3_1)_:
-1 duration(1)
+3.0 replace(3_1)
<= 0

c_u_stop_outlasts_its_jobs(3_2)_:
-1 duration(2)
+3.0 replace(3_2)
<= 0

c_u_job_needs_setup(0_0)_:
-1 used(0)
+1 replace(0_0)
<= 0

c_u_job_needs_setup(0_1)_:
-1 used(1)
+1 replace(0_1)
<= 0

c_u_job_needs_setup(0_2)_:
-1 used(2)
+1 replace(0_2)
<= 0

c_u_job_needs_setup(1_0)_:
-1 used(0)
+1 replace(1_0)
<= 0

c_u_job_needs_setup(1_1)_:
-1 used(1)
+1 replace(1_1)
<= 0

c_u_job_needs_setup(1_2)_:
-1 used(2)
+1 replace(1_2)
<= 0

c_u_job_needs_setup(2_0)_:
-1 used(0)
+1 replace(2_0)
<= 0

c_u_job_needs_setup(2_1)_:
-1 used(1)
+1 replace(2_1)
<= 0

c_u_job_needs_setup(2_2)_:
-1 used(2)
+1 replace(2_2)
<= 0

c_u_job_needs_setup(3_0)_:
-1 used(0)
+1 replace(3_0)
<= 0

c_u_job_needs_setup(3_1)_:
-1 used(1)
+1 replace(3_1)
<= 0

c_u_job_needs_setup(3_2)_:
-1 used(2)
+1 replace(3_2)
<= 0

c_e_required_replacement(3_1)_:
+1 replace(3_1)
= 1

c_e_forbidden_replacement(2_0)_:
+1 replace(2_0)
= 0

c_u_stop_duration(1)_:
+1 duration(1)
<= 12.0

c_u_crew_hours(0)_:
+11.0 replace(0_0)
+11.0 replace(1_0)
+19.0 replace(2_0)
+3.0 replace(3_0)
<= 35.0

c_u_crew_hours(1)_:
+11.0 replace(0_1)
+11.0 replace(1_1)
+19.0 replace(2_1)
+3.0 replace(3_1)
<= 35.0

c_u_crew_hours(2)_:
+11.0 replace(0_2)
+11.0 replace(1_2)
+19.0 replace(2_2)
+3.0 replace(3_2)
<= 35.0

c_e_first_life(0)_:
+1 life(0_0_0)
+1 life(0_0_1)
+1 life(0_0_2)
+1 life(0_0_3)
= 1

c_e_first_life(1)_:
+1 life(1_0_0)
+1 life(1_0_1)
+1 life(1_0_2)
+1 life(1_0_3)
= 1

c_e_first_life(2)_:
+1 life(2_0_0)
+1 life(2_0_1)
+1 life(2_0_2)
+1 life(2_0_3)
= 1

c_e_first_life(3)_:
+1 life(3_0_0)
+1 life(3_0_1)
+1 life(3_0_2)
+1 life(3_0_3)
= 1

c_e_replacement_ends_a_life(0_0)_:
+1 life(0_0_0)
-1 replace(0_0)
= 0

c_e_replacement_ends_a_life(0_1)_:
+1 life(0_0_1)
+1 life(0_1_1)
-1 replace(0_1)
= 0

c_e_replacement_ends_a_life(0_2)_:
+1 life(0_0_2)
+1 life(0_1_2)
+1 life(0_2_2)
-1 replace(0_2)
= 0

c_e_replacement_ends_a_life(1_0)_:
+1 life(1_0_0)
-1 replace(1_0)
= 0

c_e_replacement_ends_a_life(1_1)_:
+1 life(1_0_1)
+1 life(1_1_1)
-1 replace(1_1)
= 0

c_e_replacement_ends_a_life(1_2)_:
+1 life(1_0_2)
+1 life(1_1_2)
+1 life(1_2_2)
-1 replace(1_2)
= 0

c_e_replacement_ends_a_life(2_0)_:
+1 life(2_0_0)
-1 replace(2_0)
= 0

c_e_replacement_ends_a_life(2_1)_:
+1 life(2_0_1)
+1 life(2_1_1)
-1 replace(2_1)
= 0

c_e_replacement_ends_a_life(2_2)_:
+1 life(2_0_2)
+1 life(2_1_2)
+1 life(2_2_2)
-1 replace(2_2)
= 0

c_e_replacement_ends_a_life(3_0)_:
+1 life(3_0_0)
-1 replace(3_0)
= 0

c_e_replacement_ends_a_life(3_1)_:
+1 life(3_0_1)
+1 life(3_1_1)
-1 replace(3_1)
= 0

c_e_replacement_ends_a_life(3_2)_:
+1 life(3_0_2)
+1 life(3_1_2)
+1 life(3_2_2)
-1 replace(3_2)
= 0

c_e_replacement_begins_a_life(0_0)_:
+1 life(0_1_1)
+1 life(0_1_2)
+1 life(0_1_3)
-1 replace(0_0)
= 0

c_e_replacement_begins_a_life(0_1)_:
+1 life(0_2_2)
+1 life(0_2_3)
-1 replace(0_1)
= 0

c_e_replacement_begins_a_life(0_2)_:
+1 life(0_3_3)
-1 replace(0_2)
= 0

c_e_replacement_begins_a_life(1_0)_:
+1 life(1_1_1)
+1 life(1_1_2)
+1 life(1_1_3)
-1 replace(1_0)
= 0

c_e_replacement_begins_a_life(1_1)_:
+1 life(1_2_2)
+1 life(1_2_3)
-1 replace(1_1)
= 0

c_e_replacement_begins_a_life(1_2)_:
+1 life(1_3_3)
-1 replace(1_2)
= 0

c_e_replacement_begins_a_life(2_0)_:
+1 life(2_1_1)
+1 life(2_1_2)
+1 life(2_1_3)
-1 replace(2_0)
= 0

c_e_replacement_begins_a_life(2_1)_:
+1 life(2_2_2)
+1 life(2_2_3)
-1 replace(2_1)
= 0

c_e_replacement_begins_a_life(2_2)_:
+1 life(2_3_3)
-1 replace(2_2)
= 0

c_e_replacement_begins_a_life(3_0)_:
+1 life(3_1_1)
+1 life(3_1_2)
+1 life(3_1_3)
-1 replace(3_0)
= 0

c_e_replacement_begins_a_life(3_1)_:
+1 life(3_2_2)
+1 life(3_2_3)
-1 replace(3_1)
= 0

c_e_replacement_begins_a_life(3_2)_:
+1 life(3_3_3)
-1 replace(3_2)
= 0

c_e_life_limit(0)_:
+1 life(0_0_3)
+1 life(0_1_3)
= 0

c_e_life_limit(1)_:
+1 life(1_0_2)
+1 life(1_0_3)
+1 life(1_1_3)
= 0

bounds
   0 <= duration(0) <= 19.0
   0 <= duration(1) <= 19.0
   0 <= duration(2) <= 19.0
   0 <= used(0) <= 1
   0 <= used(1) <= 1
   0 <= used(2) <= 1
   0 <= life(0_0_0) <= 1
   0 <= life(0_0_1) <= 1
   0 <= life(0_0_2) <= 1
   0 <= life(0_0_3) <= 1
   0 <= life(0_1_1) <= 1
   0 <= life(0_1_2) <= 1
   0 <= life(0_1_3) <= 1
   0 <= life(0_2_2) <= 1
   0 <= life(0_2_3) <= 1
   0 <= life(0_3_3) <= 1
   0 <= life(1_0_0) <= 1
   0 <= life(1_0_1) <= 1
   0 <= life(1_0_2) <= 1
   0 <= life(1_0_3) <= 1
   0 <= life(1_1_1) <= 1
   0 <= life(1_1_2) <= 1
   0 <= life(1_1_3) <= 1
   0 <= life(1_2_2) <= 1
   0 <= life(1_2_3) <= 1
   0 <= life(1_3_3) <= 1
   0 <= life(2_0_0) <= 1
   0 <= life(2_0_1) <= 1
   0 <= life(2_0_2) <= 1
   0 <= life(2_0_3) <= 1
   0 <= life(2_1_1) <= 1
   0 <= life(2_1_2) <= 1
   0 <= life(2_1_3) <= 1
   0 <= life(2_2_2) <= 1
   0 <= life(2_2_3) <= 1
   0 <= life(2_3_3) <= 1
   0 <= life(3_0_0) <= 1
   0 <= life(3_0_1) <= 1
   0 <= life(3_0_2) <= 1
   0 <= life(3_0_3) <= 1
   0 <= life(3_1_1) <= 1
   0 <= life(3_1_2) <= 1
   0 <= life(3_1_3) <= 1
   0 <= life(3_2_2) <= 1
   0 <= life(3_2_3) <= 1
   0 <= life(3_3_3) <= 1
   0 <= replace(0_0) <= 1
   0 <= replace(0_1) <= 1
   0 <= replace(0_2) <= 1
   0 <= replace(1_0) <= 1
   0 <= replace(1_1) <= 1
   0 <= replace(1_2) <= 1
   0 <= replace(2_0) <= 1
   0 <= replace(2_1) <= 1
   0 <= replace(2_2) <= 1
   0 <= replace(3_0) <= 1
   0 <= replace(3_1) <= 1
   0 <= replace(3_2) <= 1
binary
  used(0)
  used(1)
  used(2)
  replace(0_0)
  replace(0_1)
  replace(0_2)
  replace(1_0)
  replace(1_1)
  replace(1_2)
  replace(2_0)
  replace(2_1)
  replace(2_2)
  replace(3_0)
  replace(3_1)
  replace(3_2)
end

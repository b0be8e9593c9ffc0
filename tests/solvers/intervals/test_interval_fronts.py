import numpy as np
import pytest
from interval_systems import HAZARDS, HORIZON, component, random_pair, system

from overhaul.core.errors import InputError, SolverError
from overhaul.experiments.generate.intervals import generate
from overhaul.instances.loading import load
from overhaul.models.intervals.means import cost_rate, log_reliability
from overhaul.models.kinds import points_of
from overhaul.solvers.backends.ipopt import IpoptBackend
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve
from overhaul.solvers.pareto.problem import Ending

TABLE_3 = [(180, 180), (261, 162), (264, 165), (265, 167), (266, 169), (267, 172), (268, 174), (270, 176)]


def values(points):
    return np.array([(point.cost, -point.log_reliability) for point in points])


def on_a_grid(instance, size=600):
    """Cost and -ln reliability at every pair of intervals."""
    each = []
    for part in instance.components:
        grid = np.geomspace(*part.bounds(HORIZON), size)
        each.append(np.column_stack([cost_rate(part, HORIZON, grid), -log_reliability(part, HORIZON, grid)]))
    return (each[0][:, None] + each[1]).reshape(-1, 2)


@pytest.mark.parametrize(("solver", "method"), [("auto", "epsilon"), ("ipopt", "weighted"), ("slsqp", "epsilon")])
def test_the_valve_front(solver, method):
    valve = load("valve")
    result = solve(valve, solver, Options(method=method))
    cheapest, safest, today = result.points[0], result.points[-1], result.current
    assert (result.status, result.complete, len(result.points)) == ("locally_optimal", False, 50)
    assert np.divide(result.plan(0), 24) == pytest.approx([268.99, 176.20], abs=6e-3)
    assert np.divide(result.plan(-1), 24) == pytest.approx([264.73, 161.51], abs=6e-3)
    assert (cheapest.cost, safest.cost) == pytest.approx((3222.089, 3371.507), abs=6e-4)
    assert (cheapest.reliability, safest.reliability) == pytest.approx((0.8581574, 0.8604846), abs=6e-8)
    assert cheapest.reliability >= today.reliability
    assert safest.cost <= today.cost
    assert result.details["gap"] < 1e-6
    for row in values(points_of(valve, 24.0 * np.array(TABLE_3))):
        assert not (row <= values(result.points)).all(axis=1).any()


def test_the_command_prints_only_json_with_today_and_the_gains(cli):
    result = cli("solve", "valve", "--points", 3, "--json").json
    assert (result["solver"], len(result["points"])) == ("ipopt", 3)
    assert result["current"]["intervals"] == {"actuator": 4320, "valve": 4320}
    assert result["gains"]["cheapest"]["saving"] == pytest.approx(3371.507 - 3222.089, abs=1e-3)
    assert result["gains"]["most_reliable"]["reliability"] == pytest.approx(0.8604846 - 0.8581574, abs=1e-7)


@pytest.mark.parametrize(("solver", "seed"), [*(("ipopt", seed) for seed in range(18)), ("slsqp", 1), ("slsqp", 10)])
def test_a_random_pair_agrees_with_a_dense_grid(solver, seed):
    instance = random_pair(seed)
    result = solve(instance, solver, Options(points=6))
    front, grid = values(result.points), on_a_grid(instance)
    assert not any("converge" in note for note in result.notes)
    if result.current:
        assert (front <= values([result.current])).all()
        grid = np.vstack([grid[(grid <= values([result.current])).all(axis=1)], values([result.current])])
    assert (front.min(axis=0) <= grid.min(axis=0) * (1 + 1e-5)).all()
    for cost, risk in front:
        assert cost <= grid[grid[:, 1] < risk * (1 - 1e-12), 0].min(initial=np.inf) * (1 + 1e-5)


def test_a_restart_leaves_a_local_optimum_and_the_gap_covers_the_dent():
    hump = {"family": "piecewise", "times": [0, 20, 40, 60, 300], "rates": [0.001, 0.001, 0.03, 0.001, 0.001]}
    instance = system(component("seal", hump, "par", 1, pm_cost=30), component("pump"))
    result = solve(instance, "ipopt", Options(points=15))
    front, grid = values(result.points), on_a_grid(instance)
    assert result.details["restarts"] > 0
    assert 1e-3 < result.details["gap"] < 1
    assert any("above the Lagrangian bound" in note for note in result.notes)
    for cost, risk in front[:-1]:
        assert cost <= grid[grid[:, 1] <= risk, 0].min() * (1 + 1e-5)


@pytest.mark.parametrize("factor", [1 / 24, 1 / 8760, 3600])
def test_the_unit_of_time_does_not_matter(factor):
    valve = load("valve")
    parts = tuple(
        part.model_copy(update={"hazard": part.hazard.rescaled(factor), "current_interval": 4320 * factor})
        for part in valve.components
    )
    other = valve.model_copy(update={"components": parts, "horizon": 87600 * factor, "cost_period": 8760 * factor})
    in_hours, rescaled = (solve(instance, "ipopt", Options(points=3)) for instance in (valve, other))
    for point in range(3):
        assert np.divide(rescaled.plan(point), factor) == pytest.approx(in_hours.plan(point), rel=1e-6)


def test_a_reliability_too_small_for_a_float_still_gives_a_front():
    parts = [component(f"part-{k}", effectiveness=0.3, min_interval=300, current_interval=400 + k) for k in range(90)]
    cheap_failures = system(*({**part, "failure_cost": 0.02} for part in parts))
    result = solve(cheap_failures, "ipopt", Options(points=5))
    assert [point.reliability for point in result.points] == [0.0] * 5
    assert (np.diff(values(result.points)[:, 1]) < 0).all()
    assert result.details["gap"] < 1e-6


def test_a_reliability_that_is_all_but_certain_still_gives_a_front():
    sturdy = {"family": "weibull", "scale": 1000, "shape": 6}
    instance = system(component("a", sturdy, current_interval=10), component("b", sturdy, current_interval=30))
    result = solve(instance, "ipopt", Options(points=5))
    assert len(result.points) == 5
    assert result.plan(-1) == pytest.approx([15, 15], rel=1e-5)  # alike, so they share today's 1/10 + 1/30 evenly


def test_without_today_the_front_runs_between_the_unconstrained_optima():
    instance = system(component(hazard=HAZARDS[2], effectiveness=1, min_interval=20, demand_failure_probability=0))
    result = solve(instance, "ipopt", Options(points=4))
    assert result.current is None
    assert result.plan(0) == pytest.approx([(2 * 10 / (200 * 2e-5)) ** 0.5], rel=1e-5)
    assert result.plan(-1) == (20,)


@pytest.mark.parametrize("solver", ["ipopt", "slsqp"])
def test_an_efficient_plan_of_today_is_the_whole_front(solver):
    result = solve(system(component(current_interval=30)), solver)
    assert result.points == (result.current,)
    assert any("better than today's" in note for note in result.notes)


@pytest.mark.parametrize("effect", ["pas", "par"])
def test_a_pm_that_never_pays_gets_the_longest_interval(effect):
    useless = component("fan", effect=effect, effectiveness=0, current_interval=100, max_interval=700)
    result = solve(system(component(current_interval=40), useless), "ipopt", Options(points=4))
    assert [point.intervals["fan"] for point in result.points] == [700] * 4
    assert result.details["pm_never_pays"] == ["fan"]
    assert any('PM never pays for "fan"' in note for note in result.notes)


def test_ipopt_and_slsqp_agree_on_a_hard_system():
    instance = generate(25, "hard", 2)
    fronts = [values(solve(instance, solver, Options(points=6)).points) for solver in ("ipopt", "slsqp")]
    assert len(fronts[0]) == 6 and fronts[0] == pytest.approx(fronts[1], rel=1e-5)


def test_nsga2_comes_close_and_says_that_it_is_a_heuristic():
    result = solve(load("valve"), "nsga2", Options(solver_options={"generations": 40}))
    assert result.status == "heuristic"
    assert (values(result.points) <= values([result.current])).all()
    assert 3222.08 < result.points[0].cost < 3230


def after_solves(monkeypatch, count, then):
    original, calls = IpoptBackend.solve, []

    def solve_or_not(backend, seconds):
        calls.append(seconds)
        return original(backend, seconds) if len(calls) <= count else then()

    monkeypatch.setattr(IpoptBackend, "solve", solve_or_not)


def test_a_point_that_does_not_converge_is_named_and_left_out(monkeypatch):
    after_solves(monkeypatch, 3, lambda: (Ending.FAILED, "stuck"))
    result = solve(load("valve"), "ipopt", Options(points=4))
    assert len(result.points) == 3
    assert "Point 2 of 4 did not converge and is left out: stuck" in result.notes


def test_a_time_limit_keeps_the_points_so_far(monkeypatch):
    after_solves(monkeypatch, 3, lambda: (Ending.CUT_OFF, ""))
    result = solve(load("valve"), "ipopt")
    assert (result.status, len(result.points)) == ("time_limit", 3)


def test_a_solver_that_never_converges_is_an_error():
    with pytest.raises(SolverError, match="iterations"):
        solve(load("valve"), "ipopt", Options(solver_options={"max_iter": 0}))


def test_slsqp_checks_its_options():
    with pytest.raises(InputError, match='did you mean "ftol"'):
        solve(load("valve"), "slsqp", Options(solver_options={"tol": 1e-3}))


def test_a_hazard_of_too_many_pieces_for_pyomo_goes_to_slsqp():
    times = np.linspace(0, 500, 2000)
    rates = np.cumsum(np.random.default_rng(0).random(2000)) / 20_000
    instance = system(component(hazard={"family": "piecewise", "times": times.tolist(), "rates": rates.tolist()}))
    assert solve(instance, "auto", Options(points=3)).solver == "slsqp"
    with pytest.raises(InputError, match='use `solver="slsqp"`'):
        solve(instance, "ipopt")


def test_weights_without_limits_meet_the_bound_at_once():
    result = solve(system(component("a"), component("b", HAZARDS[2])), "ipopt", Options(method="weighted", points=6))
    assert (len(result.points), result.details["restarts"]) == (6, 0)

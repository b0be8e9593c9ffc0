"""One stop's timetable, against every order of its jobs."""

from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from timetable_oracle import Job, can_be_carried_out, shortest_length

from overhaul.models.plant.crews import Staffing
from overhaul.models.plant.gangs import shares_of_a_crew
from overhaul.models.plant.timetable import Scheduler

CREWS = {"a": 4, "b": 3}


def random_jobs(seed, count):
    random = np.random.default_rng(seed)
    times = [[0, 2, 3, 5, 7, 8], [0.1, 0.2, 0.7, 1 / 3, np.pi]][seed % 2]
    return tuple(
        Job(
            str(number),
            float(random.choice(times)),
            int(random.integers(1, 4)),
            "aab"[random.integers(3)],
            tuple(str(other) for other in range(number) if random.random() < (seed % 3) / count),
        )
        for number in range(count)
    )


def scheduler_of(jobs):
    after = [[int(name) for name in job.after] for job in jobs]
    return Scheduler(np.array([job.time for job in jobs]), Staffing(jobs, CREWS), after)


@pytest.mark.parametrize(("seed", "count"), [*((seed, 3 + seed % 4) for seed in range(48)), (1, 7), (6, 7)])
def test_a_few_jobs_get_the_shortest_timetable(seed, count):
    jobs = random_jobs(seed, count)
    found = scheduler_of(jobs).timetable(tuple(range(count)), 0)
    assert can_be_carried_out(dict(zip(jobs, found.starts, strict=True)), CREWS)
    assert (found.length, found.is_shortest) == (pytest.approx(shortest_length(jobs, tuple(CREWS.items()))), True)


@pytest.mark.parametrize("seed", range(6))
def test_many_jobs_get_a_sound_timetable_and_a_true_bound(seed):
    jobs = random_jobs(seed, 60)
    found = scheduler_of(jobs).timetable(tuple(range(60)), 0)
    assert can_be_carried_out(dict(zip(jobs, found.starts, strict=True)), CREWS)
    workload = max(sum(job.time * job.workers for job in jobs if job.trade == trade) / CREWS[trade] for trade in CREWS)
    assert workload - 1e-9 <= found.least <= found.length <= 1.25 * found.least


@pytest.mark.parametrize("seed", range(12))
def test_no_cut_cuts_off_any_set_of_jobs(seed):
    jobs = random_jobs(seed, 5)
    scheduler = scheduler_of(jobs)
    whole = scheduler.cut(tuple(range(5)), 0)
    assert whole.length == pytest.approx(shortest_length(jobs, tuple(CREWS.items())))
    for some in (each for size in range(6) for each in combinations(range(5), size)):
        length = shortest_length(tuple(jobs[task] for task in some), tuple(CREWS.items()))
        for cut in (whole, *scheduler.chains()):
            assert cut.length - sum(saving for task, saving in cut.savings.items() if task not in some) <= length + 1e-9


@pytest.mark.parametrize("people", range(1, 11))
def test_the_shares_of_jobs_that_run_together_never_pass_one(people):
    workers = np.arange(1.0, people + 1)
    shares = shares_of_a_crew(workers, people)
    teams = (
        each
        for count in range(1, people + 1)
        for each in combinations_with_replacement(range(people), count)
        if count <= 5
    )
    assert max(
        shares[:, list(each)].sum(axis=1).max() for each in teams if sum(each) + len(each) <= people
    ) == pytest.approx(1)
    assert shares_of_a_crew(np.array([4.0]), 10).max() == 0.5


def test_the_check_of_the_tests_refuses_what_cannot_be_done():
    first, second = Job("1", 2, 3, "a"), Job("2", 2, 2, "a")
    assert can_be_carried_out({first: 0, second: 2}, CREWS)
    assert not can_be_carried_out({first: 0, second: 1.9}, CREWS)
    assert not can_be_carried_out({first: 0, Job("2", 2, 1, "a", ("1",)): 1.9}, CREWS)

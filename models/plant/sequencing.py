"""The search for a short timetable: a resource-constrained project scheduling problem, with one trade to a job.

These functions run as they stand on a few jobs, and compiled by Numba on more. Times are whole numbers of ticks, and
the random numbers are the module's own, so both ways give the same timetable on any machine.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.values import Array, Integers, Mask

_MULTIPLIER = 48_271
_MODULUS = 2**31 - 1
"""Of the "minimal standard" generator of random numbers."""


class Project(NamedTuple):
    """Jobs that are numbered so that each comes after its predecessors.

    Those of job j are predecessors[first[j]:first[j + 1]]. Its `tail` is the longest chain that begins with it, and it
    `is_twin` if nothing tells it from job j - 1. `people` is by trade.
    """

    time: Array
    workers: Array
    trade: Integers
    people: Array
    first: Integers
    predecessors: Integers
    tail: Array
    is_twin: Mask


class Effort(NamedTuple):
    """How many orders the local search may try, and how many nodes the branch and bound may visit."""

    trials: int
    nodes: int


class _Scratch(NamedTuple):
    """Room for the local search. A trade's profile is profiles[trade], up to steps[trade]."""

    order: Integers
    tried: Integers
    starts: Array
    profiles: Array
    steps: Integers

    @classmethod
    def blank(cls, project: Project) -> "_Scratch":
        count = len(project.time)
        trades = len(project.people)
        return cls(
            order=np.arange(count),
            tried=np.arange(count),
            starts=np.empty(count),
            profiles=np.empty((trades, 2, 2 * count + 3)),
            steps=np.empty(trades, dtype=np.int64),
        )


class _Path(NamedTuple):
    """Where the branch and bound stands. chances[depth] are the branches there, of which it has taken[depth]."""

    starts: Array
    chances: Array
    taken: Integers

    @classmethod
    def at_the_root(cls, count: int) -> "_Path":
        return cls(np.full(count, np.inf), np.empty((count, count)), np.full(count, -1))


def _ready(project: Project, starts: Array, job: int) -> float:
    """When its predecessors have ended. That is infinite while one of them has no start."""
    ready = 0.0
    for entry in range(project.first[job], project.first[job + 1]):
        before = project.predecessors[entry]
        ready = max(ready, starts[before] + project.time[before])
    return ready


def _split(moments: Array, free: Array, steps: int, step: int, moment: float) -> None:
    """Cut a step of a trade's profile in two."""
    for later in range(steps, step, -1):
        moments[later + 1] = moments[later]
        free[later] = free[later - 1]
    moments[step + 1] = moment


def _book(moments: Array, free: Array, steps: int, ready: float, time: float, workers: float) -> tuple[float, int]:
    """Take workers at the first chance. free[k] people are free from moments[k] on. Returns the start and the steps."""
    start = ready
    first = 0
    while moments[first + 1] <= start:
        first += 1
    last = first
    while free[last] < workers or moments[last + 1] < start + time:
        last += 1
        if free[last - 1] < workers:
            first = last
            start = moments[last]
    if start + time < moments[last + 1]:
        _split(moments, free, steps, last, start + time)
        steps += 1
    if moments[first] < start:
        _split(moments, free, steps, first, start)
        steps += 1
        first += 1
        last += 1
    for step in range(first, last + 1):
        free[step] -= workers
    return start, steps


def _overrun(
    project: Project, order: Integers, starts: Array, profiles: Array, steps: Integers, target: float, most: float
) -> float:
    """The serial schedule generation scheme: in this order, each job starts as early as it can.

    Returns the work that falls after the `target`, or infinity as soon as that passes `most` or the order is invalid.
    """
    for trade in range(len(steps)):
        steps[trade] = 1
        profiles[trade, 0, 0] = 0.0
        profiles[trade, 0, 1] = np.inf
        profiles[trade, 1, 0] = project.people[trade]
    for job in order:
        starts[job] = np.inf
    overrun = 0.0
    for job in order:
        start = _ready(project, starts, job)
        if start == np.inf:
            return np.inf
        time = project.time[job]
        if time > 0:
            trade = project.trade[job]
            start, count = _book(
                profiles[trade, 0], profiles[trade, 1], steps[trade], start, time, project.workers[job]
            )
            steps[trade] = count
        starts[job] = start
        overrun += project.workers[job] * min(max(start + time - target, 0.0), time)
        if overrun > most:
            return np.inf
    return overrun


def _end(project: Project, starts: Array) -> float:
    end = 0.0
    for job in range(len(starts)):
        end = max(end, starts[job] + project.time[job])
    return end


def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """Numba compiles this far sooner than an assignment to a slice."""
    for at in range(len(source)):
        target[at] = source[at]


def _local_search(project: Project, best: Array, least: float, trials: int, scratch: _Scratch) -> None:
    """Exchange two jobs in the order, or move one, unless more work then falls into the last tick of the best."""
    count = len(best)
    order, tried, starts, profiles, steps = scratch
    _overrun(project, order, best, profiles, steps, np.inf, np.inf)
    target = _end(project, best) - 1
    overrun = np.inf
    random = 1
    for _ in range(trials):
        if target < least:
            return
        random = random * _MULTIPLIER % _MODULUS
        one = random % count
        random = random * _MULTIPLIER % _MODULUS
        other = random % count
        _copy(order, tried)
        if random > _MODULUS // 2:
            tried[one] = order[other]
        else:
            direction = 1 if other > one else -1
            for at in range(one, other, direction):
                tried[at] = order[at + direction]
        tried[other] = order[one]
        found = _overrun(project, tried, starts, profiles, steps, target, overrun)
        if found == 0:
            _copy(starts, best)
            target = _end(project, best) - 1
            found = _overrun(project, tried, starts, profiles, steps, target, np.inf)
        if found < np.inf:
            _copy(tried, order)
            overrun = found


def _earliest(project: Project, starts: Array, job: int, now: float) -> float:
    """The job's first chance from `now` on, where no job that has a start starts later than that."""
    start = max(_ready(project, starts, job), now)
    while project.time[job] > 0 and start < np.inf:
        busy = project.workers[job]
        next_end = np.inf
        for other in range(len(starts)):
            end = starts[other] + project.time[other]
            if project.trade[other] == project.trade[job] and start < end < np.inf:
                busy += project.workers[other]
                next_end = min(next_end, end)
        if busy <= project.people[project.trade[job]]:
            break
        start = next_end
    return start


def _least_end(project: Project, starts: Array, now: float) -> float:
    """A lower bound, where the jobs without a start begin at `now` or later."""
    least = now
    for trade in range(len(project.people)):
        work = 0.0
        for job in range(len(starts)):
            if project.trade[job] == trade:
                start = now if starts[job] == np.inf else starts[job]
                work += project.workers[job] * max(start + project.time[job] - now, 0.0)
                least = max(least, start + project.tail[job])
        least = max(least, now + math.ceil(work / project.people[trade]))
    return least


def _list_branches(project: Project, starts: Array, last: int, chances: Array) -> None:
    """Give each job that may follow the job `last` its start in `chances`, and every other job infinity.

    Some shortest timetable has no job that could start sooner. Listed by start and then by number, it is kept here.
    """
    now = starts[last] if last >= 0 else 0.0
    first_end = np.inf
    for job in range(len(starts)):
        chances[job] = _earliest(project, starts, job, now) if starts[job] == np.inf else np.inf
        first_end = min(first_end, chances[job] + max(project.time[job], 1.0))
    for job in range(len(starts)):
        is_out_of_turn = (chances[job] == now and job < last) or (project.is_twin[job] and starts[job - 1] == np.inf)
        if is_out_of_turn or chances[job] >= first_end:
            chances[job] = np.inf


def _branch_and_bound(project: Project, best: Array, least: float, nodes: int, path: _Path) -> bool:
    """Depth first, over the jobs in the order of their starts. Returns whether `best` is proved to be the shortest."""
    count = len(best)
    length = _end(project, best)
    starts, chances, taken = path
    _list_branches(project, starts, -1, chances[0])
    depth = 0
    while depth >= 0 and length > least:
        if taken[depth] >= 0:
            starts[taken[depth]] = np.inf
        job = taken[depth] + 1
        while job < count and chances[depth, job] == np.inf:
            job += 1
        if job == count:
            taken[depth] = -1
            depth -= 1
            continue
        if nodes == 0:
            return False
        nodes -= 1
        taken[depth] = job
        starts[job] = chances[depth, job]
        if _least_end(project, starts, starts[job]) >= length:
            continue
        if depth == count - 1:
            _copy(starts, best)
            length = _end(project, best)
        else:
            depth += 1
            _list_branches(project, starts, job, chances[depth])
    return True


class Searches(NamedTuple):
    """As they stand, or compiled."""

    local_search: Callable[[Project, Array, float, int, _Scratch], None] = _local_search
    branch_and_bound: Callable[[Project, Array, float, int, _Path], bool] = _branch_and_bound


def sequence(project: Project, least: float, effort: Effort, searches: Searches) -> tuple[Array, bool]:
    """The starts, and whether no timetable is shorter. None is shorter than `least`."""
    count = len(project.time)
    best = np.empty(count)
    searches.local_search(project, best, least, effort.trials, _Scratch.blank(project))
    if (best + project.time).max() <= least:
        return best, True
    if not effort.nodes:
        return best, False
    return best, searches.branch_and_bound(project, best, least, effort.nodes, _Path.at_the_root(count))


@cache
def kernels() -> Searches:
    """The searches as Numba's functions, each of which is compiled or loaded at its first call."""
    from ..compiling import compiled_and_cached
    from ..inlining import inlined

    for function in (_ready, _split, _book, _overrun, _end, _copy, _earliest, _least_end, _list_branches):
        inlined(function)
    return Searches(compiled_and_cached(_local_search), compiled_and_cached(_branch_and_bound))


def compile_kernels() -> None:
    """For a solver to call before its clock starts."""
    sequence(_one_job(), 0.0, Effort(trials=1, nodes=1), kernels())


def _one_job() -> Project:
    return Project(
        time=np.ones(1),
        workers=np.ones(1),
        trade=np.zeros(1, dtype=np.int64),
        people=np.ones(1),
        first=np.zeros(2, dtype=np.int64),
        predecessors=np.zeros(0, dtype=np.int64),
        tail=np.ones(1),
        is_twin=np.zeros(1, dtype=bool),
    )

"""The timetable of one asset's jobs at one stop.

A job has its workers from its start to its end, and starts after those of its predecessors that are done too. The
timetable depends on nothing but the jobs and the crews. With few jobs it is the shortest there is.
"""

import copy
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.foreign import Symbolic
from ...core.values import Array
from .crews import Staffing
from .sequencing import Effort, Project, Searches, kernels, sequence
from .stop_length import SLACK

EXACT_JOBS = 10
"""Up to so many jobs that share people or wait for each other, the search all but always ends in a proof."""
BY_WORKLOAD = (
    "This model takes a stop's length from its workload, so it is a relaxation: its optimum is a lower bound, and its "
    "plan may need longer by its timetable. The solvers add cuts to it as they go."
)
MADE_AFRESH = "are incomplete, or need more people than there are, or break an order, so the timetable is made afresh."
UNPROVED = "A stop has so many jobs that its timetable is not proved to be the shortest."
_INTERPRETED_JOBS = 6
"""So few take less time than it does to load Numba."""
_BRANCHED_JOBS = 16
_NODES_IF_EXACT = 300_000
_NODES_IF_BRANCHED = 3_000
_TRIALS_BY_JOBS_SQUARED = 1_000_000
"""A trial takes time as the square of the jobs, so any local search takes a few milliseconds."""
_TRIALS_PER_JOB_SQUARED = 8
_FINEST_FRACTION = 10**7
_MOST_TICKS = 10**12
_KEPT = 50_000
_DIGITS_SAVED = 1e-6
"""A start that was saved may be this far out, as a share of the stop's length."""

TaskSet = tuple[int, ...]
"""In rising order."""


class Timetable(NamedTuple):
    """`starts` are in the order of the tasks. No timetable of them is shorter than `least`."""

    starts: tuple[float, ...]
    length: float
    least: float

    @property
    def is_shortest(self) -> bool:
        return self.length <= self.least * SLACK


SavedTimetables = Mapping[tuple[TaskSet, int], Timetable]
"""By their tasks and their stop."""


class Cut(NamedTuple):
    """A stop lasts at least `length`, less savings[task] for each of these tasks that is not done."""

    length: float
    savings: dict[int, float]
    is_proved: bool

    def least_length(self, is_done: Symbolic) -> Symbolic:
        """is_done[task] is 0 or 1, or a model's variable."""
        return self.length - sum(saving * (1 - is_done[task]) for task, saving in self.savings.items())


class _Job(NamedTuple):
    """In a project: `trade` and `after` are numbers within it, and `people` is that trade's crew."""

    ticks: int
    workers: int
    trade: int
    people: int
    after: tuple[int, ...]


class _Solved(NamedTuple):
    """In ticks."""

    starts: list[float]
    length: float
    least: float


class Scheduler:
    """Makes the timetables of a plant's tasks. after[task] are its predecessors. Any number of threads may use it."""

    def __init__(self, times: Array, staffing: Staffing, after: Sequence[Sequence[int]]) -> None:
        self.times: list[float] = times.tolist()
        self.after = after
        self.has_precedence = any(after)
        self.jobs_may_wait = self.has_precedence or bool(staffing.trades)
        self._staffing = staffing
        self._workers = staffing.workers.astype(int).tolist()
        self._trades = staffing.does.argmax(axis=0).tolist() if staffing.trades else [0] * len(times)
        self._ticks_per_unit = _ticks_per_unit(times)
        self._ticks = np.round(times * self._ticks_per_unit).astype(np.int64).tolist()
        self._saved: SavedTimetables = {}
        self._kept: dict[tuple[TaskSet, tuple[int, ...], float], Timetable] = {}

    def with_saved(self, saved: SavedTimetables) -> Self:
        """A copy that gives these timetables for those tasks at those stops."""
        changed = copy.copy(self)
        changed._saved = saved
        return changed

    @property
    def has_saved(self) -> bool:
        return bool(self._saved)

    def crews_at(self, stop: int) -> tuple[int, ...]:
        """Without crews, one trade has people enough for all."""
        return tuple(map(int, self._staffing.people[:, stop].tolist())) or (sum(self._workers),)

    def timetable(self, tasks: TaskSet, stop: int, window: float = math.inf) -> Timetable:
        """Where many jobs cannot fit into the `window` in any order, no time goes into finding a good one."""
        if saved := self._saved.get((tasks, stop)):
            return saved
        if not self.jobs_may_wait:
            longest = max((self.times[task] for task in tasks), default=0.0)
            return Timetable((0.0,) * len(tasks), longest, longest)
        key = tasks, self.crews_at(stop), window
        if (found := self._kept.get(key)) is None:
            if len(self._kept) >= _KEPT:
                self._kept.clear()
            found = self._kept[key] = self._made(*key)
        return found

    def _made(self, tasks: TaskSet, crews: tuple[int, ...], window: float) -> Timetable:
        """Only a project that would set the stop's length is worth a search."""
        projects = [self._project(linked, crews) for linked in self._linked(tasks)]
        quick = [_solved(jobs, thoroughly=False) for _, jobs in projects]
        length = least = max((each.least for each in quick), default=0.0)
        is_hopeless = least > window * self._ticks_per_unit * SLACK
        starts: dict[int, float] = {}
        for (order, jobs), first_try in sorted(zip(projects, quick, strict=True), key=lambda pair: -pair[1].least):
            needs_search = first_try.length > length and (len(jobs) <= EXACT_JOBS or not is_hopeless)
            solved = _solved(jobs, thoroughly=True) if needs_search else first_try
            length = max(length, solved.length)
            least = max(least, solved.least)
            starts.update(zip(order, solved.starts, strict=True))
        per_unit = self._ticks_per_unit
        return Timetable(tuple(starts[task] / per_unit for task in tasks), length / per_unit, least / per_unit)

    def _linked(self, tasks: TaskSet) -> list[list[int]]:
        """The tasks of each set of trades that wait for each other."""
        label = {self._trades[task]: self._trades[task] for task in tasks}
        for before, task in self.pairs(tasks):
            old = label[self._trades[before]]
            new = label[self._trades[task]]
            label = {trade: new if each == old else each for trade, each in label.items()}
        linked: dict[int, list[int]] = {}
        for task in tasks:
            linked.setdefault(label[self._trades[task]], []).append(task)
        return list(linked.values())

    def pairs(self, tasks: Sequence[int]) -> list[tuple[int, int]]:
        """Each predecessor among the tasks, with the task that waits for it."""
        done = set(tasks) if self.has_precedence else ()
        return [(before, task) for task in tasks for before in self.after[task] if before in done] if done else []

    def _project(self, tasks: list[int], crews: tuple[int, ...]) -> tuple[list[int], tuple[_Job, ...]]:
        """The tasks by falling tail, which puts predecessors first, and their jobs in that order."""
        after: dict[int, list[int]] = {task: [] for task in tasks}
        tail = {task: (self._ticks[task], 0) for task in tasks}
        """The ticks and the links of the longest chain from it."""
        if pairs := self.pairs(tasks):
            for before, task in pairs:
                after[task].append(before)
            for task in reversed(list(TopologicalSorter(after).static_order())):
                for before in after[task]:
                    tail[before] = max(tail[before], (self._ticks[before] + tail[task][0], tail[task][1] + 1))
        order = sorted(tasks, key=lambda task: (tail[task], self._workers[task], self._trades[task]), reverse=True)
        place = {task: at for at, task in enumerate(order)}
        trades: dict[int, int] = {}
        jobs = []
        for task in order:
            people = max(crews[self._trades[task]], 1)
            workers = min(self._workers[task], people)  # a job that cannot be staffed breaks a limit of its own
            trade = trades.setdefault(self._trades[task], len(trades))
            jobs.append(_Job(self._ticks[task], workers, trade, people, tuple(map(place.__getitem__, after[task]))))
        return order, tuple(jobs)

    def worth_saving(
        self, tasks: TaskSet, stop: int, window: float, starts: Sequence[Any], unless_longer: bool
    ) -> Timetable | None:
        """The timetable with these starts, unless it is this scheduler's own. Raises ValueError if it is not valid."""
        own = self.with_saved({}).timetable(tasks, stop, window)
        if tuple(starts) == own.starts:
            return None
        is_numbers = all(isinstance(each, int | float) and not isinstance(each, bool) for each in starts)
        if not is_numbers or (given := self._checked(tasks, stop, starts)) is None:
            raise ValueError("these starts cannot be kept")
        if math.isclose(given.length, own.length, rel_tol=_DIGITS_SAVED):
            given = given._replace(length=own.length)
        return None if unless_longer and given.length > own.length else given._replace(least=own.least)

    def _checked(self, tasks: TaskSet, stop: int, starts: Sequence[float]) -> Timetable | None:
        """The timetable with these starts, if it can be carried out."""
        start = dict(zip(tasks, starts, strict=True))
        if not all(0 <= each < math.inf for each in starts):
            return None
        length = max((start[task] + self.times[task] for task in tasks), default=0.0)
        slack = _DIGITS_SAVED * length
        if any(start[before] + self.times[before] > start[task] + slack for before, task in self.pairs(tasks)):
            return None
        crews = self.crews_at(stop)
        if any(people > crews[trade] for trade, people in self.in_use(tasks, starts, slack)):
            return None
        return Timetable(tuple(starts), length, 0.0)

    def in_use(self, tasks: Sequence[int], starts: Sequence[float], slack: float) -> Iterator[tuple[int, int]]:
        """By trade and in time: the trade and its people at work, after each start and end. Jobs end `slack` early."""
        changes = []
        for task, start in zip(tasks, starts, strict=True):
            if self.times[task] > slack:
                trade = self._trades[task]
                end = start + self.times[task]
                changes += [(trade, start, self._workers[task]), (trade, end - slack, -self._workers[task])]
        people = 0
        for trade, _, more in sorted(changes):
            people += more
            yield trade, people

    def cut(self, tasks: TaskSet, stop: int) -> Cut:
        """A job that is left out saves no more than its time, as it could be put first or last, unless it links two."""
        tasks = self._critical(tasks, stop)
        timetable = self.timetable(tasks, stop)
        pairs = self.pairs(tasks)
        links = {before for before, _ in pairs} & {task for _, task in pairs}
        savings = {task: timetable.length if task in links else self.times[task] for task in tasks}
        return Cut(timetable.length, savings, timetable.is_shortest)

    def chains(self) -> Iterator[Cut]:
        """Of tasks that wait for each other in a row, the shortest rows first. There may be very many."""
        rows: deque[tuple[int, ...]] = deque((task,) for task, before in enumerate(self.after) if before)
        while rows:
            row = rows.popleft()
            for first in self.after[row[0]]:
                rows.append((first, *row))
                length = self.times[first] + sum(self.times[task] for task in row)
                ends = {first: self.times[first], row[-1]: self.times[row[-1]]}
                yield Cut(length, {**dict.fromkeys(row, length), **ends}, True)

    def _critical(self, tasks: TaskSet, stop: int) -> TaskSet:
        """Some of the tasks that alone take as long as all do. Of a few, none can be spared."""
        length = self.timetable(tasks, stop).length
        kept = max(map(tuple, self._linked(tasks)), key=lambda linked: self.timetable(linked, stop).length)
        for task in sorted(kept, key=lambda task: self.times[task] * self._workers[task]):
            fewer = tuple(each for each in kept if each != task)
            if len(kept) <= _BRANCHED_JOBS and self.timetable(fewer, stop).least >= length:
                kept = fewer
        return kept


def _ticks_per_unit(times: Array) -> float:
    """As few as make every time whole, such as 60 where hours come in minutes; or else as many as can be counted."""
    longest = float(times.max(initial=0)) or 1.0
    ticks = 1
    for time in np.unique(times).tolist():
        fraction = Fraction(time).limit_denominator(_FINEST_FRACTION)
        ticks = math.lcm(ticks, fraction.denominator)
        if abs(fraction - time) > time / _MOST_TICKS or ticks * longest > _MOST_TICKS:
            return _MOST_TICKS / max(longest, 1e-200)
    return ticks


@lru_cache(_KEPT)
def _solved(jobs: tuple[_Job, ...], *, thoroughly: bool) -> _Solved:
    count = len(jobs)
    grain = math.gcd(*(job.ticks for job in jobs)) or 1
    times = [job.ticks // grain for job in jobs]
    tails = times.copy()
    is_linked = [bool(job.after) for job in jobs]
    for at in reversed(range(count)):
        for before in jobs[at].after:
            tails[before] = max(tails[before], times[before] + tails[at])
            is_linked[before] = True
    people = {job.trade: job.people for job in jobs}
    project = Project(
        time=np.array(times, dtype=float),
        workers=np.array([job.workers for job in jobs], dtype=float),
        trade=np.array([job.trade for job in jobs], dtype=np.int64),
        people=np.array(list(people.values()), dtype=float),
        first=np.cumsum([0, *(len(job.after) for job in jobs)], dtype=np.int64),
        predecessors=np.array([before for job in jobs for before in job.after], dtype=np.int64),
        tail=np.array(tails, dtype=float),
        is_twin=np.array(
            [at > 0 and jobs[at] == jobs[at - 1] and not (is_linked[at] or is_linked[at - 1]) for at in range(count)]
        ),
    )
    least = float(max(*tails, *_least_by_teams(jobs, times)))
    searches = Searches() if count <= _INTERPRETED_JOBS else kernels()
    starts, is_shortest = sequence(project, least, _effort(count) if thoroughly else Effort(0, 0), searches)
    length = float((starts + project.time).max())
    return _Solved((starts * grain).tolist(), length * grain, (length if is_shortest else least) * grain)


def _least_by_teams(jobs: Sequence[_Job], times: Sequence[int]) -> Iterator[int]:
    """A crew makes only so many teams of some size, and a job takes up as many as fit into its workers."""
    for trade, people, size in {(job.trade, job.people, size) for job in jobs for size in (1, job.workers)}:
        work = sum(time * (job.workers // size) for job, time in zip(jobs, times, strict=True) if job.trade == trade)
        yield -(-work // (people // size))


def _effort(count: int) -> Effort:
    if count <= _INTERPRETED_JOBS:
        return Effort(trials=0, nodes=_NODES_IF_EXACT)
    trials = min(_TRIALS_BY_JOBS_SQUARED // count**2, _TRIALS_PER_JOB_SQUARED * count**2)
    nodes = _NODES_IF_EXACT if count <= EXACT_JOBS else _NODES_IF_BRANCHED if count <= _BRANCHED_JOBS else 0
    return Effort(trials, nodes)

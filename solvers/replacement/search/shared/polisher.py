"""Local search by the timetables themselves, which annealing and HiGHS know only by their lower bounds."""

import numpy as np

from .....core.values import Mask
from .....models.replacement.evaluator import Evaluation
from .....models.replacement.histories import NO_JOB, Jobs, jobs_of, plans_of
from ....base import Options
from ...network import Network
from ..archive import Archive
from ..progress import GainRate, gain_over
from .aiming import aim, is_turn_of_the_cheapest

_NEIGHBOURS = 200
_CELLS_AT_ONCE = 300_000
_MOST_TIMED = 24
"""So many neighbours of a turn get their timetables: the most promising by workload, and others at random."""
_CHANGES = ((True, False), (False, True), (True, True), (True, True))
_AS_A_MOVE = 0.3
_WORK_PER_CELL = 60
_WORK_PER_TIMED_JOB = 4e4
_WORK_IN_PYTHON = 1e6


class Polisher:
    """For one thread at a time, once the archive has a plan."""

    def __init__(self, network: Network, archive: Archive, options: Options) -> None:
        self.work = 0.0
        self.pace = GainRate()
        self._network = network
        self._archive = archive
        self._options = options
        self._by_workload = network.system.by_workload()
        self._random = np.random.default_rng([options.seed, 2])

    def improve(self) -> None:
        network = self._network
        front, incumbents = self._archive.now
        end = 0 if is_turn_of_the_cheapest(network, self._options, self._random, None) else None
        weights, row = aim(front, self._random, None, end)
        start = incumbents[row]
        plans = self._neighbours(network.plans(start.jobs[None])[0])
        bounds = Evaluation(self._by_workload, plans)
        is_dominated = np.any(np.all(front <= bounds.objectives[:, None], axis=2), axis=1)
        hopeful = np.flatnonzero((bounds.excess == 0) & ~is_dominated)
        promising = hopeful[np.argsort(bounds.objectives[hopeful] @ weights)][: _MOST_TIMED // 6]
        timed = np.union1d(promising, hopeful[: _MOST_TIMED - len(promising)])
        found = self._archive.offer(network.chosen(plans[timed]), start.memo)
        jobs_at_a_stop = start.jobs.sum() / network.system.shape[1]
        work = _WORK_IN_PYTHON + _WORK_PER_CELL * plans.size + _WORK_PER_TIMED_JOB * len(timed) * jobs_at_a_stop
        self.work += work
        self.pace.note(gain_over(front, found), work)

    def _neighbours(self, plan: Mask) -> Mask:
        """At one stop of each, a job comes, a job goes, or both. Either may change places with that of another stop."""
        system = self._network.system
        random = self._random
        count = int(np.clip(_CELLS_AT_ONCE // plan.size, _MOST_TIMED, _NEIGHBOURS))
        jobs = np.tile(jobs_of(system, plan), (count, 1, 1))
        for own, stop in zip(jobs, random.integers(system.shape[1], size=count), strict=True):
            busy = np.flatnonzero(own[:, stop] != NO_JOB)
            comes, goes = _CHANGES[random.integers(len(_CHANGES))]
            if goes and len(busy):
                self._put(own[busy[random.integers(len(busy))]], stop, NO_JOB)
            if comes:
                free = np.flatnonzero(~plan[:, stop])
                task = free[random.integers(len(free))] if len(free) else 0
                self._put(own[system.tasks.element[task]], stop, task)
        return plans_of(system, jobs)

    def _put(self, jobs: Jobs, stop: int, task: int) -> None:
        """`jobs` are one element's."""
        beside = stop + self._random.choice((-1, 1))
        if 0 <= beside < len(jobs) and self._random.random() < _AS_A_MOVE:
            jobs[beside] = jobs[stop]
        jobs[stop] = task

"""One run of `search`: the tasks that improve the plans and raise the bounds, their shares, and when to end."""

import math
import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Protocol

import numpy as np

from ....core.values import Array, Mask
from ....core.wording import counted, percent_up
from ....models.replacement.system import System
from ...base import Options
from ...clock import Clock
from ...picking import picked
from ...proof import PROVED, WIDEST_SHOWN, Proof
from ..bounds.relaxation import Hint, Relaxation
from ..bounds.tree import Tree
from ..kernels.warm_up import BackgroundCompiler, warm_up
from ..length_cuts import LengthCut
from ..network import network_of
from ..paths import best_paths
from .archive import Archive
from .loop import WORK_PER_SECOND, Loop, Task
from .progress import Stall

GRACE_SECONDS = 0.4
"""With no plan yet, a little more than the whole time is better spent than saved."""
_TURNS_IN_THE_LIMIT = 40
"""No turn should take more than the time limit over this."""
_LAST_SHARE = 0.97
"""Of the time limit. The rest is for evaluating the plans."""
_FINE = 1e-4
"""Unless a gap is asked for, no narrower one is worth waiting for."""
_LEAST_GAIN = 1e-11
_RECHECK = 1.05
_BYTES_PER_JOB_KEPT = 40
_JOBS_KEPT_PER_SECOND = 5e5
"""Of the time limit: as many can be evaluated in a small part of it."""
_FEWEST_POINTS = 50


class Search(Protocol):
    """The main method of finding plans. It puts them in the archive."""

    rounds: int
    work: float
    most_threads: int | None

    def improve(self, hint: Hint | None = None) -> object: ...


class Session(ABC):
    """A subclass sets `search`, and adds the tasks that suit its structure. Shares are relative to the search's 1."""

    search: Search

    def __init__(self, system: System, options: Options, clock: Clock, most_points: int) -> None:
        self.network = network_of(system)
        self.options = options
        self.clock = clock
        room = min(options.memory_bytes / _BYTES_PER_JOB_KEPT, clock.limit * _JOBS_KEPT_PER_SECOND)
        capacity = np.clip(room / len(self.network.cell), _FEWEST_POINTS, most_points)
        self.archive = Archive(self.network, options, int(capacity))
        self._plain_plans = self._offer_plain_plans()
        self.tree: Tree | None = None
        self.is_infeasible = False
        self.cuts: list[LengthCut] = []
        """Those that it took to find a first plan, or to prove that there is none."""
        self._most_work = clock.limit * WORK_PER_SECOND / _TURNS_IN_THE_LIMIT
        self._lock = threading.Lock()
        self._plans_stall = Stall(_LEAST_GAIN)
        self._compiler: BackgroundCompiler | None = None
        self._next_check = 0.0
        self._other_proof = Proof()
        self._loop: Loop | None = None

    def _offer_plain_plans(self) -> Mask:
        """The fewest jobs, and each element's best for either objective: often a first plan at once."""
        graphs = self.network.graphs
        jobs = len(self.network.cell)
        fewest = best_paths(graphs, np.zeros(2), np.ones(jobs))[0]
        chosen = np.array([fewest, *(best_paths(graphs, weights, np.zeros(jobs))[0] for weights in np.eye(2))])
        self.archive.offer(chosen)
        return chosen

    @abstractmethod
    def _own_tasks(self) -> list[Task]: ...

    @abstractmethod
    def _bounds_share(self) -> float: ...

    @abstractmethod
    def _plans_settled(self) -> bool:
        """Whether more time is unlikely to give better plans."""

    @abstractmethod
    def _bounds_settled(self) -> bool:
        """Whether more time is unlikely to narrow the gap by much."""

    @property
    def front(self) -> Array:
        return self.archive.front

    @property
    def remaining(self) -> float:
        return max(self.clock.remaining - (1 - _LAST_SHARE) * self.clock.limit, 0.0)

    def proof(self) -> Proof:
        return self.tree.proof().joined(self._other_proof) if self.tree else self._other_proof

    def take(self, plans: Mask, proof: Proof | None) -> None:
        """What another solver has found."""
        self.archive.offer(self.network.chosen(plans))
        self._other_proof = proof or self._other_proof
        self._aim()

    def gap_reached(self) -> bool:
        """Whether the plans to be returned are proved exact, or within the gap asked for."""
        wanted = max(self.options.gap or 0, PROVED)
        if not self.tree or self.tree.gap > wanted:
            return False
        front = self.front
        return self.tree.gap <= PROVED or self.proof().gap(front[picked(front, self.options)], self.options) <= wanted

    def run(self, until: float = 1.0, compiler: BackgroundCompiler | None = None) -> None:
        """Work until there is no more to gain, or up to a share of the time limit. It may be run again.

        The plans are improved while the `compiler` makes the kernels of the bounds, and the clock stands still.
        """
        if self._loop is None:
            tasks = [
                Task(self._improve, self._search_share, lambda: self.search.work, self.search.most_threads),
                Task(self._start_tree, lambda: self._may_bound() and not self.tree, most_threads=1),
                Task(self._bound, self._share_if_a_node_is_free, lambda: self.tree.work if self.tree else 0),
                *self._own_tasks(),
            ]
            self._loop = Loop(tasks, self._finished, self.clock, self.options.thread_count)
        self._compiler = compiler
        self._loop.run(lambda: self._tick(min(until, _LAST_SHARE)))

    def _tick(self, until: float) -> bool:
        """Show the progress, and say whether there is time to go on."""
        if self._compiler:
            with self.clock.paused():
                self._compiler.wait(self.options.progress)
                warm_up(self.options, self._compiler.load)
            self._compiler = None
        gap = self.tree.gap if self.tree else math.inf
        found = counted(len(self.front), "point") if len(self.front) else "looking for a first plan"
        self.options.progress(
            found + (f", gap {percent_up(gap)}" if gap < WIDEST_SHOWN else ""), min(self.clock.spent, 1.0)
        )
        if len(self.front):
            return self.clock.spent < until
        return self.clock.elapsed < self.clock.limit + GRACE_SECONDS

    def _finished(self) -> bool:
        if self._compiler:
            return False
        if not self._may_bound():
            return self.is_infeasible or self._plans_settled()
        if not self.tree:
            return False
        if self.tree.gap <= max(self.options.gap or 0, PROVED) and self._is_time_to_check() and self.gap_reached():
            return True
        is_near_enough = self.options.gap is None and (self.tree.gap <= _FINE or self._bounds_settled())
        return self._plans_settled() and (is_near_enough or self.tree.exhausted)

    def _is_time_to_check(self) -> bool:
        """The whole proof is slow to put together, so after a near miss it waits for some more work."""
        assert self.tree
        work = self.tree.work + self.search.work
        if work < self._next_check and self.tree.gap > PROVED:
            return False
        self._next_check = work * _RECHECK
        return True

    def _search_share(self) -> float:
        """While kernels are loaded, only a search that has long to wait goes on, so that a seeded run repeats."""
        compiler = self._compiler
        if compiler and self.search.rounds:
            return float(compiler.running and not self._plans_stall.stalled)
        return 1.0

    def _improve(self) -> None:
        self.search.improve(self._hint() if self.search.rounds % 2 else None)
        with self._lock:
            self._plans_stall.note(self.search.rounds, self.archive.uncovered)
        self._aim()

    def _hint(self) -> Hint | None:
        with suppress(IndexError):
            return self.tree.hints.pop() if self.tree else None
        return None

    def _may_bound(self) -> bool:
        """A gap is a share, so it needs costs that are not below zero."""
        front = self.front
        has_plans = bool(self.search.rounds and len(front))
        if not has_plans or self._compiler:
            return False
        return bool(front[0, 0] > 0 or (front[0, 0] == 0 and not self.network.system.additions.has_cost))

    def _relaxation(self) -> Relaxation:
        plans = np.array([incumbent.jobs for incumbent in self.archive.now.incumbents])
        return Relaxation(self.network, plans, self.clock.halt, self._most_work)

    def _start_tree(self) -> None:
        self.tree = Tree(self._relaxation(), self.front, self.options)

    def _aim(self) -> None:
        if self.tree and self._may_bound():
            self.tree.aim_at(self.front)

    def _share_if_a_node_is_free(self) -> float:
        return self._bounds_share() if self.tree and self.tree.has_a_free_node and self._may_bound() else 0.0

    def _bound(self) -> Hint | None:
        assert self.tree
        return self.tree.step()

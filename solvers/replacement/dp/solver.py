"""`dp`: the exact dynamic programme, pruned by bounds.

A short local search gives an incumbent front. A backward pass finds, for some weightings of cost and downtime, the
least that the remaining elements can add to each state. The forward pass then carries Pareto lists of partial plans
and drops each that cannot beat the incumbent, so what it finds, with the incumbent, is the whole front.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np

from ....core.errors import UnsuitableSolverError
from ....core.values import Array, Mask
from ....models.fronts import TIE, non_dominated
from ....models.replacement.description.graphs import BARRED
from ....models.replacement.description.presolve import shared_limits
from ....models.replacement.instance import Replacement
from ....models.replacement.system import System
from ....models.results import Status
from ...base import Options, Outcome
from ...claims import Candidates
from ...clock import Clock, OutOfTimeError
from ...declarations import takes
from ...picking import picked
from ...proof import Proof, line_of
from ..conflicts import element_conflicts, infeasible
from ..kernels.warm_up import BackgroundCompiler, tiny_system, warm_up
from ..lives import Lives
from ..network import network_of
from ..prices import prices_along, weights_of
from ..search.archive import Archive
from ..search.independent.local_search import LocalSearch
from ..search.independent.neighbours import scan
from .bounds import Bounds, least_bytes
from .labels import ElementStage, Job, Scratch, Target, advance, next_element

_FEW_WEIGHTINGS = 8
_MANY_WEIGHTINGS = 32
_REGIONS = 256
_SHORT_FRONT = 60
_MOST_STOPS = 30
_FIRST_POINTS = 2_000
_FEWEST_ROUNDS = 2
_MOST_ROUNDS = 100
_POINTS_PER_ROUND = 12
_STATES_PER_ROUND = 50_000
"""The opening search gets a round for so many of its points, or for so many states of the programme."""
_FIRST_POOL = 1 << 14
_WORK_BEFORE_THINNING = 2e8
"""With a resolution, the exact front is given up after this many label steps: some ten seconds."""
_USABLE_MEMORY = 0.85
"""The share of the memory limit that the bounds and the labels may fill."""
_LABEL_FIELDS = 4


class _TooLargeError(Exception):
    pass


def refusal(system: System, options: Options) -> str | None:
    """Why `dp` cannot take the system, if it cannot."""
    if shared := shared_limits(system):
        return (
            f'dp cannot take {" or ".join(shared)}, which ties the elements together; use `solver="search"`, '
            'or `solver="auto"`, which also has highs prove a small plant'
        )
    if system.shape[1] > _MOST_STOPS or least_bytes(system.shape, _FEW_WEIGHTINGS) > options.memory_bytes / 2:
        return (
            f"dp keeps tables of 2^{system.shape[1]} states, too large for the memory limit of "
            f'{options.memory_limit:g} GB; use `solver="search"`'
        )
    return None


@cache
def _compile_search() -> None:
    _Programme(tiny_system(), Options()).incumbent()


@cache
def _compile_passes() -> None:
    _Programme(tiny_system(), Options()).beyond(np.ones((1, 2)))


@takes("method", "resolution", "memory_limit", "gap", refuses=("solver_options",))
def solve(instance: Replacement, options: Options) -> Outcome:
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    if reason := refusal(instance.system, options):
        raise UnsuitableSolverError(reason)
    with closing(BackgroundCompiler(_compile_search, [scan], options)) as compiler:
        waited = warm_up(options, _compile_passes) + warm_up(options, compiler.load)
    return replace(_outcome(_Programme(instance.system, options), options), compile_seconds=waited)


def _outcome(programme: "_Programme", options: Options) -> Outcome:
    try:
        return programme.beyond(programme.incumbent())
    except OutOfTimeError:
        return programme.unproved("time_limit", "The time limit came before the front was proved.")
    except KeyboardInterrupt:
        return programme.unproved("time_limit", "Interrupted before the front was proved.")
    except _TooLargeError:
        reason = f'The exact front needs more than {options.memory_limit:g} GB; try `resolution`, or `solver="search"`.'
        return programme.unproved("heuristic", reason)


class _Programme:
    def __init__(self, system: System, options: Options) -> None:
        self.system = system
        self.options = options
        self.clock = Clock(options.time_limit)
        self.room = options.memory_bytes
        self.network = network_of(system)
        self.lives = Lives.of(self.network)
        self.archive = Archive(self.network, options, _FIRST_POINTS)
        self.lower: Proof | None = None

    def beyond(self, front: Array) -> Outcome:
        """The whole front, given that of the archive."""
        bounds = self._bounds(front)
        resolution = self.options.resolution
        if (
            self.options.gap
            and self.lower
            and self.lower.gap(front[picked(front, self.options)], self.options) <= self.options.gap
        ):
            return self.unproved("heuristic", "The first front is within the `gap` asked for.")
        try:
            found = self._forward(bounds, _target(bounds, front, 0), _WORK_BEFORE_THINNING if resolution else math.inf)
            slack = 0.0
        except _TooLargeError:
            if not resolution:
                raise
            slack = resolution / 2
            found = self._forward(bounds, _target(bounds, front, slack), math.inf)
        every = [*self.archive.plans(), *found]
        details = {"resolution": resolution} if resolution else {}
        if slack:
            note = "The resolution is proved, but not that each point is on the true front."
            return Candidates(every, "heuristic", notes=(note,), details=details, resolution_used=slack)
        return Candidates(every, "optimal", complete=True, details=details, proof=self.lower)

    def unproved(self, status: Status, reason: str) -> Outcome:
        return Candidates(list(self.archive.plans()), status, notes=(reason,), proof=self.lower)

    def _tick(self, work: str, share: float | None) -> None:
        self.clock.check()
        self.options.progress(work, share)

    def incumbent(self) -> Array:
        """Search until every point has had its neighbours tried, or for longer than a better front could save."""
        search = LocalSearch(self.network, self.archive, self.options.seed, self.clock.halt)
        elements, stops = self.system.shape
        while not search.improve():
            self._tick("a first front", None)
            worthwhile = max(len(self.archive.front) // _POINTS_PER_ROUND, (elements << stops) // _STATES_PER_ROUND)
            if search.rounds >= np.clip(worthwhile, _FEWEST_ROUNDS, _MOST_ROUNDS):
                break
        return self.archive.front

    def _bounds(self, front: Array) -> Bounds:
        """More weightings prune more, which pays when there are many points."""
        affordable = int(self.room / 2 // least_bytes(self.system.shape, 1))
        count = min(_MANY_WEIGHTINGS if len(front) > _SHORT_FRONT else _FEW_WEIGHTINGS, affordable)
        weights = weights_of(prices_along(front, count))
        bounds = Bounds(self.lives, weights, self.room / 4, lambda share: self._tick("bounds", share))
        self.lower = Proof(np.array(list(map(line_of, weights.T, bounds[0][:, 0]))))
        return bounds

    def _forward(self, bounds: Bounds, target: Target, allowance: float) -> Mask:
        """The plans that reach the target. Threads share a long front by taking stretches of its regions."""
        threads = self.options.thread_count
        if threads == 1 or len(target.witness) <= _SHORT_FRONT or not bounds.all_kept:
            return self._pass(bounds, target, allowance, 1)
        stretches = zip(*(np.array_split(part, 2 * threads) for part in (target.ceilings, target.witness)), strict=True)
        try:
            with ThreadPoolExecutor(threads) as pool, self.clock.running():
                passes = [
                    pool.submit(self._pass, bounds, Target(target.weights, *stretch), allowance / threads, threads)
                    for stretch in stretches
                ]
                return np.concatenate([each.result() for each in passes])
        finally:
            self.clock.resume()

    def _pass(self, bounds: Bounds, target: Target, allowance: float, sharers: int) -> Mask:
        elements, stops = self.system.shape
        pool = np.zeros((_FIRST_POOL, _LABEL_FIELDS))
        spans = np.zeros((2, 1 << stops, 2), np.int64)
        spans[0, 0] = 1, 2  # the empty plan, with no stop open
        used = 2
        scratch = Scratch.blank(target, stops)
        is_possible = self.network.lives[:, :, :-1].any(axis=1)
        lives = self.lives._replace(opening=np.where(is_possible, self.lives.opening, BARRED))
        history = []
        room = (self.room * _USABLE_MEMORY - bounds.nbytes) / sharers - spans.nbytes
        for element in range(elements):
            step = ElementStage(Job.of(lives, element), bounds[element], bounds[element + 1])
            state = 0
            while state < 1 << stops:
                self._tick(f"element {element + 1} of {elements}", element / elements)
                state, used, work, full = advance(state, used, pool, spans, step, target, scratch)
                allowance -= work
                if allowance < 0 or pool.nbytes * (2 if full else 1) > room:
                    raise _TooLargeError
                if full:
                    pool.resize((2 * len(pool), _LABEL_FIELDS), refcheck=False)
            origins = np.empty((np.diff(spans[1]).sum(), 2), dtype=np.uint32)
            used = next_element(pool, spans, origins)
            history.append(origins)
            room -= origins.nbytes
        rows = non_dominated(pool[1:used, :2])
        if len(rows) * elements * stops * 4 > room + bounds.nbytes / sharers:
            raise _TooLargeError
        patterns = np.empty((len(rows), elements, 1), dtype="<u4")
        for element in reversed(range(elements)):
            rows, patterns[:, element, 0] = history[element][rows].T
        plans = np.unpackbits(patterns.view(np.uint8), -1, stops, "little").view(bool)
        return plans[:, np.argsort(self.network.order)]


def _target(bounds: Bounds, front: Array, slack: float) -> Target:
    """A plan that beats the front by more than `slack` in downtime lies under a corner between two of its points.

    Neighbouring corners share a region, whose ceilings are the greatest of theirs.
    """
    far = BARRED**0.5
    corners = np.column_stack([np.r_[front[:, 0], far], np.r_[far, front[:, 1] - slack]]) * (1 - TIE / 2)
    starts = np.unique(np.r_[0, np.linspace(1, len(front), _REGIONS).astype(int)])
    ceilings = np.maximum.reduceat(corners @ bounds.weights, starts)
    return Target(bounds.weights, ceilings, np.zeros(len(starts), dtype=np.int64))

"""Few elements over many stops: a forward programme over the stops, which finds and proves the least weighted sum.

A label gives each stop so far a length. It has a Lagrangian bound, and reduced[end, element]: how much more than that
bound it costs for the element's next replacement to come at that end. Where there are more labels than the width
allows, those with the highest bounds are left out, and the least of them still bounds what was not tried.
"""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.values import Array, Integers, Mask
from ....models.replacement.description.graphs import BARRED
from ...proof import corners_of
from ..kernels.decorators import inner, kernel
from ..lives import Lives
from ..network import Network
from ..paths import best_paths
from .branches import WHOLE
from .relaxation import Hint, Relaxation

_FIRST_WIDTH = 16
_GROWTH = 6
_TARGETS = 9
"""The places along the front at which passes are made."""
_MOST_ELEMENTS = 50
_FEWEST_STOPS = 21
_ROUNDING = 1e-10
_TIE = 1e-14
_BYTES_PER_CELL = 24
_TURNS_FOR_A_PASS = 5
"""A pass may take the work of so many ordinary turns."""


def suits_stagewise(shape: tuple[int, int]) -> bool:
    """With more elements, few labels beat each other. With fewer stops, `dp` has the whole front."""
    return shape[0] <= _MOST_ELEMENTS and shape[1] >= _FEWEST_STOPS


class Stage(NamedTuple):
    """One stop: what a new life from it adds for each end and element, and the candidates by rising bound.

    A candidate is a parent label and the first element that fits in the stop. None can gain at or above `ceiling`.
    """

    lives: Array
    parents: Integers
    levels: Integers
    bounds: Array
    ceiling: float
    halt: Mask


@inner
def _try_candidate(stage: Stage, candidate: int, old: Array, new: Array, count: int, trial: Array, lead: Array) -> None:
    """trial[element, end] = min(old[end + 1], old[0] + lives[end]) where the job fits, less its least over the ends.

    lead[label] falls by what that kept label is behind at the candidate's own best ends, which rules most out at once.
    """
    ends, elements, _ = new.shape
    parent = stage.parents[candidate]
    for element in range(elements):
        now = old[0, element, parent] if element >= stage.levels[candidate] else BARRED
        best = 0
        for end in range(ends):
            trial[element, end] = min(old[end + 1, element, parent], now + stage.lives[end, element])
            best = end if trial[element, end] <= trial[element, best] else best
        least = trial[element, best]
        for end in range(ends):
            trial[element, end] -= least
        for label in range(count):
            lead[label] -= new[best, element, label]


@inner
def _dominates(new: Array, label: int, trial: Array, lead: float, room: float) -> bool:
    """Whether a label's lead is at least the sum over the elements of the most by which it is behind at any end.

    An end counts only if the trial could take it within `room`.
    """
    ends, elements, _ = new.shape
    for element in range(elements):
        behind = 0.0
        for end in range(ends):
            if trial[element, end] < room:
                behind = max(behind, new[end, element, label] - trial[element, end])
        lead -= behind
        if lead < 0:
            return False
    return True


@kernel
def _extend(stage: Stage, old: Array, new: Array, kept: Integers, trial: Array, lead: Array) -> tuple[int, int]:
    """From the labels old[end, element, label] to those a stop later. Returns how many are kept, and were looked at."""
    ends, elements, width = new.shape
    count = 0
    for candidate in range(len(stage.bounds)):
        if count == width or stage.halt[0]:
            return count, candidate
        bound = stage.bounds[candidate]
        for label in range(count):
            lead[label] = bound - stage.bounds[kept[label]] + _TIE
        _try_candidate(stage, candidate, old, new, count, trial, lead)
        dominated = False
        for label in range(count):
            whole_lead = bound - stage.bounds[kept[label]] + _TIE
            if lead[label] >= 0 and _dominates(new, label, trial, whole_lead, stage.ceiling - bound):
                dominated = True
                break
        if not dominated:
            for end in range(ends):
                for element in range(elements):
                    new[end, element, count] = trial[element, end]
            kept[count] = candidate
            count += 1
    return count, len(stage.bounds)


@dataclass(frozen=True)
class Pass:
    """No plan is worth less than `least`. `levels` are those of a plan below the ceiling, if one was found."""

    least: float
    levels: Integers | None
    exact: bool
    work: float


def _reduced_lives(network: Network, lives: Lives, weights: Array, multipliers: Array) -> tuple[Array, float]:
    """[origin, end, element]: what a life adds to its element's best path; and the sum of those paths."""
    to_go = best_paths(network.graphs, weights, multipliers.ravel())[2].value.reshape(network.elements, -1).T
    length = (weights[0] * lives.cost + weights[1] * lives.downtime).transpose(1, 2, 0)
    on_a_path = (lives.cost < BARRED).transpose(1, 2, 0) & (to_go[:-1, None] < BARRED / 2)
    return np.ascontiguousarray(np.where(on_a_path, length + to_go[1:] - to_go[:-1, None], BARRED)), to_go[0].sum()


def _reduced_openings(lives: Lives, weights: Array, multipliers: Array) -> tuple[Array, float]:
    """[stop, level]: a stop's price, less its least loss after its multipliers; and the sum of those losses."""
    price = weights[0] * lives.opening.T + weights[1] * lives.time
    losses = (price - multipliers[:, ::-1].cumsum(axis=1)[:, ::-1]).min(axis=1, initial=0)
    return np.pad(price, ((0, 0), (0, 1))) - losses[:, None], losses.sum()


def _level_costs(labels: Array, life: Array) -> Array:
    """[level, label]: what the elements add, where only those from the level on may use the stop."""
    passing = labels[1:].min(axis=0)
    using = np.minimum(passing, labels[0] + life.min(axis=0)[:, None])
    return np.pad(passing.cumsum(axis=0), ((1, 0), (0, 0))) + np.pad(using[::-1].cumsum(axis=0)[::-1], ((0, 1), (0, 0)))


def forward_pass(network: Network, weights: Array, multipliers: Array, ceiling: float, width: int, halt: Mask) -> Pass:
    """`multipliers[stop, element]` may be any that are not negative; the better they are, the fewer the labels."""
    stops, elements = multipliers.shape
    plant = Lives.of(network)
    lives, of_paths = _reduced_lives(network, plant, weights, multipliers)
    opening, of_stops = _reduced_openings(plant, weights, multipliers)
    levels = np.r_[np.flatnonzero(np.diff(plant.time, prepend=-1)), elements]
    labels = lives[0][:, :, None].copy()
    bounds = np.array([of_paths + of_stops])
    history = []
    untried = ceiling
    work = 0.0
    for stop in range(stops):
        life = lives[stop + 1, stop + 1 :]
        candidates = bounds + (_level_costs(labels[:, :, : len(bounds)], life) + opening[stop, :, None])[levels]
        rows, parents = np.nonzero(candidates < ceiling)
        order = np.argsort(candidates[rows, parents], kind="stable")
        stage = Stage(life, parents[order], levels[rows[order]], candidates[rows, parents][order], ceiling, halt)
        size = min(width, len(order))
        old = labels
        labels = np.empty((*life.shape, size))
        kept = np.empty(size, dtype=np.int64)
        count, seen = _extend(stage, old, labels, kept, np.empty(life.shape[::-1]), np.empty(size))
        untried = stage.bounds[seen:].min(initial=untried)
        work += seen * (3 * life.size + count * elements) + 1e5
        if not count:
            return Pass(untried, None, untried == ceiling, work)
        bounds = stage.bounds[kept[:count]]
        history.append((stage.parents[kept[:count]], stage.levels[kept[:count]]))
    label = 0
    schedule = np.empty(stops, dtype=np.int64)
    for stop, (parents, chosen) in reversed(list(enumerate(history))):
        schedule[stop] = network.stops.first_job[stop] + chosen[label]
        label = parents[label]
    return Pass(min(untried, bounds[0]), schedule, bounds[0] <= untried, work)


class Stagewise:
    """Passes at weightings along the front, each wider than the last until it is exact. Threads may share it."""

    def __init__(self, network: Network, relaxation: Relaxation, halt: Mask, most_work: float, room: float) -> None:
        self._network = network
        self._relaxation = relaxation
        self._halt = halt
        self._most_work = _TURNS_FOR_A_PASS * most_work
        self._widest = room / (_BYTES_PER_CELL * len(network.cell))
        self._waiting = deque((place, _FIRST_WIDTH) for place in np.linspace(0, 1, _TARGETS))
        self._lock = threading.Lock()
        self._running = 0
        self._tried: set[tuple[bytes, int]] = set()
        self.work = 0.0

    @property
    def done(self) -> bool:
        with self._lock:
            return not (self._waiting or self._running)

    @property
    def has_a_pass_waiting(self) -> bool:
        return bool(self._waiting)

    def step(self, front: Array, take: Callable[[Hint, float], None]) -> bool:
        """Make a pass, if one is waiting, and give `take` its best lengths and its bound on their weighted sum."""
        if (taken := self._next(corners_of(front))) is None:
            return False
        place, width, target = taken
        root = self._relaxation.bound(WHOLE, target, None, np.inf)
        assert root.start
        assert root.hint
        ceiling = (front @ root.weights).min() * (1 - _ROUNDING)
        multipliers = root.start.multipliers.astype(float).reshape(-1, self._network.elements)
        found = forward_pass(self._network, root.weights, multipliers, ceiling, width, self._halt)
        hint = root.hint if found.levels is None else replace(root.hint, levels=found.levels)
        take(hint, found.least * (1 - _ROUNDING))
        with self._lock:
            self._running -= 1
            self.work += root.work + found.work
            if not found.exact and width * _GROWTH <= self._widest and found.work * _GROWTH < self._most_work:
                self._waiting.append((place, width * _GROWTH))
        return True

    def _next(self, corners: Array) -> tuple[float, int, Array] | None:
        """A place along the front, a width, and the corner there; but no corner twice at one width."""
        with self._lock:
            while self._waiting:
                place, width = self._waiting.popleft()
                for target in corners[round(place * (len(corners) - 1)) :][:1]:
                    if (key := (target.tobytes(), width)) not in self._tried:
                        self._tried.add(key)
                        self._running += 1
                        return place, width, target
        return None

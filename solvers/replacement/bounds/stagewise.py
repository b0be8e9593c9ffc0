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

from ....core.values import Array
from ....models.replacement.system import Mask
from ...proof import corners_of
from ..kernels import kernel
from ..network import BARRED, Integers, Network
from .ascent import Hint, Relaxation

_FIRST_WIDTH, _GROWTH, _TARGETS = 16, 6, 9
_ROUNDING = 1e-10


def suits_stagewise(shape: tuple[int, int]) -> bool:
    """With more elements, few labels beat each other. With fewer stops, `dp` has the whole front."""
    return shape[0] <= 50 and shape[1] > 20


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


@kernel
def _extend(stage: Stage, old: Array, new: Array, kept: Integers, trial: Array, lead: Array) -> tuple[int, int]:
    """From the labels old[end, element, label] to those a stop later. Returns how many are kept, and were looked at.

    new[end] = min(old[end + 1], old[0] + lives[end]) where the job fits, less its least over the ends. A label A beats
    B if its bound is lower by at least the sum over the elements of the most by which A is behind at any end.
    """
    ends, elements, width = new.shape
    count = 0
    for candidate in range(len(stage.bounds)):
        if count == width or stage.halt[0]:
            return count, candidate
        parent, bound = stage.parents[candidate], stage.bounds[candidate]
        for label in range(count):
            lead[label] = bound - stage.bounds[kept[label]] + 1e-14
        for i in range(elements):
            now, best = old[0, i, parent] if i >= stage.levels[candidate] else BARRED, 0
            for end in range(ends):
                trial[i, end] = min(old[end + 1, i, parent], now + stage.lives[end, i])
                best = end if trial[i, end] <= trial[i, best] else best
            least = trial[i, best]
            for end in range(ends):
                trial[i, end] -= least
            for label in range(count):  # the candidate's own best ends rule out most labels at once
                lead[label] -= new[best, i, label]
        beaten = False
        for label in range(count):
            spare = bound - stage.bounds[kept[label]] + 1e-14 if lead[label] >= 0 else -1.0
            for i in range(elements if spare >= 0 else 0):
                behind = 0.0
                for end in range(ends):
                    if trial[i, end] < stage.ceiling - bound:
                        behind = max(behind, new[end, i, label] - trial[i, end])
                spare -= behind
                if spare < 0:
                    break
            if spare >= 0:
                beaten = True
                break
        if not beaten:
            for end in range(ends):
                for i in range(elements):
                    new[end, i, count] = trial[i, end]
            kept[count], count = candidate, count + 1
    return count, len(stage.bounds)


@dataclass(frozen=True)
class Pass:
    """No plan is worth less than `least`. `levels` are those of a plan below the ceiling, if one was found."""

    least: float
    levels: Integers | None
    exact: bool
    work: float


def forward_pass(network: Network, weights: Array, multipliers: Array, ceiling: float, width: int, halt: Mask) -> Pass:
    """`multipliers[stop, element]` may be any that are not negative; the better they are, the fewer the labels."""
    stops, elements = multipliers.shape
    lives = (weights[0] * network.cost + weights[1] * network.downtime).transpose(1, 2, 0).copy()
    to_go = np.zeros((stops + 1, elements))
    for origin in reversed(range(stops + 1)):
        lives[origin, origin:] += to_go[origin:]
        rest = lives[origin, origin:].min(axis=0)
        lives[origin, origin:] -= rest + (multipliers[origin - 1] if origin else 0)
        if origin:
            to_go[origin - 1] = rest + multipliers[origin - 1]
    levels = np.r_[np.flatnonzero(np.diff(network.time, prepend=-1)), elements]
    opening = np.outer(weights[0] * network.hourly + weights[1], network.time) + weights[0] * network.setup[:, None]
    losses = np.pad(opening - multipliers[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1))).min(axis=1)
    opening = np.pad(opening, ((0, 0), (0, 1)))[:, levels] - losses[:, None]
    labels, bounds = lives[0][:, :, None].copy(), np.array([rest.sum() + losses.sum()])
    history, untried, work = [], ceiling, 0.0
    for stop in range(stops):
        life = lives[stop + 1, stop + 1 :]
        passing = labels[1:, :, : len(bounds)].min(axis=0)
        using = np.minimum(passing, labels[0, :, : len(bounds)] + life.min(axis=0)[:, None])
        by_level = np.pad(passing.cumsum(axis=0), ((1, 0), (0, 0))) + np.pad(
            using[::-1].cumsum(axis=0)[::-1], ((0, 1), (0, 0))
        )
        candidates = bounds + by_level[levels] + opening[stop, :, None]
        rows, parents = np.nonzero(candidates < ceiling)
        order = np.argsort(candidates[rows, parents], kind="stable")
        stage = Stage(life, parents[order], levels[rows[order]], candidates[rows, parents][order], ceiling, halt)
        size = min(width, len(order))
        old, labels, kept = labels, np.empty((*life.shape, size)), np.empty(size, dtype=np.int64)
        count, seen = _extend(stage, old, labels, kept, np.empty(life.shape[::-1]), np.empty(size))
        untried, work = stage.bounds[seen:].min(initial=untried), work + seen * (3 * life.size + count * elements) + 1e5
        if not count:
            return Pass(untried, None, untried == ceiling, work)
        bounds = stage.bounds[kept[:count]]
        history.append((stage.parents[kept[:count]], stage.levels[kept[:count]]))
    label, schedule = 0, np.empty(stops, dtype=np.int64)
    for stop in reversed(range(stops)):
        label, schedule[stop] = history[stop][0][label], history[stop][1][label]
    return Pass(min(untried, bounds[0]), schedule, bounds[0] <= untried, work)


class Stagewise:
    """Passes at weightings along the front, each wider than the last until it is exact. Threads may share it."""

    def __init__(self, network: Network, relaxation: Relaxation, halt: Mask, most_work: float, room: float) -> None:
        self._network, self._relaxation, self._halt, self._most_work = network, relaxation, halt, most_work
        self._widest = room / (24 * len(network.time) * len(network.hourly))
        self._waiting = deque((place, _FIRST_WIDTH) for place in np.linspace(0, 1, _TARGETS))
        self._lock, self._running, self._tried = threading.Lock(), 0, set[tuple[bytes, int]]()
        self.work = 0.0

    @property
    def done(self) -> bool:
        with self._lock:
            return not (self._waiting or self._running)

    def step(self, front: Array, take: Callable[[Hint, float], None]) -> bool:
        """Make a pass, if one is waiting, and give `take` its best lengths and its bound on their weighted sum."""
        if (taken := self._next(corners_of(front))) is None:
            return False
        place, width, target = taken
        root = self._relaxation.bound(self._relaxation.whole, target, None, np.inf)
        ceiling = (front @ root.hint.weights).min() * (1 - _ROUNDING)
        found = forward_pass(
            self._network, root.hint.weights, root.start.multipliers.astype(float), ceiling, width, self._halt
        )
        take(
            root.hint if found.levels is None else replace(root.hint, levels=found.levels),
            found.least * (1 - _ROUNDING),
        )
        with self._lock:
            self._running, self.work = self._running - 1, self.work + root.work + found.work
            if not found.exact and width * _GROWTH <= self._widest and found.work * _GROWTH < 5 * self._most_work:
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

"""Branch and bound in two objectives, always at the place where the gap is widest.

A node answers for one branch of the plans on one sector of rays. Its branch splits on a stop's length or on a job,
which lets the bound into the dents of the front. Its sector splits where one weighting cannot serve all of it.
"""

import heapq
import itertools
import math
import threading
from collections import defaultdict, deque
from dataclasses import dataclass, replace

import numpy as np

from ....core.values import Array
from ...base import Options
from ...proof import EVERY_RAY, FAR, NO_LINE, PROVED, Proof, Query, Sector, corners_of, gaps_at, line_of, rays_of
from .branches import WHOLE, Branch
from .relaxation import Bound, Hint, Relaxation, Start

_OWN_LINES = 5
_COMMON_LINES = 33
"""The most that are kept for a node, and for all plans."""
_NODE_BYTES = 1_500
_ELSEWHERE = 0.92
"""A sector splits once the gap at the last target is below this share of its widest."""
_ROOT_GAIN = 0.05
"""The root is bounded again, and not split, while that narrows its gap by this share."""
_LEAST_GAIN = 1e-7
_ENOUGH = 1 + 1e-6
_ENOUGH_FOR_A_QUERY = 1.5
"""The bound at which a target, which is worth 1, needs no more work. A query's target moves, so it asks for more."""
_WORK_IN_PYTHON = 3e5


@dataclass(frozen=True, eq=False)
class _Node:
    """`halves` are known once the branch has been bounded."""

    branch: Branch
    sector: Sector
    lines: Array
    start: Start | None = None
    halves: tuple[Branch, ...] = ()


class _Goal:
    """What is left to prove of one front."""

    def __init__(self, front: Array, options: Options) -> None:
        self.front = front
        self.query = Query.of(options, front) if options.is_query else None
        self._corners = corners_of(front)[::-1]
        self._rays = rays_of(self._corners)
        self.span = rays_of(front[[-1, 0]])

    def worst(self, lines: Array, sector: Sector) -> tuple[float, Array]:
        """The widest gap that the lines leave in a sector, and the point to aim at there."""
        if self.query:
            gap = float(self.query.gaps(lines))
            return gap, self.query.aim(min(max(gap, 0), 0.1) / 2)
        targets = self.samples(sector)
        if not len(targets):
            return -1.0, np.ones(2)
        gaps = gaps_at(lines, targets)
        return float(gaps.max()), targets[gaps.argmax()]

    def samples(self, sector: Sector) -> Array:
        """The corners in a sector. Its edges count too, so that its gap cannot grow when the front gains corners."""
        if self.query:
            return np.array([self.query.aim(gap) for gap in (0, 0.001, 0.01, 0.1)])
        first, last = self._rays.searchsorted(sector)
        near = self._corners[max(first - 1, 0) : last + 1]
        edges = [
            np.minimum(near[:, 0], near[:, 1] / ray).max(initial=0) * np.array([1, ray])
            for ray in sector
            if 0 < ray < math.inf
        ]
        return np.vstack([self._corners[first:last], *edges])


class Tree:
    """Any number of threads may call `step`."""

    def __init__(self, relaxation: Relaxation, front: Array, options: Options) -> None:
        self._relaxation = relaxation
        self._options = options
        self._goal = _Goal(front, options)
        self._common = np.array([NO_LINE])
        self._lock = threading.Lock()
        self._order = itertools.count()
        self._open: list[tuple[float, int, _Node]] = []
        self._busy: dict[_Node, float] = {}
        self._closed: list[tuple[Sector, Array]] = []
        self._stuck: dict[_Node, float] = {}
        """Nodes that can be neither split nor raised, with their gaps."""
        self._room = options.memory_bytes / 4 / (_NODE_BYTES + relaxation.start_bytes)
        self.hints: deque[Hint] = deque(maxlen=8)
        self.work = 0.0
        self.visits = 0
        self._push(_Node(WHOLE, EVERY_RAY, np.tile(NO_LINE, (_OWN_LINES, 1))))

    @property
    def gap(self) -> float:
        """No less than the gap of the last front given."""
        with self._lock:
            self._refresh()
            return max(0.0, *self._stuck.values(), *self._busy.values(), -self._open[0][0] if self._open else 0.0)

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not (self._open or self._busy) or len(self._open) + len(self._closed) > self._room

    @property
    def has_a_free_node(self) -> bool:
        return bool(self._open) and not self.exhausted

    def proof(self) -> Proof:
        with self._lock:
            nodes = [*self._busy, *self._stuck, *(node for _, _, node in self._open)]
            parts = [*self._closed, *((node.sector, node.lines) for node in nodes)]
            common = self._common
        by_sector = defaultdict(list)
        for sector, lines in parts:
            by_sector[sector].append(lines)
        return Proof(common, [(sector, np.array(lines)) for sector, lines in by_sector.items()])

    def aim_at(self, front: Array) -> None:
        with self._lock:
            if front is self._goal.front:
                return
            before = self._goal.query
            self._goal = _Goal(front, self._options)
            self._stuck = {node: self._worst(node)[0] if gap > 0 else gap for node, gap in self._stuck.items()}
            if before and before.best is None and self._goal.query and self._goal.query.best is not None:
                self._open = [(-math.inf, order, node) for order, node in sorted(entry[1:] for entry in self._open)]
                self._busy = dict.fromkeys(self._busy, math.inf)

    def tighten(self, weights: Array, least: float) -> None:
        """Take a bound that holds for every plan."""
        with self._lock:
            self._add_common(line_of(weights, least))

    def step(self) -> Hint | None:
        """Bound the node with the widest gap. Returns where it expects a plan, if it does."""
        with self._lock:
            if (taken := self._take()) is None:
                return None
            node, gap, target = taken
            self._busy[node] = gap
            ray = float(np.clip(rays_of(target[None])[0], *self._goal.span))
        bound = self._relaxation.bound(
            node.branch, target, node.start, _ENOUGH_FOR_A_QUERY if self._goal.query else _ENOUGH
        )
        with self._lock:
            self._settle(node, bound, target, ray)
            del self._busy[node]
            self.work += bound.work + _WORK_IN_PYTHON
            self.visits += 1
        return bound.hint

    def _take(self) -> tuple[_Node, float, Array] | None:
        """The node to bound next, after any splits that its last bound calls for."""
        while (worst := self._refresh()) is not None:
            node = heapq.heappop(self._open)[2]
            gap, target = worst
            if gap <= (0 if self._goal.query else PROVED):
                self._closed.append((node.sector, node.lines))
            elif not node.halves:
                return node, gap, target
            else:
                for half in node.halves:
                    self._push(replace(node, branch=half, halves=()), gap)
        return None

    def _refresh(self) -> tuple[float, Array] | None:
        """Bring the widest gap to the top of the heap. Gaps only shrink, so the others may stay out of date."""
        while self._open:
            known, order, node = self._open[0]
            gap, target = self._worst(node)
            if gap >= -known:
                return gap, target
            heapq.heapreplace(self._open, (-gap, order, node))
        return None

    def _worst(self, node: _Node) -> tuple[float, Array]:
        return self._goal.worst(np.concatenate([node.lines, self._common]), node.sector)

    def _push(self, node: _Node, gap: float | None = None) -> None:
        heapq.heappush(self._open, (-(self._worst(node)[0] if gap is None else gap), -next(self._order), node))

    def _settle(self, node: _Node, bound: Bound, target: Array, ray: float) -> None:
        line = line_of(bound.weights, bound.least)
        before = float(gaps_at(np.concatenate([node.lines, self._common]), target[None])[0])
        if node.branch is WHOLE:
            self._add_common(line)
        node = replace(node, lines=self._with(node.lines, line, node.sector), start=bound.start)
        gap, worst = self._worst(node)
        here = min(before, float(line @ target) - 1)
        if here > 0 and bound.hint:
            self.hints.append(bound.hint)
        edge = math.sqrt(ray * np.clip(rays_of(worst[None])[0], *self._goal.span))
        low, high = node.sector
        if not self._goal.query and here < _ELSEWHERE * gap and gap > 0:
            for sector in ((low, edge), (edge, high)) if low < edge < high and edge != ray else (node.sector,):
                self._push(replace(node, sector=sector))
        elif node.branch is WHOLE and before - here > _ROOT_GAIN * abs(gap):
            self._push(node, gap)
        elif bound.halves:
            self._push(replace(node, halves=bound.halves), gap)
        elif before - here > _LEAST_GAIN:
            self._push(node, gap)
        else:
            self._stuck[node] = gap

    def _add_common(self, line: Array) -> None:
        full = len(self._common) >= _COMMON_LINES
        self._common = self._with(self._common, line, EVERY_RAY) if full else np.vstack([self._common, line])

    def _with(self, lines: Array, line: Array, sector: Sector) -> Array:
        """As many lines as before: of these and one more, the one that adds least in the sector goes."""
        lines = np.vstack([lines, line])
        values = lines @ self._goal.samples(sector).T
        best, second = np.partition(values, 1, axis=0)[:2]
        adds = np.where(values == best, second / best.clip(1 / FAR), 0).max(axis=1, initial=0)
        return np.delete(lines, adds.argmin(), axis=0)

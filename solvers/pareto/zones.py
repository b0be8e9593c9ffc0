"""Listing a discrete front of three objectives, after Tamby and Vanderpooten (2021).

What is still to be searched is a union of zones, each holding all that lies below one corner, a local upper bound. A
solve minimises the first objective with the others below a corner's. Its point splits the zones that hold it, and its
value shows every zone under the same or lower caps to be empty up to there. That takes about two solves a point.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.values import Array
from .descent import ON_CAP_IN_A_ROW, on_cap
from .lexicographic import break_tie, ends
from .problem import Solution, Vector
from .tracer import Tracer


class _Zones:
    """A corner holds the greatest values, in each objective, that no known point is within a step of dominating."""

    def __init__(self, ideal: Array) -> None:
        self.corners = np.full((1, len(ideal)), np.inf)
        self._least = np.array([[ideal[0], *[np.inf] * (len(ideal) - 1)]])
        """For each solve, the least first objective and the caps under which that holds."""
        self._ideal = ideal

    def holds(self, point: Vector) -> bool:
        return bool((self.corners >= point).all(axis=1).any())

    def split(self, below: Array) -> None:
        """Take out all that is above `below` in every objective."""
        hit = (self.corners > below).all(axis=1)
        own = np.eye(len(below), dtype=bool)
        new = np.unique(np.where(own, below, self.corners[hit][:, None]).reshape(-1, len(below)), axis=0)
        every = np.vstack([self.corners[~hit], new])
        redundant = (new[:, None] <= every).all(axis=2).sum(axis=1) > 1
        new = new[~redundant & (new >= self._ideal).all(axis=1)]
        self.corners = np.vstack([self.corners[~hit], new[~_empty(new, self._least)]])

    def learn(self, caps: Vector, least: float) -> None:
        self._least = np.vstack([self._least, [least, *caps[1:]]])
        self.corners = self.corners[~_empty(self.corners, self._least[-1:])]

    def widest(self, count: int) -> list[Vector]:
        """The caps of the zones with most room under them, none of which lies under another's."""
        room = np.minimum(self.corners[:, 1:] - self._ideal[1:], 1e100).clip(1e-100).prod(axis=1)
        taken: list[Array] = []
        for corner in self.corners[np.argsort(-room)[: 4 * count]]:
            if len(taken) < count and not any((corner[1:] <= other).all() for other in taken):
                taken.append(corner[1:])
        return [(math.inf, *caps.tolist()) for caps in taken]


def _empty(corners: Array, least: Array) -> NDArray[np.bool_]:
    under = (corners[:, None, 1:] <= least[:, 1:]).all(axis=2)
    return np.asarray((under & ((corners[:, None, 0] < least[:, 0]) | np.isinf(least[:, 0]))).any(axis=1))


class ZoneSearch:
    """Every point, or at most `points`. It skips those within a `wanted` step in the capped objectives."""

    def __init__(self, tracer: Tracer, points: int | None, wanted: float) -> None:
        if not (tracer.problem.discrete or wanted):
            raise InputError("a continuous front of three objectives is a surface; give `step` to sample it")
        if points is not None and points < tracer.count:
            raise InputError(f"`points` is {points}, but all three ends are always returned; ask for 3 or more")
        self._tracer = tracer
        self._points = points
        self._wanted = wanted
        self._break_ties = bool(points or wanted)
        self._whole = tracer.problem.discrete
        self._on_cap = 0

    def run(self) -> bool:
        """Returns whether the front is whole."""
        tracer = self._tracer
        if not (found := ends(tracer)):
            return False
        self._zones = _Zones(np.array([end.objectives[k] for k, end in enumerate(found)]))
        for end in found:
            self._split_at(end)
        if not tracer.threads or self._points:
            return self._search(map, 1)
        with tracer.threads.pool() as pool:
            return self._search(pool.map, tracer.threads.count)

    def _search(self, each: Callable[..., Iterable[Solution | None]], at_once: int) -> bool:
        tracer = self._tracer
        zones = self._zones
        while len(zones.corners):
            count = len(tracer.front())
            tracer.progress(f"{count} points", count / self._points if self._points else None)
            if self._points and count >= self._points:
                return False
            if self._on_cap >= ON_CAP_IN_A_ROW and not (self._points or self._wanted):
                tracer.notes.append("The front has a continuous part; give `step` to sample all of it.")
                tracer.solutions[:] = [break_tie(tracer, found, 0, found.objectives) for found in tracer.front()]
                return False
            batch = zones.widest(at_once)
            for caps, found in zip(batch, each(self._solve, batch), strict=True):
                if found and zones.holds(found.objectives):
                    self._keep(found, caps)
                zones.learn(caps, found.objectives[0] if found else math.inf)
                if found and any((zones.corners[:, 1:] == caps[1:]).all(axis=1)):
                    # Only a solution that the solver's tolerance let through the caps leaves its zone standing.
                    tracer.failures.append("The solver cannot tell two neighbouring points apart; some may be missing.")
                    zones.learn(caps, math.inf)
        return self._whole

    def _solve(self, caps: Vector) -> Solution | None:
        """One solve is enough as a rule: a point that only ties is dominated by a later one."""
        tracer = self._tracer
        found = tracer.minimise(tracer.only(0), caps)
        if found is None or not self._zones.holds(found.objectives):
            return found
        # But a tie may be the first of a great many.
        known = np.array([each.objectives for each in tracer.solutions])
        tied = (known >= found.objectives).all(axis=1).any() or any(on_cap(tracer, found, k, caps[k]) for k in (1, 2))
        return break_tie(tracer, found, 0, caps) if tied or self._break_ties else found

    def _keep(self, found: Solution, caps: Vector) -> None:
        self._tracer.solutions.append(found)
        if any(on_cap(self._tracer, found, k, caps[k]) for k in (1, 2)):
            self._whole = False
            self._on_cap = self._on_cap + 1
        self._split_at(found)

    def _split_at(self, found: Solution) -> None:
        tracer = self._tracer
        steps = [tracer.step(found, k, self._wanted if k else 0.0) for k in range(tracer.count)]
        for k, step in enumerate(steps):
            if step.size > tracer.step(found, k).size:
                self._whole = False
            elif step.coarse and tracer.problem.discrete:
                tracer.cannot_tell_apart(k)
        tracer.steps += [step.size for step in steps[1:]]
        self._zones.split(np.array([step.below(value) for step, value in zip(steps, found.objectives, strict=True)]))

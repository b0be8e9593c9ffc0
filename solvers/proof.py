"""What lower bounds on cost and downtime prove of some plans.

A line (a, b) says that a * cost + b * downtime >= 1. If it gives a point the value r, no plan that it holds for has
less than 1/r of both that point's cost and its downtime. A ray is a ratio of downtime to cost.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.values import Array
from .base import Options
from .picking import picked

FAR = 1e100
"""Stands for an objective of any size, beyond an end of the front."""
NO_LINE = (FAR, FAR)
PROVED = 1e-9
"""A gap this small is rounding."""
WIDEST_SHOWN = 10.0
"""A wider gap is not worth a place in the progress line."""
_CONTRADICTION = 5e-7
"""The share by which a bound may pass a plan in hand: a little more than the tolerance of HiGHS."""
_CELLS_AT_ONCE = 2_000_000

Sector = tuple[float, float]
"""The rays from the first up to, but not including, the second."""
EVERY_RAY = (0.0, math.inf)


def line_of(weights: Array, least: float) -> Array:
    """Where no plan has a weighted sum below `least`."""
    return weights / least if least * FAR > weights.max() else np.array(NO_LINE)


def rays_of(points: Array) -> Array:
    return points[:, 1].clip(1 / FAR) / points[:, 0].clip(1 / FAR)


def corners_of(front: Array) -> Array:
    """The local nadir points, by falling ray: every plan that the front does not dominate lies under one of them."""
    corners = np.column_stack([np.r_[front[:, 0], FAR], np.r_[FAR, front[:, 1]]])
    return corners[corners.all(axis=1)]


def gaps_at(lines: Array, points: Array) -> Array:
    """[..., point], for lines[..., line, objective]."""
    return (lines @ points.T).min(axis=-2) - 1


@dataclass(frozen=True)
class Query:
    """One plan is wanted: the least of the objective `axis` within the caps. `best` is what the plans found reach."""

    axis: int
    caps: Array
    best: float | None

    @classmethod
    def of(cls, options: Options, front: Array) -> "Query":
        axis = 0 if options.wants_cheapest else 1
        rows = picked(front, options)
        return cls(axis, np.clip(options.caps, 1 / FAR, FAR), front[rows[0], axis] if len(rows) else None)

    def aim(self, gap: float) -> Array:
        """The point under which a plan would better the best by this share."""
        point = self.caps.copy()
        if self.best is not None:
            point[self.axis] = self.best / (1 + gap)
        return point

    def gaps(self, lines: Array) -> Array:
        """[...]: the share by which `best` may be too high. With no plan yet, it is negative where none can exist."""
        if self.best is None:
            return gaps_at(lines, self.caps[None])[..., 0]
        rest = 1 - lines[..., 1 - self.axis] * self.caps[1 - self.axis]
        least = (rest / lines[..., self.axis].clip(FAR**-2)).max(axis=-1)
        return self.best / least.clip(1 / FAR) - 1

    def gap_under(self, floors: Array) -> float:
        """The same for the floors of a `Proof`."""
        other = 1 - self.axis
        least = floors[floors[:, other] >= self.caps[other], self.axis].max(initial=1 / FAR)
        return float((self.caps[self.axis] if self.best is None else self.best) / least - 1)


@dataclass(frozen=True)
class Proof:
    """Three sorts of bound.

    The lines `common` hold for every plan. Each of the `parts` has a sector and lines[branch, line]; on any ray, the
    branches of the parts whose sectors hold it cover every plan between them. Each of the `floors` is a point, and no
    plan is below it in both objectives: that is what a bound on one objective says under a cap on the other.
    """

    common: Array = field(default_factory=lambda: np.array([NO_LINE]))
    parts: Sequence[tuple[Sector, Array]] = ()
    floors: Array = field(default_factory=lambda: np.empty((0, 2)))

    def joined(self, other: "Proof") -> "Proof":
        """With the lines and floors of another proof, which has no parts."""
        return Proof(np.vstack([self.common, other.common]), self.parts, np.vstack([self.floors, other.floors]))

    def gaps(self, points: Array) -> Array:
        """[point]: no feasible plan has less than 1/(1 + gap) of both its cost and its downtime."""
        return self._signed_gaps(points).clip(0)

    def contradicts(self, plans: Array) -> bool:
        """Whether it rules out the values of some feasible plan, so that a bound must be wrong."""
        return bool((self._signed_gaps(plans.clip(1 / FAR)) < -_CONTRADICTION).any())

    def _signed_gaps(self, points: Array) -> Array:
        rays = rays_of(points)
        gaps = np.full(len(points), -np.inf if self.parts else np.inf)
        for (low, high), lines in self.parts:
            rows = np.flatnonzero((low <= rays) & (rays < high))
            for some in np.array_split(rows, 1 + len(rows) * lines.size // _CELLS_AT_ONCE):
                gaps[some] = np.maximum(gaps[some], gaps_at(lines, points[some]).max(axis=0))
        for floor in self.floors:
            gaps = np.minimum(gaps, (points / floor).max(axis=1) - 1)
        return np.minimum(gaps, gaps_at(self.common, points))

    def front_gap(self, front: Array) -> float:
        """For each feasible plan, some point has at most 1 + gap times its cost and 1 + gap times its downtime."""
        return float(self.gaps(corners_of(front)).max(initial=0))

    def query_gap(self, query: Query) -> float:
        branches = max((query.gaps(lines).max() for _, lines in self.parts), default=np.inf)
        return float(min(branches, query.gaps(self.common), query.gap_under(self.floors)))

    def gap(self, points: Array, options: Options) -> float:
        """Of the points that a solve returns."""
        if not len(points):
            return math.inf
        return max(self.query_gap(Query.of(options, points)), 0.0) if options.is_query else self.front_gap(points)

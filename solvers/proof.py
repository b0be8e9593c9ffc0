"""What lower bounds prove of the plans found.

A line (a, b) says that a * cost + b * downtime >= 1. If it gives a point the value r, no plan that it holds for has
less than 1/r of both that point's cost and its downtime. A ray is a ratio of downtime to cost.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ....core.wording import percent_up
from ....models.fronts import spread, thinned
from ...base import Options

FAR = 1e100
"""Stands for an objective of any size, beyond an end of the front."""
NO_LINE = (FAR, FAR)
PROVED = 1e-9
"""A gap this small is rounding."""
_USELESS, _CELLS_AT_ONCE = 1e6, 2_000_000

Sector = tuple[float, float]
"""The rays from the first up to, but not including, the second."""
EVERY_RAY = (0.0, math.inf)


def line_of(weights: Array, least: float) -> Array:
    """Where no plan has a weighted sum below `least`."""
    return weights / least if least * FAR > weights.max() else np.array(NO_LINE)


def rays_of(points: Array) -> Array:
    return points[:, 1].clip(1 / FAR) / points[:, 0].clip(1 / FAR)


def corners_of(front: Array) -> Array:
    """By falling ray: every plan that the front does not dominate lies under one of these."""
    corners = np.column_stack([np.r_[front[:, 0], FAR], np.r_[FAR, front[:, 1]]])
    return corners[corners.all(axis=1)]


def gaps_at(lines: Array, points: Array) -> Array:
    """[..., point], for lines[..., line, objective]."""
    return (lines @ points.T).min(axis=-2) - 1


def picked(front: Array, options: Options) -> NDArray[np.intp]:
    """The rows of a sorted front that the result will hold."""
    if options.is_query:
        within = np.flatnonzero(options.within_caps(front))
        return within[-1:] if options.max_downtime is None else within[:1]
    return thinned(front, options.resolution) if options.resolution else spread(front, options.points or len(front))


@dataclass(frozen=True)
class Query:
    """One plan is wanted: the least of the objective `axis` within the caps. `best` is what the plans found reach."""

    axis: int
    caps: Array
    best: float | None

    @classmethod
    def of(cls, options: Options, front: Array) -> "Query":
        axis, rows = int(options.max_downtime is None), picked(front, options)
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


@dataclass(frozen=True)
class Proof:
    """`common[line]` hold for every plan. Each part has a sector and lines[branch, line].

    On any ray, the branches of the parts whose sectors hold it cover every plan between them.
    """

    common: Array
    parts: Sequence[tuple[Sector, Array]] = ()

    def gaps(self, points: Array) -> Array:
        """[point]: no feasible plan has less than 1/(1 + gap) of both its cost and its downtime."""
        rays, gaps = rays_of(points), np.full(len(points), 0.0 if self.parts else np.inf)
        for (low, high), lines in self.parts:
            rows = np.flatnonzero((low <= rays) & (rays < high))
            for some in np.array_split(rows, 1 + len(rows) * lines.size // _CELLS_AT_ONCE):
                gaps[some] = np.maximum(gaps[some], gaps_at(lines, points[some]).max(axis=0))
        return np.minimum(gaps, gaps_at(self.common, points)).clip(0)

    def front_gap(self, front: Array) -> float:
        """For each feasible plan, some point has at most 1 + gap times its cost and 1 + gap times its downtime."""
        return float(self.gaps(corners_of(front)).max(initial=0))

    def query_gap(self, query: Query) -> float:
        branches = max((query.gaps(lines).max() for _, lines in self.parts), default=np.inf)
        return float(min(branches, query.gaps(self.common)))

    def gap(self, front: Array, options: Options) -> float:
        """Of the plans that the options pick from the front."""
        if not options.is_query:
            return self.front_gap(front[picked(front, options)])
        query = Query.of(options, front)
        return math.inf if query.best is None else max(self.query_gap(query), 0.0)

    def report(self, front: Array, options: Options) -> tuple[str, dict[str, Any]]:
        """A sentence, and keys for result.json. They describe the plans that the options pick from the front."""
        gap, points = _useful(self.gap(front, options)), front[picked(front, options)]
        details: dict[str, Any] = {"gap": gap, "point_gaps": list(map(_useful, self.gaps(points).tolist()))}
        details["lower_bounds"] = self._weighted_sums(front)
        if not options.is_query:
            details["cheapest_gap"] = _useful(self.gaps(np.array([[front[0, 0], FAR]]))[0] if front[0, 0] else 0.0)
        if gap is None:
            return "The lower bounds are too weak to give a gap.", details
        if options.is_query:
            objective = "downtime" if options.max_downtime is None else "cost"
            return (
                f"Gap {percent_up(gap)}: this plan's {objective} is at most that much above the least of any plan that "
                f"keeps {options.describe_caps()}."
            ), details
        return (
            f"Gap {percent_up(gap)}: a returned point matches every feasible plan to within that in both objectives. "
            f"The cheapest costs at most {percent_up(details['cheapest_gap'])} more than the least possible."
        ), details

    def _weighted_sums(self, front: Array) -> list[dict[str, float]]:
        lines = self.common[(self.common < FAR).all(axis=1)]
        least = 1 / np.where(lines[:, 0] > 0, lines[:, 0], lines[:, 1])
        weights = lines * least[:, None]
        keys = ("cost_weight", "downtime_weight", "bound", "reached")
        rows = np.column_stack([weights, least, (front @ weights.T).min(axis=0)])[np.argsort(rays_of(lines))]
        return [dict(zip(keys, row, strict=True)) for row in rows.tolist()]


def _useful(gap: float) -> float | None:
    return float(gap) if gap < _USELESS else None

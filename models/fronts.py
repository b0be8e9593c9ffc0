"""Dominance among points with two minimised objectives."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.values import Array
from .base import Objective, Point

TIE = 1e-11
"""Values this close, relative to their size, differ by rounding alone."""


def minimised(points: Sequence[Point], objectives: Sequence[Objective]) -> Array:
    """One row per point and one column per objective, with each maximised objective negated."""
    values = np.array([[getattr(point, objective.name) for objective in objectives] for point in points], dtype=float)
    return values.reshape(len(points), len(objectives)) * [-1 if objective.maximised else 1 for objective in objectives]


def non_dominated(values: ArrayLike, tie: float = TIE) -> NDArray[np.intp]:
    """The rows that no other dominates, by rising first objective. Of tied rows, one stays."""
    values = np.asarray(values, dtype=float).reshape(-1, 2)
    order = np.lexsort((values[:, 1], values[:, 0]))
    best_so_far = np.minimum.accumulate(np.r_[np.inf, values[order, 1]])[:-1]
    order = order[values[order, 1] < best_so_far]
    if (np.abs(np.diff(values[order], axis=0)) > tie * np.abs(values[order[1:]])).all():
        return order
    first, second = values[order].T.tolist()
    kept: list[int] = []
    for row in range(len(order)):
        if kept and second[kept[-1]] - second[row] <= tie * abs(second[row]):
            continue
        while kept and first[row] - first[kept[-1]] <= tie * abs(first[row]):
            kept.pop()
        kept.append(row)
    return order[kept]


def normalised(front: Array) -> Array:
    """The front with each objective running from 0 to 1."""
    span = np.ptp(front, axis=0)
    return (front - front.min(axis=0)) / np.where(span > 0, span, 1)


def knee(front: Array) -> int:
    """The row that lies farthest below the line between the ends, or the first where none lies below it."""
    return int(np.argmin(normalised(front).sum(axis=1).round(12)))


def thinned(front: Array, resolution: float) -> NDArray[np.intp]:
    """Rows of a sorted front, ends included, so that each other row has one before it at most `resolution` above."""
    kept = [0]
    falling = -front[:, 1]
    while (row := int(np.searchsorted(falling, falling[kept[-1]] + resolution, side="right"))) < len(front):
        kept.append(row)
    return np.unique([*kept, len(front) - 1])


def spread(front: Array, count: int) -> NDArray[np.intp]:
    """At most `count` rows of a sorted front: its ends, then each time the row farthest from those taken."""
    if len(front) <= count:
        return np.arange(len(front))
    along = normalised(front) @ [1, -1]
    distance = np.full(len(front), np.inf)
    taken = [0]
    while len(taken) < count:
        distance = np.minimum(distance, np.abs(along - along[taken[-1]]))
        taken.append(int(np.argmax(distance)))
    return np.unique(taken)


def hull_corners(front: Array) -> NDArray[np.intp]:
    """The rows of a sorted front that some weighted sum prefers to all others (Andrew's monotone chain)."""
    corners: list[int] = []
    for row, point in enumerate(front):
        while len(corners) > 1:
            middle = front[corners[-1]] - front[corners[-2]]
            last = point - front[corners[-2]]
            if middle[0] * last[1] > middle[1] * last[0]:
                break
            corners.pop()
        corners.append(row)
    return np.array(corners, dtype=np.intp)

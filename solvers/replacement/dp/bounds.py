"""The backward pass of `dp`: for each weighting, the least that the remaining elements can add to any state.

A state is the set of stops already opened by a longer job, as a bit mask.
"""

import math
from collections.abc import Callable

import numpy as np

from ....core.values import Array
from ..kernels.decorators import inner, kernel
from ..lives import Lives
from .labels import Job


@inner
def _along_patterns(arcs: Array, so_far: Array, origin: Array) -> None:
    """so_far[pattern]: the sum of an element's arcs when it is replaced at exactly the stops in the pattern."""
    stops = len(arcs) - 1
    so_far[0] = origin[0] = 0
    for stop in range(stops):
        for earlier in range(1 << stop):
            so_far[earlier | 1 << stop] = so_far[earlier] + arcs[int(origin[earlier]), stop]
            origin[earlier | 1 << stop] = stop + 1
    for pattern in range(1 << stops):
        so_far[pattern] += arcs[int(origin[pattern]), stops]


@inner
def _least_of_pairs(values: Array, span: int, flip: int) -> None:
    """Pair the states that lie `span` apart. With `flip` 0 the larger set takes the lesser value; else the smaller."""
    for start in range(0, len(values), 2 * span):
        target = values[start + (span ^ flip) :]
        source = values[start + flip :]
        for index in range(span):
            target[index] = min(target[index], source[index])


@inner
def _least_over(values: Array, subsets: bool) -> None:
    """values[A] = min of values[B] over the subsets B of A, or over its supersets, taking one stop at a time."""
    span = 1
    if len(values) >= 16:  # the first four stops, in loops of fixed length that the compiler unrolls
        for start in range(0, len(values), 16):
            block = values[start : start + 16]
            for bit in (1, 2, 4, 8):
                for state in range(16):
                    if bool(state & bit) == subsets:
                        block[state] = min(block[state], block[state ^ bit])
        span = 16
    while span < len(values):
        _least_of_pairs(values, span, 0 if subsets else span)
        span *= 2


@kernel
def _one_element_earlier(later: Array, job: Job, weights: Array, scratch: Array, bound: Array) -> None:
    """bound[k, A] = min over B containing A of: opening B - A, plus the best pattern within B, plus later[k, B]."""
    cost, downtime, opening, time = job
    by_cost = scratch[0]
    by_downtime = scratch[1]
    open_cost = scratch[2]
    open_time = scratch[3]
    _along_patterns(cost, by_cost, open_cost)
    _along_patterns(downtime, by_downtime, open_cost)
    # Charging every open stop and then refunding those of A turns the recurrence into a plain minimum.
    open_cost[0] = open_time[0] = 0
    for stop in range(len(opening)):
        for earlier in range(1 << stop):
            open_cost[earlier | 1 << stop] = open_cost[earlier] + opening[stop]
            open_time[earlier | 1 << stop] = open_time[earlier] + time
    for k in range(len(bound)):
        row = bound[k]
        rest = later[k]
        of_cost = weights[0, k]
        of_downtime = weights[1, k]
        for state in range(len(row)):
            row[state] = of_cost * by_cost[state] + of_downtime * by_downtime[state]
        _least_over(row, True)
        for state in range(len(row)):
            row[state] += rest[state] + of_cost * open_cost[state] + of_downtime * open_time[state]
        _least_over(row, False)
        for state in range(len(row)):
            row[state] -= of_cost * open_cost[state] + of_downtime * open_time[state]


def least_bytes(shape: tuple[int, int], weightings: int) -> int:
    """The memory that the bounds need when only every so many elements' are kept."""
    elements, stops = shape
    return (2 * math.isqrt(elements) + 5) * weightings * 8 << stops


class Bounds:
    """`bounds[i][k, state]`, for the elements from i on. What does not fit in `room` bytes is worked out again."""

    def __init__(self, lives: Lives, weights: Array, room: float, tick: Callable[[float], None]) -> None:
        self.weights = weights
        self._lives = lives
        self._tick = tick
        elements, stops = lives.opening.shape
        table = np.zeros((weights.shape[1], 1 << stops))
        self.all_kept = (elements + 1) * table.nbytes <= room
        self._stride = 1 if self.all_kept else math.isqrt(elements) + 1
        self.nbytes = (
            (elements + 1) * table.nbytes if self.all_kept else least_bytes((elements, stops), weights.shape[1])
        )
        self._kept = {elements: table}
        self._block: dict[int, Array] = {}
        for element in reversed(range(elements)):
            table = self._earlier(element, table)
            if element % self._stride == 0:
                self._kept[element] = table

    def _earlier(self, element: int, later: Array) -> Array:
        self._tick(1 - element / len(self._lives.time))
        job = Job.of(self._lives, element)
        bound = np.empty(later.shape)
        _one_element_earlier(later, job, self.weights, np.empty((4, later.shape[1])), bound)
        return bound

    def __getitem__(self, element: int) -> Array:
        if element in self._kept:
            return self._kept[element]
        if element not in self._block:
            self._block = {}
            following = min(kept for kept in self._kept if kept > element)
            table = self._kept[following]
            for earlier in reversed(range(element, following)):
                table = self._block[earlier] = self._earlier(earlier, table)
        return self._block[element]

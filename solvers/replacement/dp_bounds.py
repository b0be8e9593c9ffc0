"""The backward pass of `dp`: for each weighting, the least that the remaining elements can add to any state.

A state is the set of stops already opened by a longer job, as a bit mask.
"""

import math
from collections.abc import Callable

import numpy as np
from numba import njit

from ...estimation.values import Array
from .network import Network


@njit(cache=True, nogil=True)
def _along_patterns(arcs: Array) -> Array:
    """[pattern]: the sum of an element's arcs when it is replaced at exactly the stops in the pattern."""
    stops = len(arcs) - 1
    so_far, origin = np.zeros(1 << stops), np.zeros(1 << stops, dtype=np.uint8)
    for stop in range(stops):
        for earlier in range(1 << stop):
            so_far[earlier | 1 << stop] = so_far[earlier] + arcs[origin[earlier], stop]
            origin[earlier | 1 << stop] = stop + 1
    for pattern in range(1 << stops):
        so_far[pattern] += arcs[origin[pattern], stops]
    return so_far


@njit(cache=True, nogil=True, fastmath=True)
def _lower(target: Array, source: Array) -> None:
    for index in range(len(target)):
        target[index] = min(target[index], source[index])


@njit(cache=True, nogil=True)
def _least_over(values: Array, width: int, subsets: bool) -> None:
    """Give each state the least of its subsets, or of its supersets. `values` has `width` numbers for each state."""
    half = len(values) // 2
    # In blocks that fit the processor's cache: the low stops of one block after another, then the high stops.
    block = len(values)
    while block > 1 << 15 and block > width:
        block //= 2
    for start in range(0, len(values), block):
        _sweep(values[start : start + block], width, block // 2, subsets)
    _sweep(values, block, half, subsets)


@njit(cache=True, nogil=True)
def _sweep(values: Array, span: int, last_span: int, subsets: bool) -> None:
    while span <= last_span:
        for start in range(0, len(values), 2 * span):
            without, having = values[start : start + span], values[start + span : start + 2 * span]
            if subsets:
                _lower(having, without)
            else:
                _lower(without, having)
        span *= 2


@njit(cache=True, nogil=True, fastmath=True)
def _one_element_earlier(
    later: Array, cost: Array, downtime: Array, opening: Array, time: float, weights: Array
) -> Array:
    """bound[A] = min over B containing A of: opening B - A, plus the best pattern within B, plus later[B]."""
    states, width = later.shape
    by_cost, by_downtime = _along_patterns(cost), _along_patterns(downtime)
    bound = np.empty((states, width))
    for state in range(states):
        for k in range(width):
            bound[state, k] = weights[0, k] * by_cost[state] + weights[1, k] * by_downtime[state]
    _least_over(bound.reshape(-1), width, True)
    # Charging every open stop here and refunding those of A below turns the recurrence into a plain minimum.
    by_cost[0] = by_downtime[0] = 0
    for stop in range(len(opening)):
        for earlier in range(1 << stop):
            by_cost[earlier | 1 << stop] = by_cost[earlier] + opening[stop]
            by_downtime[earlier | 1 << stop] = by_downtime[earlier] + time
    for state in range(states):
        for k in range(width):
            bound[state, k] += later[state, k] + weights[0, k] * by_cost[state] + weights[1, k] * by_downtime[state]
    _least_over(bound.reshape(-1), width, False)
    for state in range(states):
        for k in range(width):
            bound[state, k] -= weights[0, k] * by_cost[state] + weights[1, k] * by_downtime[state]
    return bound


def least_bytes(shape: tuple[int, int], weightings: int) -> int:
    """The memory that the bounds need when only every so many elements' are kept."""
    elements, stops = shape
    return (2 * math.isqrt(elements) + 5) * weightings * 8 << stops


class Bounds:
    """`bounds[i][state, k]`, for the elements from i on. What does not fit in `room` bytes is worked out again."""

    def __init__(self, network: Network, weights: Array, room: float, tick: Callable[[float], None]) -> None:
        self.weights, self._network, self._tick = weights, network, tick
        elements, stops = len(network.time), len(network.hourly)
        table = np.zeros((1 << stops, weights.shape[1]))
        self._stride = 1 if (elements + 1) * table.nbytes <= room else math.isqrt(elements) + 1
        self.nbytes = (
            (elements + 1) * table.nbytes if self._stride == 1 else least_bytes((elements, stops), weights.shape[1])
        )
        self._kept, self._block = {elements: table}, dict[int, Array]()
        for element in reversed(range(elements)):
            table = self._earlier(element, table)
            if element % self._stride == 0:
                self._kept[element] = table

    def _earlier(self, element: int, later: Array) -> Array:
        network, time = self._network, self._network.time[element]
        self._tick(1 - element / len(network.time))
        opening = network.hourly * time + network.setup
        return _one_element_earlier(
            later, network.cost[element], network.downtime[element], opening, time, self.weights
        )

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

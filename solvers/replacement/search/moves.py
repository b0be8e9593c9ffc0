"""The kernels of `search`. A schedule gives each stop a level: the first element, longest job first, that fits in it.

The level N closes a stop. Under a schedule the elements are independent, and each takes its best path at a given
price of downtime.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ....models.fronts import TIE
from ....models.replacement.system import Mask
from ..kernels import inner, kernel
from ..network import BARRED, Network

Schedules = NDArray[np.int64]


class Tables(NamedTuple):
    """Every array ends in the axes [cost or downtime, element], so that the inner loops run over all elements at once.

    arcs[origin, end] and opening[stop] are data. ahead[stop] is the best path from the start to a stop, behind[stop]
    the best from there on, and totals[stop] what the whole schedule comes to with that stop at each level.
    """

    arcs: Array
    opening: Array
    ahead: Array
    behind: Array
    totals: Array
    halt: Mask

    @classmethod
    def of(cls, network: Network, arcs: Array, halt: Mask) -> "Tables":
        elements, stops = len(network.time), len(network.hourly)
        opening = np.zeros((stops, 2, elements + 1))
        opening[:, 0, :-1], opening[:, 1, :-1] = (
            np.outer(network.hourly, network.time) + network.setup[:, None],
            network.time,
        )
        return cls(arcs, opening, np.zeros_like(arcs[0]), np.zeros_like(arcs[0]), np.zeros_like(opening), halt)


@inner
def _relax(best: Array, first: Array, second: Array, price: float, level: int, elements: int) -> None:
    """For the elements from `level` on, let first + second replace `best` where it is better."""
    for i in range(np.uint64(level), np.uint64(elements)):  # unsigned, or checks for negative indices prevent SIMD
        cost, downtime = first[0, i] + second[0, i], first[1, i] + second[1, i]
        better = cost + price * downtime < best[0, i] + price * best[1, i]
        best[0, i], best[1, i] = cost if better else best[0, i], downtime if better else best[1, i]


@inner
def _copy(target: Array, source: Array) -> None:
    for row in range(2):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]


@inner
def _every_level(tables: Tables, schedule: Schedules, stop: int, price: float) -> None:
    """Fill totals[stop]. Elements before the level must pass the stop by, and the others may use it."""
    opening, ahead, behind = tables.opening, tables.ahead, tables.behind
    stops, elements, totals = len(schedule), ahead.shape[2], tables.totals[stop]
    passing = totals  # each element's best path past the stop, until the sums below take its place
    _copy(passing, ahead[stops])
    for later in range(stop + 1, stops):
        _relax(passing, ahead[later], behind[later], price, schedule[later], elements)
    free = behind[stop]  # no earlier stop is still to come, so this row can be written over
    for i in range(elements):
        cost, downtime = ahead[stop, 0, i] + free[0, i], ahead[stop, 1, i] + free[1, i]
        better = cost + price * downtime < passing[0, i] + price * passing[1, i]
        free[0, i], free[1, i] = cost if better else passing[0, i], downtime if better else passing[1, i]
    for row in range(2):
        before = after = 0.0
        for other in range(stops):
            before += opening[other, row, schedule[other]] if other != stop else 0.0
        for level in range(elements):
            before, totals[row, level] = before + passing[row, level], before
        totals[row, elements] = before
        for level in range(elements - 1, -1, -1):
            after += free[row, level]
            totals[row, level] += after + opening[stop, row, level]


@inner
def _scan_stops(tables: Tables, schedule: Schedules, price: float, move: bool) -> bool:
    """Fill the totals of one stop after another; with `move`, give each its best level. Returns whether one moved.

    ahead[end] = min over open stops k of ahead[k] + arc[k, end], and behind[stop] likewise from the horizon's end.
    """
    arcs, _, ahead, behind, totals, _ = tables
    stops, elements, moved = len(schedule), ahead.shape[2], False
    _copy(ahead[stops], arcs[0, stops])
    for stop in range(stops - 1, -1, -1):
        _copy(ahead[stop], arcs[0, stop])
        _copy(behind[stop], arcs[stop + 1, stops])
        for later in range(stop + 1, stops):
            _relax(behind[stop], arcs[stop + 1, later], behind[later], price, schedule[later], elements)
    for stop in range(stops):
        _every_level(tables, schedule, stop, price)
        least = (totals[stop, 0, schedule[stop]] + price * totals[stop, 1, schedule[stop]]) * (1 - 1e-12)
        for level in range(elements + 1 if move else 0):
            value = totals[stop, 0, level] + price * totals[stop, 1, level]
            if value < least:
                least, schedule[stop], moved = value, level, True
        for later in range(stop + 1, stops + 1):
            _relax(ahead[later], ahead[stop], arcs[stop + 1, later], price, schedule[stop], elements)
    return moved


@kernel
def scan(tables: Tables, schedules: Schedules, prices: Array, move: bool, front: Array, found: Array) -> int:
    """Try every level of every stop of each schedule, at its price.

    With `move`, improve the schedules until no one stop's level can be bettered. Without, each neighbour that the
    sorted front does not dominate becomes a row of `found`: cost, downtime, schedule, stop and level.
    """
    size, totals = 0, tables.totals
    for row in range(len(schedules)):
        if tables.halt[0] and (size or len(front)):
            break
        for _ in range(50):
            if not _scan_stops(tables, schedules[row], prices[row], move) or tables.halt[0]:
                break
        for stop in range(0 if move else len(totals)):
            cheaper = len(front)  # how many points of the front cost no more; neighbouring levels move it little
            for level in range(totals.shape[2]):
                cost, downtime = totals[stop, 0, level], totals[stop, 1, level]
                new, cheaper = is_new(front, cost, downtime, cheaper)
                if new:
                    found[size, 0], found[size, 1], found[size, 2] = cost, downtime, row
                    found[size, 3], found[size, 4] = stop, level
                    size += 1
    return size


@inner
def is_new(front: Array, cost: float, downtime: float, guess: int) -> tuple[bool, int]:
    """Whether a point is feasible and no point of the sorted front as good; and how many of those cost no more."""
    low, high, cost = 0, len(front), cost * (1 + TIE)
    if (guess == 0 or front[guess - 1, 0] <= cost) and (guess == high or front[guess, 0] > cost):
        low = high = guess
    while low < high:
        middle = (low + high) // 2
        if front[middle, 0] <= cost:
            low = middle + 1
        else:
            high = middle
    return cost < BARRED / 2 and (low == 0 or front[low - 1, 1] > downtime * (1 + TIE)), low

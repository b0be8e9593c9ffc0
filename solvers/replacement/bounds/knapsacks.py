"""A stop's side of the decomposition: the jobs whose income most exceeds the price of the length that they need."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ....models.replacement.system import Mask
from ..kernels import inner
from ..network import BARRED, Integers, Network

FORBIDDEN, FREE, FORCED = -1, 0, 1
_CELLS = 512
_ITEM, _BEFORE = range(2)


class Knapsacks(NamedTuple):
    """A job fills sizes[stop, element] cells of the knapsack groups[stop, element], rounded down.

    Where grain[stop] is 0, the one knapsack is a limit of `cells` cells. Elsewhere each trade has its own, with a cell
    for each grain of the stop's length. If the stop is `open_ended`, a length beyond the last cell holds every job.
    """

    time: Array
    sizes: Integers
    groups: Integers
    grain: Array
    open_ended: Mask
    cells: int

    @classmethod
    def of(cls, network: Network, plans: Mask) -> "Knapsacks":
        """Each stop takes what the plans fill most there. Other limits, and what rounding lets in, are only priced."""
        (elements, stops, rows), trades = network.amounts.shape, network.trades
        (sizes, groups), grain = np.zeros((2, stops, elements), dtype=np.int64), np.zeros(stops)
        limits = [row for row in range(trades, rows) if row != network.pooled]
        for stop in range(stops if rows else 0):
            amounts, jobs = network.amounts[:, stop], plans[:, :, stop]
            used = jobs @ amounts
            workload = used[:, :trades].max(axis=1, initial=0)
            length = np.maximum(workload, (jobs * network.time).max(axis=1))
            fill = used[:, limits].mean(axis=0)
            top = min(2 * max(length.max(), network.time[0]), network.most_length[stop])
            # A stop far longer than any job is so nearly linear in its workload that a knapsack would add nothing.
            lumpy = trades and top > 0 and length.mean() < 3 * network.time[0]
            if lumpy and workload.sum() >= length.sum() * fill.max(initial=0) * 0.999:
                grain[stop], groups[stop] = top / _CELLS, amounts[:, :trades].argmax(axis=1)
                sizes[stop] = np.minimum(amounts[:, :trades].max(axis=1) / grain[stop], _CELLS + 1)
            elif limits:
                sizes[stop] = amounts[:, limits[fill.argmax()]] * _CELLS
        open_ended = (grain > 0) & (grain * _CELLS < network.most_length)
        return cls(network.time, sizes, groups, grain, open_ended, _CELLS if sizes.any() or grain.any() else 0)


class Offer(NamedTuple):
    """One stop's prices. Its longest job is one of the elements from `longest` to `shortest`, where N is no job."""

    stop: int
    price: float
    setup: float
    longest: int
    shortest: int
    income: Array
    fixed: NDArray[np.int8]


class Tables(NamedTuple):
    """links[row] hold the element that a row of `best` adds, and the row before it in the same knapsack.

    By knapsack, `last` is the newest row, and `filled` the cells that forced jobs take.
    """

    best: Array
    links: Integers
    last: Integers
    filled: Integers

    @classmethod
    def blank(cls, knapsacks: Knapsacks) -> "Tables":
        rows, (last, filled) = len(knapsacks.time) + 1, np.empty((2, knapsacks.groups.max() + 1), dtype=np.int64)
        best = np.empty((rows, knapsacks.cells + 1))
        best[0] = 0
        return cls(best, np.empty((rows, 2), dtype=np.int64), last, filled)


@inner
def best_list(knapsacks: Knapsacks, offer: Offer, tables: Tables, slope: Array) -> tuple[float, int, float]:
    """The least of price less income, with that list's longest job and its length. Its jobs lower `slope` by 1.

    With the jobs by rising time, best[new, c] = max(best[old, c], best[old, c - size] + income), so that one table
    serves every choice of the longest job, and each of its columns one length.
    """
    (stop, price, setup, longest, shortest, income, fixed), (best, links, last, filled) = offer, tables
    time, sizes, groups, grain = knapsacks.time, knapsacks.sizes[stop], knapsacks.groups[stop], knapsacks.grain[stop]
    elements, cells, certain, every = len(time), knapsacks.cells, 0.0, 0.0
    for group in range(len(last)):
        last[group] = filled[group] = 0
    for i in range(longest, elements):
        every += income[i] if fixed[i] != FORBIDDEN else 0.0
        if fixed[i] == FORCED:
            certain, filled[groups[i]] = certain + income[i], filled[groups[i]] + sizes[i]
    least, level, length = BARRED if shortest < elements else 0.0, elements, 0.0
    rows = rows_taken = cells_taken = 0
    for i in range(elements - 1, longest - 1, -1):
        if income[i] > 0 and fixed[i] == FREE and sizes[i] <= cells:
            if sizes[i]:
                rows += 1
                old, new, size, gain = best[last[groups[i]]], best[rows], np.uint64(sizes[i]), income[i]
                for cell in range(size):
                    new[cell] = old[cell]
                for cell in range(size, np.uint64(cells + 1)):  # unsigned, or checks for negatives prevent SIMD
                    new[cell] = max(old[cell], old[cell - size] + gain)
                links[rows, _ITEM], links[rows, _BEFORE], last[groups[i]] = i, last[groups[i]], rows
            else:
                certain += income[i]
        if i > shortest:
            continue
        low = int(min(time[i] / grain, cells)) if grain else cells
        high = int(min(time[i - 1] / grain, cells)) if grain and i > longest else cells
        for room in range(low, high + 1):
            loss = price * max(time[i], room * grain) + setup - certain
            for group in range(len(last)):
                loss -= best[last[group], room - filled[group]] if room >= filled[group] else -BARRED
            if loss < least:
                least, level, length, rows_taken, cells_taken = loss, i, max(time[i], room * grain), rows, room
    if knapsacks.open_ended[stop] and longest < elements and price * cells * grain + setup - every < least:
        for i in range(longest, elements):
            slope[i] -= income[i] > 0 and fixed[i] != FORBIDDEN
        return price * cells * grain + setup - every, longest, cells * grain
    for i in range(level, elements):
        slope[i] -= fixed[i] == FORCED or (income[i] > 0 and sizes[i] == 0 and fixed[i] == FREE)
    for row in range(rows_taken, 0, -1):
        i = links[row, _ITEM]
        room = cells_taken - filled[groups[i]]
        if best[row, room] > best[links[row, _BEFORE], room]:
            slope[i], filled[groups[i]] = slope[i] - 1, filled[groups[i]] + sizes[i]
    return least, level, length

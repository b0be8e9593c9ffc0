"""A Lagrangian decomposition: each element is a shortest path, and each stop a knapsack of jobs.

multipliers[stop, element] prices "a job on the element's path is on the stop's list". The further columns price each
trade's workload and each limit. Whatever their values, no feasible plan is worth less than paths and lists together.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ....models.replacement.system import SLACK, Mask
from ..kernels import inner, kernel
from ..network import BARRED, Integers

FORBIDDEN, FREE, FORCED = -1, 0, 1
_MOMENTUM_RATE, _SQUARE_RATE, _MEAN_RATE = 0.1, 0.01, 0.03
"""The weight of the newest iteration in each running mean."""


class Problem(NamedTuple):
    """Arrays end in the axis of elements, so that the inner loops run over all of them at once.

    arcs[origin, end, cost or downtime] and amounts[row, stop] are the network's. A stop's knapsack has `cells` cells,
    and sizes[stop] are rounded down to them. What rounding lets in, the limit's own multiplier prices.
    """

    arcs: Array
    time: Array
    hourly: Array
    setup: Array
    amounts: Array
    capacity: Array
    trades: int
    pooled: int
    sizes: Integers
    cells: int


class Branch(NamedTuple):
    """The plans in which each stop's longest job is one of the elements from longest[stop] to shortest[stop].

    Elements go by falling time, and N stands for no job. fixed[stop, element] may force or forbid one job.
    """

    longest: Integers
    shortest: Integers
    fixed: NDArray[np.int8]


class Solution(NamedTuple):
    """Of the relaxation: jobs[stop, element] on the paths, and levels[stop, element] for each list's longest job."""

    jobs: Array
    levels: Array


class Scratch(NamedTuple):
    value: Array
    origin: Integers
    charge: Array
    table: Array
    items: Integers
    rates: Array
    slope: Array
    momentum: Array
    square: Array
    trial: Array

    @classmethod
    def blank(cls, problem: Problem, multipliers: Array) -> "Scratch":
        rows, stops, elements = problem.amounts.shape
        table = np.empty((elements + 1, problem.cells + 1))
        table[0] = 0
        paths = np.zeros((stops + 1, elements)), np.empty((stops + 1, elements), np.int64), np.empty(elements)
        lists = table, np.empty(elements, np.int64), np.empty((stops, rows + 1))
        slope, momentum, square = np.zeros((3, *multipliers.shape))
        return cls(*paths, *lists, slope, momentum, square, multipliers.copy())


@inner
def _paths(problem: Problem, branch: Branch, weights: tuple[float, float], scratch: Scratch) -> float:
    """value[end + 1] = charge[end] + min over origins of value[origin] + arc[origin, end], for every element."""
    arcs, amounts, multipliers = problem.arcs, problem.amounts, scratch.trial
    stops, elements = branch.fixed.shape
    value, origin, charge = scratch.value, scratch.origin, scratch.charge
    of_cost, of_downtime = weights
    for end in range(stops + 1):
        for i in range(elements):
            charge[i], origin[end, i] = 2 * BARRED, 0
        for start in range(end + 1):
            for i in range(elements):
                way = value[start, i] + of_cost * arcs[start, end, 0, i] + of_downtime * arcs[start, end, 1, i]
                better = way < charge[i]
                charge[i], origin[end, i] = way if better else charge[i], start if better else origin[end, i]
        if end == stops:
            break
        for row in range(len(amounts)):
            rate = scratch.rates[end, row]
            for i in range(elements):
                charge[i] += rate * amounts[row, end, i]
        for i in range(elements):
            value[end + 1, i] = charge[i] + multipliers[end, i]
        for i in range(elements):
            if i < branch.longest[end] or branch.fixed[end, i] == FORBIDDEN:
                value[end + 1, i] = BARRED
            elif branch.fixed[end, i] == FORCED:
                for start in range(end + 1):
                    value[start, i] = BARRED
    total = 0.0
    for i in range(elements):
        total, value[0, i] = total + charge[i], 0.0
    return total


@inner
def _job_list(
    problem: Problem, branch: Branch, stop: int, price: float, setup: float, scratch: Scratch
) -> tuple[float, int]:
    """The least that a stop's length costs beyond the income of its jobs, and its longest job. They leave the slope.

    With the jobs by rising time, table[k + 1, c] = max(table[k, c], table[k, c - size] + income), so that one table
    serves every choice of the longest job.
    """
    table, items, income, time = scratch.table, scratch.items, scratch.trial[stop], problem.time
    sizes, cells, shortest, elements = problem.sizes[stop], problem.cells, branch.shortest[stop], len(problem.time)
    level, first, rows, taken, certain, fixed = shortest, elements, 0, 0, 0.0, branch.fixed[stop]
    for i in range(shortest, elements):
        if fixed[i] == FORCED:
            certain, cells, scratch.slope[stop, i] = certain + income[i], cells - sizes[i], scratch.slope[stop, i] - 1
    if cells < 0:
        return BARRED, level
    least = price * time[shortest] + setup - certain if shortest < elements else 0.0
    for i in range(elements - 1, branch.longest[stop] - 1, -1):
        if income[i] <= 0 or sizes[i] > cells or fixed[i] != FREE:
            continue
        if sizes[i]:
            old, new, size, gain = table[rows], table[rows + 1], np.uint64(sizes[i]), income[i]
            for cell in range(size):
                new[cell] = old[cell]
            for cell in range(size, np.uint64(cells + 1)):  # unsigned, or checks for negative indices prevent SIMD
                new[cell] = max(old[cell], old[cell - size] + gain)
            items[rows], rows = i, rows + 1
        else:
            certain += income[i]
        loss = price * time[min(i, shortest)] + setup - certain - table[rows, cells]
        if loss < least:
            least, level, first, taken = loss, min(i, shortest), i, rows
    for i in range(first, elements):
        scratch.slope[stop, i] -= income[i] > 0 and sizes[i] == 0 and fixed[i] == FREE
    for row in range(taken, 0, -1):
        if table[row, cells] > table[row - 1, cells]:
            scratch.slope[stop, items[row - 1]] -= 1
            cells -= sizes[items[row - 1]]
    return least, level


@inner
def _relaxed(
    problem: Problem, branch: Branch, weights: tuple[float, float], scratch: Scratch, mean: Solution, pull: float
) -> tuple[float, float, float]:
    """The Lagrangian at `scratch.trial`, and its solution's cost and downtime. Fills the slope, and moves the mean.

    A stop lasts at least any average of its longest job and its trades' workloads. A trade's column holds the
    logarithm of its share in that average, relative to the longest job's.
    """
    (stops, elements), (of_cost, of_downtime) = branch.fixed.shape, weights
    multipliers, slope, rates, trades, rows = (
        scratch.trial,
        scratch.slope,
        scratch.rates,
        problem.trades,
        len(problem.amounts),
    )
    cost = downtime = 0.0
    for stop in range(stops):
        rates[stop, rows] = 1.0
        for row in range(rows):
            rate = multipliers[0 if row == problem.pooled else stop, elements + row]
            rates[stop, row] = math.exp(rate) if row < trades else rate
            rates[stop, rows] += rates[stop, row] if row < trades else 0.0
        rates[stop, rows] = 1 / rates[stop, rows]
        for row in range(trades):
            rates[stop, row] *= rates[stop, rows] * (of_cost * problem.hourly[stop] + of_downtime)
        for i in range(elements + rows):
            slope[stop, i] = 0.0
    total = _paths(problem, branch, weights, scratch)
    for i in range(elements):
        end = stops
        while end >= 0:
            start = scratch.origin[end, i]
            cost, downtime = cost + problem.arcs[start, end, 0, i], downtime + problem.arcs[start, end, 1, i]
            end = start - 1
            if end >= 0:
                slope[end, i] = 1.0
    for stop in range(stops):
        for row in range(rows):
            used = 0.0
            for i in range(elements):
                used += slope[stop, i] * problem.amounts[row, stop, i]
            slope[0 if row == problem.pooled else stop, elements + row] += used
            if row >= trades and (stop == 0 or row != problem.pooled):
                slope[stop, elements + row] -= problem.capacity[row] * SLACK
                total -= rates[stop, row] * problem.capacity[row] * SLACK
        for i in range(elements):
            mean.jobs[stop, i] += pull * (slope[stop, i] - mean.jobs[stop, i])
        for i in range(elements + 1):
            mean.levels[stop, i] *= 1 - pull
        price = (of_cost * problem.hourly[stop] + of_downtime) * rates[stop, rows]
        loss, level = _job_list(problem, branch, stop, price, of_cost * problem.setup[stop], scratch)
        mean.levels[stop, level] += pull
        length = rates[stop, rows] * problem.time[level] if level < elements else 0.0
        for row in range(trades):
            length += rates[stop, rows] * math.exp(multipliers[stop, elements + row]) * slope[stop, elements + row]
        for row in range(trades):
            slope[stop, elements + row] -= length
        total, downtime = total + loss, downtime + length
        cost += problem.hourly[stop] * length + (problem.setup[stop] if level < elements else 0.0)
    return total, cost, downtime


class Ascent(NamedTuple):
    """The weights are mix[0] * scale[0] on cost and (1 - mix[0]) * scale[1] on downtime; mix[1] is the step of mix[0].

    A multiplier moves by about steps[iteration] * (its value + base[column]). The ascent ends at the value `enough`.
    """

    multipliers: Array
    mix: Array
    scale: Array
    base: Array
    steps: Array
    enough: float
    halt: Mask


@kernel
def ascend(problem: Problem, branch: Branch, ascent: Ascent, scratch: Scratch, mean: Solution) -> float:
    """The best bound in some subgradient steps, each coordinate's scaled by its recent size (Adam).

    The multipliers and the mix that gave it stay in `ascent`, and `mean` is a running mean of the solutions.
    """
    trial, slope, momentum, square = scratch.trial, scratch.slope, scratch.momentum, scratch.square
    (stops, elements), columns = branch.fixed.shape, trial.shape[1]
    best, mix, heading = -BARRED, ascent.mix[0], 0.0
    for iteration in range(len(ascent.steps)):
        weights = (mix * ascent.scale[0], (1 - mix) * ascent.scale[1])
        value, cost, downtime = _relaxed(problem, branch, weights, scratch, mean, max(_MEAN_RATE, 1 / (iteration + 1)))
        if value > best:
            best, ascent.mix[0] = value, mix
            for stop in range(stops):
                for column in range(columns):
                    ascent.multipliers[stop, column] = trial[stop, column]
        if best >= ascent.enough or ascent.halt[0]:
            break
        step, memory = ascent.steps[iteration], max(_SQUARE_RATE, 1 / (iteration + 1))
        heading += _MOMENTUM_RATE * (cost * ascent.scale[0] - downtime * ascent.scale[1] - heading)
        mix = min(max(mix + step * ascent.mix[1] * heading, 0.0), 1.0)
        for stop in range(stops):
            for column in range(columns):
                momentum[stop, column] += _MOMENTUM_RATE * (slope[stop, column] - momentum[stop, column])
                square[stop, column] += memory * (slope[stop, column] ** 2 - square[stop, column])
                move = step * momentum[stop, column] / (math.sqrt(square[stop, column]) + 0.1)
                now = trial[stop, column]
                if elements <= column < elements + problem.trades:
                    trial[stop, column] = min(max(now + ascent.base[column] * move, -12.0), 12.0)
                else:
                    trial[stop, column] = max(now + move * (now + ascent.base[column]), 0.0)
    return best

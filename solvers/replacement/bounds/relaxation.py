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
from .knapsacks import FORBIDDEN, FORCED, Knapsacks, Offer, Tables, best_list

_LEAST_LOG = -8.0
_MOMENTUM_RATE, _SQUARE_RATE, _MEAN_RATE = 0.1, 0.01, 0.03
"""The weight of the newest iteration in each running mean."""


class Problem(NamedTuple):
    """The network with the axis of elements last, so that the inner loops run over all of them at once."""

    arcs: Array
    hourly: Array
    setup: Array
    amounts: Array
    capacity: Array
    trades: int
    pooled: int


class Branch(NamedTuple):
    """The plans in which each stop's longest job is one of the elements from longest[stop] to shortest[stop].

    Elements go by falling time, and N stands for no job. fixed[stop, element] may force or forbid one job.
    """

    longest: Integers
    shortest: Integers
    fixed: NDArray[np.int8]


class Duals(NamedTuple):
    """[stop, column]: the multipliers in hand and their subgradient.

    rates[stop, row] is what a job pays for a unit of each amount; its last column is the knapsack's share of the price
    of the stop's length.
    """

    multipliers: Array
    slope: Array
    rates: Array


class Scratch(NamedTuple):
    value: Array
    origin: Integers
    tables: Tables
    momentum: Array
    square: Array

    @classmethod
    def blank(cls, knapsacks: Knapsacks, columns: int) -> "Scratch":
        stops, elements = knapsacks.sizes.shape
        value, origin = np.zeros((stops + 2, elements)), np.empty((stops + 1, elements), dtype=np.int64)
        return cls(value, origin, Tables.blank(knapsacks), np.zeros((stops, columns)), np.zeros((stops, columns)))


class Ascent(NamedTuple):
    """The weights are mix[0] * scale[0] on cost and (1 - mix[0]) * scale[1] on downtime; mix[1] is the step of mix[0].

    A multiplier moves by about steps[iteration] * (its value + base[column]). A logarithm stays below most_log[stop].
    The ascent ends at the value `enough`. It leaves the `best` multipliers with their mix, and running means of the
    paths' jobs[stop, element] and of how often each element is the longest job on a stop's list, as `levels`.
    """

    mix: Array
    scale: Array
    base: Array
    most_log: Array
    steps: Array
    enough: float
    halt: Mask
    best: Array
    jobs: Array
    levels: Array


@inner
def _set_rates(problem: Problem, weights: tuple[float, float], duals: Duals) -> float:
    """Returns what the limits' capacities are worth, and starts the slope with them.

    A stop lasts at least any average of its knapsack's length and its trades' workloads. A trade's column holds the
    logarithm of its share in that average, relative to the knapsack's.
    """
    (multipliers, slope, rates), (rows, stops, elements), worth = duals, problem.amounts.shape, 0.0
    for stop in range(stops):
        for column in range(elements + rows):
            slope[stop, column] = 0.0
        shares = 1.0
        for row in range(rows):
            rates[stop, row] = multipliers[0 if row == problem.pooled else stop, elements + row]
            if row < problem.trades:
                rates[stop, row] = math.exp(rates[stop, row])
                shares += rates[stop, row]
            elif stop == 0 or row != problem.pooled:
                slope[stop, elements + row] = -problem.capacity[row] * SLACK
                worth += rates[stop, row] * problem.capacity[row] * SLACK
        rates[stop, rows] = 1 / shares
        for row in range(problem.trades):
            rates[stop, row] *= (weights[0] * problem.hourly[stop] + weights[1]) / shares
    return worth


@inner
def _best_paths(
    problem: Problem, branch: Branch, weights: tuple[float, float], duals: Duals, value: Array, origin: Integers
) -> tuple[float, float, float]:
    """The sum of the paths' values, and their cost and downtime. Their jobs and amounts raise the slope.

    value[end + 1] = min over origins of value[origin] + arc[origin, end], plus what a job at the end pays.
    """
    arcs, amounts, (multipliers, slope, rates) = problem.arcs, problem.amounts, duals
    (rows, stops, elements), (of_cost, of_downtime) = amounts.shape, weights
    for end in range(stops + 1):
        reached, came_from = value[end + 1], origin[end]
        for i in range(elements):
            reached[i], came_from[i] = 2 * BARRED, 0
        for start in range(end + 1):
            for i in range(elements):
                way = value[start, i] + of_cost * arcs[start, end, 0, i] + of_downtime * arcs[start, end, 1, i]
                better = way < reached[i]
                reached[i], came_from[i] = way if better else reached[i], start if better else came_from[i]
        if end == stops:
            break
        for row in range(rows):
            rate = rates[end, row]
            for i in range(elements):
                reached[i] += rate * amounts[row, end, i]
        for i in range(elements):
            barred = i < branch.longest[end] or branch.fixed[end, i] == FORBIDDEN
            reached[i] = BARRED if barred else reached[i] + multipliers[end, i]
            for start in range(end + 1 if branch.fixed[end, i] == FORCED else 0):
                value[start, i] = BARRED
    total = cost = downtime = 0.0
    for i in range(elements):
        total, value[0, i], end = total + value[stops + 1, i], 0.0, stops
        while end >= 0:
            start = origin[end, i]
            cost, downtime, end = cost + arcs[start, end, 0, i], downtime + arcs[start, end, 1, i], start - 1
            if end >= 0:
                slope[end, i] = 1.0
                for row in range(rows):
                    slope[0 if row == problem.pooled else end, elements + row] += amounts[row, end, i]
    return total, cost, downtime


@inner
def _step(
    duals: Duals, momentum: Array, square: Array, ascent: Ascent, pace: tuple[float, float], logs: tuple[int, int]
) -> None:
    """Move each multiplier by the mean of its slopes over their root mean square (Adam). `logs` span the logarithms."""
    (multipliers, slope, _), (step, memory) = duals, pace
    for stop in range(len(slope)):
        for column in range(slope.shape[1]):
            momentum[stop, column] += _MOMENTUM_RATE * (slope[stop, column] - momentum[stop, column])
            square[stop, column] += memory * (slope[stop, column] * slope[stop, column] - square[stop, column])
            move, now = (
                step * momentum[stop, column] / (math.sqrt(square[stop, column]) + 0.1),
                multipliers[stop, column],
            )
            is_log = (logs[0] <= column) & (column < logs[1])
            moved = now + move * (ascent.base[column] + (0.0 if is_log else now))
            multipliers[stop, column] = (
                min(max(moved, _LEAST_LOG), ascent.most_log[stop]) if is_log else max(moved, 0.0)
            )


@kernel
def ascend(
    problem: Problem, knapsacks: Knapsacks, branch: Branch, ascent: Ascent, duals: Duals, scratch: Scratch
) -> float:
    """The best bound in some subgradient steps. The mix moves too, towards the objective that is further off."""
    (multipliers, slope, rates), (rows, stops, elements) = duals, problem.amounts.shape
    best, mix, heading, trades = -BARRED, ascent.mix[0], 0.0, (elements, elements + problem.trades)
    for iteration in range(len(ascent.steps)):
        weights, pull = (mix * ascent.scale[0], (1 - mix) * ascent.scale[1]), max(_MEAN_RATE, 1 / (iteration + 1))
        worth = _set_rates(problem, weights, duals)
        value, cost, downtime = _best_paths(problem, branch, weights, duals, scratch.value, scratch.origin)
        for stop in range(stops):
            for i in range(elements):
                ascent.jobs[stop, i] += pull * (slope[stop, i] - ascent.jobs[stop, i])
            for i in range(elements + 1):
                ascent.levels[stop, i] *= 1 - pull
            price, setup = (weights[0] * problem.hourly[stop] + weights[1]) * rates[stop, rows], problem.setup[stop]
            lengths = branch.longest[stop], branch.shortest[stop]
            offer = Offer(
                stop, price, weights[0] * setup, lengths[0], lengths[1], multipliers[stop], branch.fixed[stop]
            )
            loss, level, length = best_list(knapsacks, offer, scratch.tables, slope[stop])
            for column in range(trades[0], trades[1]):
                length += math.exp(multipliers[stop, column]) * slope[stop, column]
            length *= rates[stop, rows]
            for column in range(trades[0], trades[1]):
                slope[stop, column] -= length
            ascent.levels[stop, level] += pull
            value, downtime = value + loss, downtime + length
            cost += problem.hourly[stop] * length + (setup if level < elements else 0.0)
        if value - worth > best:
            best, ascent.mix[0] = value - worth, mix
            for stop in range(stops):
                for column in range(elements + rows):
                    ascent.best[stop, column] = multipliers[stop, column]
        if best >= ascent.enough or ascent.halt[0]:
            break
        pace = (ascent.steps[iteration], max(_SQUARE_RATE, 1 / (iteration + 1)))
        heading += _MOMENTUM_RATE * (cost * ascent.scale[0] - downtime * ascent.scale[1] - heading)
        mix = min(max(mix + pace[0] * ascent.mix[1] * heading, 0.0), 1.0)
        _step(duals, scratch.momentum, scratch.square, ascent, pace, trades)
    return best

"""A Lagrangian decomposition, and the subgradient method that raises its bound.

Each element is a shortest path, each stop a knapsack of jobs, and each added variable sits at one of its bounds. One
vector holds the multipliers: for each job, the price of "on its element's path, so on its stop's list"; for each stop
and trade, a logarithm; and for each row, its price. Whatever their values, no feasible plan is worth less than the
parts together.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.values import Array, Integers, Mask
from ....models.replacement.description.graphs import BARRED, Graphs, Labels, Tariff
from ..kernels.decorators import inner, kernel
from ..kernels.references import by_reference
from ..network import Jobs, Stops
from ..paths import label_element
from ..scaling import ScaledRows
from .knapsacks import MOST_COINS, Coins, Knapsacks, Offer, Tables, best_list

FORCING = 100.0
"""What a path gets for doing a forced job, and pays back in any case. A plan is worth about 1."""
_MOMENTUM_RATE = 0.1
_SQUARE_RATE = 0.01
_MEAN_RATE = 0.03
"""The weight of the newest iteration in the running means of the slopes, their squares, and the solutions."""
_DAMPING = 0.1
"""Beside a root mean square, so that a slope which has long been near zero does not leap."""


@by_reference
class Problem(NamedTuple):
    """`prices` are those of the added variables."""

    graphs: Graphs
    jobs: Jobs
    stops: Stops
    rows: ScaledRows
    prices: Array
    knapsacks: Knapsacks


@by_reference
class Box(NamedTuple):
    """Bounds on each column up to the arcs, and on each stop's level, from first[stop] to shortest[stop]."""

    low: Array
    high: Array
    first: Integers
    shortest: Integers


@by_reference
class StepRule(NamedTuple):
    """A multiplier moves by about steps[iteration] * (its value + its base), between its floor and its ceiling.

    The weights are mix * scale[0] on cost and (1 - mix) * scale[1] on downtime, and the mix moves by `mix_step` times
    the step. The ascent ends at the value `enough`.
    """

    steps: Array
    base: Array
    floor: Array
    ceiling: Array
    scale: Array
    mix_step: float
    enough: float
    halt: Mask


@by_reference
class Iterate(NamedTuple):
    """The best multipliers with their mix[0], which an ascent also starts from; and running means of the solutions.

    `columns` are those up to the arcs, and levels[job] is how often a job is the longest on its stop's list.
    """

    multipliers: Array
    mix: Array
    columns: Array
    levels: Array


@by_reference
class Scratch(NamedTuple):
    """rates[stop, trade] is the price of a trade's workload, and list_share[stop] the list's share of the length's."""

    multipliers: Array
    slope: Array
    momentum: Array
    square: Array
    reduced: Array
    charge: Array
    income: Coins
    coin: Array
    rates: Array
    list_share: Array
    workload: Array
    labels: Labels
    tables: Tables

    @classmethod
    def blank(cls, problem: Problem, multipliers: Array) -> "Scratch":
        stops = len(problem.stops.hourly)
        slope, momentum, square = np.zeros((3, len(multipliers)))
        rates, workload = np.zeros((2, stops, max(problem.stops.trades, 1)))
        return cls(
            multipliers=multipliers.copy(),
            slope=slope,
            momentum=momentum,
            square=square,
            reduced=np.zeros(len(problem.rows.first) - 1),
            charge=np.zeros(len(problem.jobs.time) + 1),
            income=np.zeros(len(problem.jobs.time), dtype=np.int32),
            coin=np.zeros(stops),
            rates=rates,
            list_share=np.ones(stops),
            workload=workload,
            labels=Labels.blank(problem.graphs),
            tables=Tables.blank(problem.knapsacks, int(np.diff(problem.stops.first_job).max())),
        )


class Worth(NamedTuple):
    """A part of the relaxation's solution: its value under the multipliers, and its own cost and downtime."""

    value: float
    cost: float
    downtime: float


@inner
def _price_columns(rows: ScaledRows, prices: Array, slope: Array, reduced: Array) -> float:
    """What each column pays for its rows. Returns what the rows' capacities are worth, and starts their slopes."""
    worth = 0.0
    for row in range(len(prices)):
        worth += prices[row] * rows.most[row]
        slope[row] = -rows.most[row]
    if len(prices):
        for column in range(len(reduced)):
            total = 0.0
            for entry in range(rows.first[column], rows.first[column + 1]):
                total += prices[rows.row[entry]] * rows.coefficient[entry]
            reduced[column] = total
    return worth


@inner
def _load_rows(rows: ScaledRows, column: int, amount: float, slope: Array) -> None:
    for entry in range(rows.first[column], rows.first[column + 1]):
        slope[rows.row[entry]] += amount * rows.coefficient[entry]


@inner
def _length_price(problem: Problem, tariff: Tariff, scratch: Scratch, stop: int) -> float:
    own = tariff.of_cost * problem.stops.hourly[stop] + tariff.of_downtime
    return own + scratch.reduced[problem.rows.layout.lengths + stop]


@inner
def _share_length_price(problem: Problem, tariff: Tariff, scratch: Scratch, stop: int) -> None:
    """A stop lasts at least any average of its list's length and its trades' workloads.

    A trade's multiplier is the logarithm of its share in that average, relative to the list's.
    """
    trades = problem.stops.trades
    shares = 1.0
    for trade in range(trades):
        scratch.rates[stop, trade] = math.exp(scratch.multipliers[len(problem.jobs.time) + stop * trades + trade])
        shares += scratch.rates[stop, trade]
    scratch.list_share[stop] = 1 / shares
    for trade in range(trades):
        scratch.rates[stop, trade] *= max(_length_price(problem, tariff, scratch, stop), 0.0) / shares
        scratch.workload[stop, trade] = 0.0


@inner
def _charge_jobs(problem: Problem, box: Box, tariff: Tariff, scratch: Scratch, stop: int) -> float:
    """Set what a path pays for each job of a stop. Returns what the forced jobs pay back.

    A job's multiplier counts in whole coins, for the path that pays it as for the list that collects it.
    """
    jobs = problem.jobs
    first = np.uint64(problem.stops.first_job[stop])
    end = np.uint64(problem.stops.first_job[stop + 1])
    total = 1e-100
    for job in range(first, end):
        total += scratch.multipliers[job]
    coin = scratch.coin[stop] = total / MOST_COINS
    forced = 0.0
    for job in range(first, end):
        scratch.income[job] = np.int32(scratch.multipliers[job] * (MOST_COINS / total))
        charge = coin * scratch.income[job] + scratch.reduced[job] - FORCING * box.low[job]
        tariff.charge[job] = charge if box.high[job] else BARRED
        forced += box.low[job]
        scratch.slope[job] = 0.0
    if problem.stops.trades:
        _share_length_price(problem, tariff, scratch, stop)
        for job in range(first, end):
            tariff.charge[job] += scratch.rates[stop, jobs.trade[job]] * jobs.load[job]
    return FORCING * forced


@inner
def _paths(problem: Problem, tariff: Tariff, scratch: Scratch, row_slope: Array) -> Worth:
    """Each element's best path. Its jobs raise the slopes."""
    graphs = problem.graphs
    jobs = problem.jobs
    value = 0.0
    cost = 0.0
    downtime = 0.0
    for element in range(len(graphs.first_node) - 1):
        least = label_element(graphs, tariff, element, scratch.labels)
        if least >= BARRED / 2:
            return Worth(BARRED, 0.0, 0.0)
        value += least
        node = graphs.first_node[element]
        end = graphs.first_node[element + 1] - 1
        while node != end:
            arc = scratch.labels.arc[node]
            cost += graphs.cost[arc]
            downtime += graphs.downtime[arc]
            if len(tariff.surcharge):
                _load_rows(problem.rows, problem.rows.layout.arcs + arc, 1.0, row_slope)
            node = graphs.head[arc]
            if node != end:
                job = graphs.job[node]
                scratch.slope[job] = 1.0
                scratch.workload[jobs.stop[job], jobs.trade[job]] += jobs.load[job]
                _load_rows(problem.rows, job, 1.0, row_slope)
    return Worth(value, cost, downtime)


@inner
def _knapsacks(
    problem: Problem, box: Box, tariff: Tariff, scratch: Scratch, row_slope: Array, found: Iterate, pull: float
) -> Worth:
    """Each stop's best list of jobs, which lower the slopes. Where the rows pay for length, a stop takes its most."""
    stops = problem.stops
    layout = problem.rows.layout
    value = 0.0
    cost = 0.0
    downtime = 0.0
    for stop in range(len(stops.hourly)):
        price = _length_price(problem, tariff, scratch, stop)
        offer = Offer(
            stop=stop,
            price=max(price, 0.0) * scratch.list_share[stop],
            setup=tariff.of_cost * stops.setup[stop] + scratch.reduced[layout.used + stop],
            first=box.first[stop],
            end=stops.first_job[stop + 1],
            shortest=box.shortest[stop],
            income=scratch.income,
            coin=scratch.coin[stop],
            low=box.low,
            high=box.high,
        )
        choice = best_list(problem.knapsacks, offer, scratch.tables, scratch.slope)
        value += choice.loss
        logs = layout.lengths + stop * stops.trades
        length = choice.length
        for trade in range(stops.trades):
            length += math.exp(scratch.multipliers[logs + trade]) * scratch.workload[stop, trade]
        length *= scratch.list_share[stop]
        for trade in range(stops.trades):
            scratch.slope[logs + trade] = scratch.workload[stop, trade] - length
        if price < 0:
            length = box.high[layout.lengths + stop]
            value += price * length
        if choice.level < offer.end:
            cost += stops.setup[stop]
            found.levels[choice.level] += pull
            _load_rows(problem.rows, layout.used + stop, 1.0, row_slope)
        cost += stops.hourly[stop] * length
        downtime += length
        _load_rows(problem.rows, layout.lengths + stop, length, row_slope)
    return Worth(value, cost, downtime)


@inner
def _variables(
    problem: Problem, box: Box, tariff: Tariff, scratch: Scratch, row_slope: Array, found: Iterate, pull: float
) -> Worth:
    """Each at the bound that its reduced cost prefers."""
    value = 0.0
    cost = 0.0
    for variable in range(len(problem.prices)):
        column = problem.rows.layout.variables + variable
        reduced_cost = tariff.of_cost * problem.prices[variable] + scratch.reduced[column]
        amount = box.high[column] if reduced_cost < 0 else box.low[column]
        value += reduced_cost * amount
        cost += problem.prices[variable] * amount
        found.columns[column] += pull * (amount - found.columns[column])
        _load_rows(problem.rows, column, amount, row_slope)
    return Worth(value, cost, 0.0)


@inner
def _step(scratch: Scratch, rule: StepRule, iteration: int, logs: tuple[int, int]) -> None:
    """Move each multiplier by the mean of its slopes over their root mean square (Adam). `logs` span the logarithms."""
    step = rule.steps[iteration]
    memory = max(_SQUARE_RATE, 1 / (iteration + 1))
    for index in range(len(scratch.slope)):
        slope = scratch.slope[index]
        scratch.momentum[index] += _MOMENTUM_RATE * (slope - scratch.momentum[index])
        scratch.square[index] += memory * (slope * slope - scratch.square[index])
        move = step * scratch.momentum[index] / (math.sqrt(scratch.square[index]) + _DAMPING)
        now = scratch.multipliers[index]
        is_log = (logs[0] <= index) & (index < logs[1])
        moved = now + move * (rule.base[index] + (0.0 if is_log else now))
        scratch.multipliers[index] = min(max(moved, rule.floor[index]), rule.ceiling[index])


@kernel
def ascend(problem: Problem, box: Box, rule: StepRule, found: Iterate, scratch: Scratch) -> float:
    """The best bound in some subgradient steps. The mix moves too, towards the objective that is further off."""
    jobs = problem.rows.layout.lengths
    first_row = len(scratch.slope) - len(problem.rows.most)
    row_slope = scratch.slope[first_row:]
    best = -BARRED
    mix = found.mix[0]
    heading = 0.0
    for iteration in range(len(rule.steps)):
        pull = max(_MEAN_RATE, 1 / (iteration + 1))
        surcharge = scratch.reduced[problem.rows.layout.arcs :]
        tariff = Tariff(mix * rule.scale[0], (1 - mix) * rule.scale[1], scratch.charge, surcharge)
        value = -_price_columns(problem.rows, scratch.multipliers[first_row:], row_slope, scratch.reduced)
        for stop in range(len(problem.stops.hourly)):
            value += _charge_jobs(problem, box, tariff, scratch, stop)
        paths = _paths(problem, tariff, scratch, row_slope)
        for job in range(jobs):
            found.columns[job] += pull * (scratch.slope[job] - found.columns[job])
            found.levels[job] *= 1 - pull
        lists = _knapsacks(problem, box, tariff, scratch, row_slope, found, pull)
        variables = _variables(problem, box, tariff, scratch, row_slope, found, pull)
        value += paths.value + lists.value + variables.value
        if value > best:
            best = value
            found.mix[0] = mix
            for index in range(len(scratch.multipliers)):
                found.multipliers[index] = scratch.multipliers[index]
        if best >= rule.enough or rule.halt[0]:
            break
        cost = (paths.cost + lists.cost + variables.cost) * rule.scale[0]
        downtime = (paths.downtime + lists.downtime) * rule.scale[1]
        heading += _MOMENTUM_RATE * (cost - downtime - heading)
        mix = min(max(mix + rule.steps[iteration] * rule.mix_step * heading, 0.0), 1.0)
        _step(scratch, rule, iteration, (jobs, first_row))
    return best

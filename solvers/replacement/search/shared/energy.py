"""The plan being annealed, and its energy: the weighted objectives, plus an augmented Lagrangian of the rows."""

import math
from typing import NamedTuple

import numpy as np

from .....core.values import Array, Integers, Mask
from .....models.replacement.description.graphs import Graphs, Indices
from ...kernels.decorators import inner
from ...kernels.references import by_reference
from ...network import Jobs, Stops
from ...scaling import ScaledRows
from .cooling import Stage

_DRIFT = 1e-11
"""How far a row may seem broken, through the rounding of many moves. The evaluator has the last word."""
_LEAST_SHARE = 0.003
"""Of a length's price, for any trade, so that a share can always grow again."""
_LEAST_LENGTH = 0.2
"""As a share of its longest possible job, what even an empty stop's smoothing is measured by."""


@by_reference
class Plant(NamedTuple):
    """`usable` is by job. `prices`, `low`, `high` and `integer` are those of the added variables."""

    graphs: Graphs
    jobs: Jobs
    stops: Stops
    rows: ScaledRows
    usable: Mask
    prices: Array
    low: Array
    high: Array
    integer: Mask


class Multipliers(NamedTuple):
    """Of each row; and shares[stop, trade], the trade's share in the price of the stop's length."""

    rows: Array
    shares: Array


@by_reference
class State(NamedTuple):
    """An element's path is paths[element, :steps[element]], as arcs. `totals` are the paths' and the variables'."""

    paths: Indices
    steps: Integers
    chosen: Mask
    variables: Array
    levels: Integers
    workload: Array
    lengths: Array
    usual_lengths: Array
    excess: Array
    broken: Integers
    totals: Array
    multipliers: Multipliers

    @classmethod
    def empty(cls, plant: Plant, multipliers: Multipliers) -> "State":
        """With no path counted yet, and every variable at 0."""
        elements = len(plant.graphs.first_node) - 1
        stops = len(plant.stops.hourly)
        return cls(
            paths=np.empty((elements, np.diff(plant.jobs.first).max() + 1), dtype=np.uint32),
            steps=np.zeros(elements, dtype=np.int64),
            chosen=np.zeros(len(plant.jobs.time), dtype=bool),
            variables=np.zeros(len(plant.prices)),
            levels=plant.stops.first_job[1:].copy(),
            workload=np.zeros((stops, max(plant.stops.trades, 1))),
            lengths=np.zeros(stops),
            usual_lengths=np.ones(stops),
            excess=-plant.rows.most,
            broken=np.array([np.count_nonzero(-plant.rows.most > _DRIFT)]),
            totals=np.zeros(2),
            multipliers=Multipliers(multipliers.rows.copy(), multipliers.shares.copy()),
        )


class Terms(NamedTuple):
    """While the stage is guided, a stop counts as having at least the length of its level in `guide`."""

    of_cost: float
    of_downtime: float
    stage: Stage
    guide: Integers


@inner
def _row_change(rows: ScaledRows, state: State, stage: Stage, row: int, amount: float) -> float:
    """An excess x counts weight * (max(0, multiplier + stiffness x)^2 / (2 stiffness) + penalty max(0, x))."""
    excess = state.excess[row]
    rate = state.multipliers.rows[row] + stage.stiffness * excess
    before = max(rate, 0.0)
    after = max(rate + stage.stiffness * amount, 0.0)
    change = (after - before) * (after + before) * (0.5 / stage.stiffness)
    change += stage.penalty * (max(excess + amount, 0.0) - max(excess, 0.0))
    return rows.weight[row] * change


@inner
def column_change(rows: ScaledRows, state: State, stage: Stage, column: int, amount: float) -> float:
    """What the rows' terms would change by, with so much more of a column."""
    change = 0.0
    for entry in range(rows.first[column], rows.first[column + 1]):
        change += _row_change(rows, state, stage, rows.row[entry], amount * rows.coefficient[entry])
    return change


@inner
def move_column(rows: ScaledRows, state: State, stage: Stage, column: int, amount: float) -> float:
    """The same, and it is done."""
    change = 0.0
    for entry in range(rows.first[column], rows.first[column + 1]):
        row = rows.row[entry]
        more = amount * rows.coefficient[entry]
        change += _row_change(rows, state, stage, row, more)
        state.broken[0] -= state.excess[row] > _DRIFT
        state.excess[row] += more
        state.broken[0] += state.excess[row] > _DRIFT
    return change


@inner
def _time_of(plant: Plant, stop: int, level: int) -> float:
    return plant.jobs.time[level] if level < plant.stops.first_job[stop + 1] else 0.0


@inner
def _smooth_length(
    plant: Plant, state: State, stage: Stage, stop: int, longest: float, trade: int, more: float
) -> float:
    """The length of a stop with trades, given its longest job and `more` work for one trade.

    It is the mean of the longest job and the workloads, by their shares, plus a Huber term for what the greatest of
    them has over that mean. A plain maximum would pin trades that are equally busy.
    """
    greatest = longest
    mean = longest
    for each in range(plant.stops.trades):
        workload = state.workload[stop, each] + (more if each == trade else 0.0)
        greatest = max(greatest, workload)
        mean += state.multipliers.shares[stop, each] * (workload - longest)
    width = stage.softness * state.usual_lengths[stop]
    over = min(greatest - mean, width)
    return greatest - over + over * over / (2 * width)


@inner
def _stop_charge(plant: Plant, state: State, terms: Terms, job: int) -> float:
    """What a job that is not done would add to its stop's set-up and to the price of its length."""
    stop = plant.jobs.stop[job]
    level = min(state.levels[stop], terms.guide[stop]) if terms.stage.guided else state.levels[stop]
    before = _time_of(plant, stop, level)
    after = max(before, plant.jobs.time[job])
    if plant.stops.trades:
        before = _smooth_length(plant, state, terms.stage, stop, before, 0, 0.0)
        after = _smooth_length(plant, state, terms.stage, stop, after, plant.jobs.trade[job], plant.jobs.load[job])
    charge = (terms.of_cost * plant.stops.hourly[stop] + terms.of_downtime) * (after - before)
    if level == plant.stops.first_job[stop + 1]:
        charge += terms.of_cost * plant.stops.setup[stop]
    return charge


@inner
def has_rows_on_stops(rows: ScaledRows) -> bool:
    return rows.first[rows.layout.lengths] < rows.first[rows.layout.variables]


@inner
def job_charge(plant: Plant, state: State, terms: Terms, job: int) -> float:
    """What a job that is not done would add to the energy, beyond its arcs."""
    rows = plant.rows
    charge = _stop_charge(plant, state, terms, job) + column_change(rows, state, terms.stage, job, 1.0)
    if has_rows_on_stops(rows):
        stop = plant.jobs.stop[job]
        needed = max(plant.jobs.time[job], state.workload[stop, plant.jobs.trade[job]] + plant.jobs.load[job])
        longer = max(needed - state.lengths[stop], 0.0)
        charge += column_change(rows, state, terms.stage, rows.layout.lengths + stop, longer)
        if not _is_used(plant, state, stop):
            charge += column_change(rows, state, terms.stage, rows.layout.used + stop, 1.0)
    return charge


@inner
def _mark_job(plant: Plant, state: State, job: int, is_done: bool) -> None:
    """With its stop's workload and level."""
    stop = plant.jobs.stop[job]
    state.chosen[job] = is_done
    state.workload[stop, plant.jobs.trade[job]] += plant.jobs.load[job] if is_done else -plant.jobs.load[job]
    level = min(state.levels[stop], job)
    while level < plant.stops.first_job[stop + 1] and not state.chosen[level]:
        level += 1
    state.levels[stop] = level


@inner
def _is_used(plant: Plant, state: State, stop: int) -> bool:
    return state.levels[stop] < plant.stops.first_job[stop + 1]


@inner
def _count_job(plant: Plant, state: State, terms: Terms, job: int, sign: float) -> float:
    """Count it in (sign 1) or out (sign -1), and return the change in the energy."""
    rows = plant.rows
    stop = plant.jobs.stop[job]
    was_used = _is_used(plant, state, stop)
    change = move_column(rows, state, terms.stage, job, sign)
    if sign < 0:
        _mark_job(plant, state, job, False)
    change += sign * _stop_charge(plant, state, terms, job)
    if sign > 0:
        _mark_job(plant, state, job, True)
    length = _time_of(plant, stop, state.levels[stop])
    for trade in range(plant.stops.trades):
        length = max(length, state.workload[stop, trade])
    if has_rows_on_stops(rows):
        opened = np.float64(_is_used(plant, state, stop)) - np.float64(was_used)
        change += move_column(rows, state, terms.stage, rows.layout.lengths + stop, length - state.lengths[stop])
        change += move_column(rows, state, terms.stage, rows.layout.used + stop, opened)
    state.lengths[stop] = length
    return change


@inner
def count_path(plant: Plant, state: State, terms: Terms, element: int, sign: float) -> float:
    """Count an element's path in (sign 1) or out (sign -1), and return the change in the energy."""
    graphs = plant.graphs
    rows = plant.rows
    change = 0.0
    for step in range(state.steps[element]):
        arc = state.paths[element, step]
        state.totals[0] += sign * graphs.cost[arc]
        state.totals[1] += sign * graphs.downtime[arc]
        change += sign * (terms.of_cost * graphs.cost[arc] + terms.of_downtime * graphs.downtime[arc])
        if rows.layout.arcs < len(rows.first) - 1:
            change += move_column(rows, state, terms.stage, rows.layout.arcs + arc, sign)
        if step < state.steps[element] - 1:
            change += _count_job(plant, state, terms, graphs.job[graphs.head[arc]], sign)
    return change


@inner
def update_multipliers(plant: Plant, state: State, stage: Stage) -> None:
    """Raise those of the broken rows, and shift the price of each stop's length towards its busiest trade."""
    of_rows = state.multipliers.rows
    for row in range(len(of_rows)):
        of_rows[row] = max(of_rows[row] + stage.learning * state.excess[row], 0.0)
    for stop in range(len(state.levels) if plant.stops.trades else 0):
        shares = state.multipliers.shares[stop]
        longest = _time_of(plant, stop, state.levels[stop])
        usual = state.lengths[stop] + _LEAST_LENGTH * plant.jobs.time[plant.stops.first_job[stop]] + 1e-100
        state.usual_lengths[stop] = usual
        longest_share = 1.0
        total = 0.0
        for trade in range(len(shares)):
            longest_share -= shares[trade]
            growth = math.exp(stage.shifting * (state.workload[stop, trade] - longest) / usual)
            shares[trade] = max(shares[trade], _LEAST_SHARE) * growth
            total += shares[trade]
        total += max(longest_share, _LEAST_SHARE)
        for trade in range(len(shares)):
            shares[trade] /= total

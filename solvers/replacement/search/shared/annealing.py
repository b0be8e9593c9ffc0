"""Simulated annealing of one plan, for elements that compete through rows or trades.

A move takes a few elements out and puts each back on its best path, or sets one added variable. The rows are soft at
first, and harden as the temperature falls.
"""

from typing import NamedTuple

import numpy as np

from .....core.values import Array, Integers, Mask
from .....models.replacement.description.graphs import BARRED, Indices, Labels, Tariff
from ...kernels.decorators import inner, kernel
from ...kernels.references import by_reference
from ...pareto_lists import is_new, place_in
from ...paths import label_element
from .cooling import Stage
from .energy import Plant, State, Terms, column_change, count_path, job_charge, move_column, update_multipliers
from .partners import Partners

MOST_MOVED = 8
_FIRM = 1e3
"""A charge that only an element's own limits overrule."""
_ALIKE = 8
"""Elements go by falling time, so those within so many places have about the same."""
_LEAST_GAIN = 1e-12
_WHOLE = 1e-9


@by_reference
class Run(NamedTuple):
    """It starts from the allowed paths that are nearest to `jobs`, and makes one pass for each row of `stages`.

    While a stage is guided, no job longer than guide[stop] is let in, and the added variables stay as they began.
    `noise` is standard logistic, and its length a power of two.
    """

    weights: Array
    stages: Array
    jobs: Mask
    variables: Array
    guide: Integers
    noise: Array
    seed: int
    halt: Mask


@by_reference
class Improvements(NamedTuple):
    """The best new plan after each k cheaper points of a sorted front: plans[k], with the weighted sum values[k]."""

    front: Array
    values: Array
    plans: Mask

    @classmethod
    def blank(cls, front: Array, jobs: int) -> "Improvements":
        return cls(front, np.full(len(front) + 1, np.inf), np.empty((len(front) + 1, jobs), dtype=bool))


@by_reference
class Scratch(NamedTuple):
    """`moved` are the elements of a move, with the paths that they had."""

    charge: Array
    surcharge: Array
    labels: Labels
    moved: Integers
    old_paths: Indices
    old_steps: Integers
    random: Integers

    @classmethod
    def blank(cls, plant: Plant, state: State) -> "Scratch":
        return cls(
            charge=np.zeros(len(plant.jobs.time) + 1),
            surcharge=np.empty(len(plant.rows.first) - 1 - plant.rows.layout.arcs),
            labels=Labels.blank(plant.graphs),
            moved=np.empty(MOST_MOVED, dtype=np.int64),
            old_paths=np.empty((MOST_MOVED, state.paths.shape[1]), dtype=np.uint32),
            old_steps=np.empty(MOST_MOVED, dtype=np.int64),
            random=np.empty(1, dtype=np.int64),
        )


@inner
def _random(scratch: Scratch) -> int:
    """28 bits from the linear congruential generator of POSIX's drand48."""
    scratch.random[0] = (int(scratch.random[0]) * 25214903917 + 11) & 0xFFFFFFFFFFFF
    return scratch.random[0] >> 20


@inner
def _noise(run: Run, place: int) -> float:
    return run.noise[place & (len(run.noise) - 1)]


@inner
def _draw(partners: Partners, first: int, most: int, scratch: Scratch) -> int:
    """Put up to `most` elements in `moved`: the first, and partners of it, like ones or any. Returns how many."""
    elements = len(partners.self_coupled)
    own_partners = partners.first[first + 1] - partners.first[first]
    scratch.moved[0] = first
    count = 1
    for _ in range(_random(scratch) % most):
        way = _random(scratch) % (3 if own_partners else 2)
        other = _random(scratch)
        if way == 0:
            other = first - _ALIKE + other % (2 * _ALIKE + 1)
        elif way == 2:
            other = partners.partner[partners.first[first] + other % own_partners]
        scratch.moved[count] = other % elements
        is_fresh = True
        for earlier in range(count):
            is_fresh &= scratch.moved[earlier] != scratch.moved[count]
        count += is_fresh
    return count


@inner
def _set_charges(plant: Plant, run: Run, state: State, terms: Terms, element: int, scratch: Scratch) -> None:
    """For an element that is counted out. The noise makes the choice of its path a heat bath."""
    jobs = plant.jobs
    place = _random(scratch)
    for index in range(jobs.first[element], jobs.first[element + 1]):
        job = jobs.of_element[index]
        if not plant.usable[job]:
            charge = BARRED
        elif not state.steps[element]:  # its first path
            charge = -_FIRM if run.jobs[job] else _FIRM
        else:
            charge = job_charge(plant, state, terms, job) + terms.stage.temperature * _noise(run, place + index)
            if terms.stage.guided and job < run.guide[jobs.stop[job]]:
                charge += _FIRM
        scratch.charge[job] = charge
    if len(scratch.surcharge):
        first_arc = plant.graphs.first_arc
        for arc in range(first_arc[plant.graphs.first_node[element]], first_arc[plant.graphs.first_node[element + 1]]):
            scratch.surcharge[arc] = column_change(plant.rows, state, terms.stage, plant.rows.layout.arcs + arc, 1.0)


@inner
def _take_best_path(plant: Plant, state: State, terms: Terms, element: int, scratch: Scratch) -> None:
    graphs = plant.graphs
    label_element(
        graphs, Tariff(terms.of_cost, terms.of_downtime, scratch.charge, scratch.surcharge), element, scratch.labels
    )
    node = graphs.first_node[element]
    steps = 0
    while node != graphs.first_node[element + 1] - 1:
        state.paths[element, steps] = scratch.labels.arc[node]
        node = graphs.head[scratch.labels.arc[node]]
        steps += 1
    state.steps[element] = steps


@inner
def _copy_path(source: Indices, target: Indices, steps: int) -> int:
    for step in range(steps):
        target[step] = source[step]
    return steps


@inner
def _move(plant: Plant, run: Run, state: State, terms: Terms, count: int, tested: bool, scratch: Scratch) -> bool:
    """Give the elements in `moved` new paths. If `tested`, Metropolis's test applies. Says if the plan changed.

    A move that fails the test is undone by a second round, in which each element takes its old path.
    """
    changed = False
    undoing = False
    while True:
        change = 0.0
        for k in range(count):
            change += count_path(plant, state, terms, scratch.moved[k], -1.0)
        for k in range(count):
            element = scratch.moved[k]
            if undoing:
                state.steps[element] = _copy_path(scratch.old_paths[k], state.paths[element], scratch.old_steps[k])
            else:
                scratch.old_steps[k] = _copy_path(state.paths[element], scratch.old_paths[k], state.steps[element])
                _set_charges(plant, run, state, terms, element, scratch)
                _take_best_path(plant, state, terms, element, scratch)
                for step in range(min(state.steps[element], scratch.old_steps[k])):
                    changed |= state.paths[element, step] != scratch.old_paths[k, step]
            change += count_path(plant, state, terms, element, 1.0)
        if undoing:
            return False
        if not (changed and tested and change > terms.stage.temperature * abs(_noise(run, _random(scratch)))):
            return changed
        undoing = True


@inner
def _set_variable(plant: Plant, state: State, stage: Stage, variable: int, value: float) -> None:
    more = value - state.variables[variable]
    move_column(plant.rows, state, stage, plant.rows.layout.variables + variable, more)
    state.totals[0] += more * plant.prices[variable]
    state.variables[variable] = value


@inner
def _best_value(plant: Plant, run: Run, state: State, terms: Terms, variable: int, scratch: Scratch) -> float:
    """The best of: where it is, either end of the range that its rows leave it, and a step downhill."""
    rows = plant.rows
    column = rows.layout.variables + variable
    price = terms.of_cost * plant.prices[variable]
    value = state.variables[variable]
    least = plant.low[variable]
    most = plant.high[variable]
    gradient = price
    curvature = 1e-100
    for entry in range(rows.first[column], rows.first[column + 1]):
        row = rows.row[entry]
        coefficient = rows.coefficient[entry]
        if coefficient < 0:
            least = max(least, value - state.excess[row] / coefficient)
        else:
            most = min(most, value - state.excess[row] / coefficient)
        rate = max(state.multipliers.rows[row] + terms.stage.stiffness * state.excess[row], 0.0)
        gradient += rows.weight[row] * rate * coefficient
        curvature += rows.weight[row] * terms.stage.stiffness * coefficient * coefficient
    candidates = (least, most, value - gradient / curvature, value)
    lowest = 0.0
    if plant.integer[variable]:
        candidates = (np.ceil(least - _WHOLE), np.floor(most + _WHOLE), value - 1, value + 1)
        lowest = terms.stage.temperature * _noise(run, _random(scratch))
    best = value
    for candidate in candidates:
        if plant.low[variable] <= candidate <= plant.high[variable] and candidate != value and candidate != best:
            change = price * (candidate - value) + column_change(rows, state, terms.stage, column, candidate - value)
            if change < lowest:
                lowest = change
                best = candidate
    return best


@inner
def _record(plant: Plant, state: State, terms: Terms, improvements: Improvements) -> None:
    """Keep a plan that breaks no row, if it is new."""
    cost = state.totals[0]
    downtime = state.totals[1]
    for stop in range(len(state.levels)):
        if state.levels[stop] < plant.stops.first_job[stop + 1]:
            cost += plant.stops.hourly[stop] * state.lengths[stop] + plant.stops.setup[stop]
            downtime += state.lengths[stop]
    place = place_in(improvements.front, cost, len(improvements.front))
    value = terms.of_cost * cost + terms.of_downtime * downtime
    if (
        is_new(improvements.front, place, cost, downtime)
        and value + _LEAST_GAIN * abs(value) < improvements.values[place]
    ):
        improvements.values[place] = value
        for job in range(len(state.chosen)):
            improvements.plans[place, job] = state.chosen[job]


@inner
def _terms_at(run: Run, number: int) -> Terms:
    row = run.stages[number]
    stage = Stage(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])
    return Terms(run.weights[0], run.weights[1], stage, run.guide)


@kernel
def anneal(
    plant: Plant, partners: Partners, run: Run, state: State, improvements: Improvements, scratch: Scratch
) -> None:
    """Each pass moves the multipliers, then every element once, and then every added variable."""
    elements = len(state.steps)
    scratch.random[0] = run.seed
    for number in range(-1, len(run.stages)):
        is_first = number < 0  # which only lays out the plan to start from
        terms = _terms_at(run, max(number, 0))
        if not is_first:
            update_multipliers(plant, state, terms.stage)
        for first in range(elements):
            count = _draw(partners, first, 1 if is_first else int(terms.stage.most_moved), scratch)
            changed = _move(plant, run, state, terms, count, count > 1 or partners.self_coupled[first], scratch)
            is_due = first == elements - 1 or (changed and terms.stage.penalty > 0)
            if is_due and not state.broken[0]:
                _record(plant, state, terms, improvements)
        for variable in range(len(run.variables)):
            value = run.variables[variable]
            if not (is_first or terms.stage.guided):
                value = _best_value(plant, run, state, terms, variable, scratch)
            if value != state.variables[variable]:
                _set_variable(plant, state, terms.stage, variable, value)
        if run.halt[0]:
            return

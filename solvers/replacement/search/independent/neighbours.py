"""The kernels of the local search. A *schedule* gives each stop a level: the first element that fits in it.

The level N closes a stop. Under a schedule the elements are independent, and each takes its best path at a given
price of downtime. A schedule's neighbours differ from it in the level of one stop.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....core.values import Array, Integers, Mask
from .....models.replacement.description.arcs import arcs_of
from .....models.replacement.description.graphs import BARRED, Graphs, Labels, Tariff, shortest_paths
from ...kernels.decorators import inner, kernel
from ...kernels.references import by_reference
from ...network import Network
from ...pareto_lists import COST, DOWNTIME, is_new, place_in
from ...paths import NO_SURCHARGE, label_element, mark_path, totals_from

SCHEDULE, STOP, LEVEL = 2, 3, 4
"""The columns of a neighbour, after its cost and its downtime."""
_MOST_MOVES = 200
_LEAST_GAIN = 1e-12


def _turned(by_arc: NDArray) -> NDArray:
    """[element, origin, end], with time running backwards."""
    return by_arc[:, ::-1, ::-1].transpose(0, 2, 1)


@by_reference
class Plant(NamedTuple):
    """`backward` has the same arcs, turned round. opening[stop, level] is a stop's own cost and downtime."""

    forward: Graphs
    backward: Graphs
    opening: Array

    @classmethod
    def of(cls, network: Network) -> "Plant":
        arcs = arcs_of(network.system)
        jobs = network.jobs.of_element.reshape(network.system.shape).astype(int)
        backward = Graphs.of_lives(
            _turned(arcs.cost), _turned(arcs.downtime), _turned(network.lives), jobs[:, ::-1], network.order, jobs.size
        )
        time = network.jobs.time[: network.elements]
        opening = np.zeros((jobs.shape[1], network.elements + 1, 2))
        opening[:, :-1, COST] = np.outer(network.stops.hourly, time) + network.stops.setup[:, None]
        opening[:, :-1, DOWNTIME] = time
        return cls(network.graphs, backward, opening)


@by_reference
class Tables(NamedTuple):
    """Each ends in the axis of cost and downtime.

    free[stop, element] is the element's best path if it may use the stop, and barred[stop, element] if it may not.
    totals[stop, level] is what the whole schedule comes to with the stop at that level.
    """

    free: Array
    barred: Array
    totals: Array
    charge: Array
    on_path: Mask
    ahead: Labels
    behind: Labels
    surcharge: Array

    @classmethod
    def blank(cls, plant: Plant) -> "Tables":
        stops, levels, _ = plant.opening.shape
        jobs = stops * (levels - 1)
        free, barred, totals = np.empty((3, *plant.opening.shape))
        labels = Labels.blank(plant.forward), Labels.blank(plant.backward)
        return cls(free, barred, totals, np.zeros(jobs + 1), np.zeros(jobs, dtype=bool), *labels, NO_SURCHARGE)


@inner
def _set_charges(schedule: Integers, elements: int, charge: Array) -> None:
    for stop in range(len(schedule)):
        for element in range(elements):
            charge[stop * elements + element] = BARRED if element < schedule[stop] else 0.0


@inner
def _each_stop_both_ways(plant: Plant, tariff: Tariff, element: int, tables: Tables) -> None:
    """Fill the element's part of `free` and `barred`.

    Through a stop that is closed to it, the best path joins the best to there and the best from there. To bar a stop
    that is on its path changes only the labels of the earlier nodes.
    """
    graphs = plant.forward
    start = graphs.first_node[element]
    end = graphs.first_node[element + 1] - 1
    best = label_element(graphs, tariff, element, tables.ahead)
    label_element(plant.backward, tariff, element, tables.behind)
    mark_path(graphs, tables.ahead, element, tables.on_path)
    cost, downtime = totals_from(graphs, tables.ahead, start, end)
    for node in range(start + 1, end):
        stop = node - start - 1
        job = graphs.job[node]
        tables.free[stop, element, COST] = tables.barred[stop, element, COST] = cost
        tables.free[stop, element, DOWNTIME] = tables.barred[stop, element, DOWNTIME] = downtime
        if tariff.charge[job] == BARRED and graphs.first_arc[node] < graphs.first_arc[node + 1]:
            mirror = end - 1 - stop
            tariff.charge[job] = 0.0
            shortest_paths(graphs, tariff, node, node + 1, tables.ahead)
            shortest_paths(plant.backward, tariff, mirror, mirror + 1, tables.behind)
            if tables.ahead.value[node] + tables.behind.value[mirror] < best:
                after = totals_from(graphs, tables.ahead, node, end)
                before = totals_from(plant.backward, tables.behind, mirror, end)
                tables.free[stop, element, COST] = before[COST] + after[COST]
                tables.free[stop, element, DOWNTIME] = before[DOWNTIME] + after[DOWNTIME]
            tariff.charge[job] = BARRED
            tables.ahead.value[node] = tables.behind.value[mirror] = BARRED
    for node in range(start + 1, end):
        job = graphs.job[node]
        if tables.on_path[job]:
            tariff.charge[job] = BARRED
            shortest_paths(graphs, tariff, start, node + 1, tables.ahead)
            cost, downtime = totals_from(graphs, tables.ahead, start, end)
            tables.barred[node - start - 1, element, COST] = cost
            tables.barred[node - start - 1, element, DOWNTIME] = downtime
            tariff.charge[job] = 0.0
            tables.on_path[job] = False


@inner
def _sum_levels(plant: Plant, schedule: Integers, tables: Tables) -> None:
    """totals[stop, level] = the stops' own, plus `barred` for the elements before the level and `free` for the rest."""
    stops, levels, _ = plant.opening.shape
    for stop in range(stops):
        totals = tables.totals[stop]
        cost = 0.0
        downtime = 0.0
        for other in range(stops):
            if other != stop:
                cost += plant.opening[other, schedule[other], COST]
                downtime += plant.opening[other, schedule[other], DOWNTIME]
        for level in range(levels):
            totals[level, COST] = cost + plant.opening[stop, level, COST]
            totals[level, DOWNTIME] = downtime + plant.opening[stop, level, DOWNTIME]
            if level < levels - 1:
                cost += tables.barred[stop, level, COST]
                downtime += tables.barred[stop, level, DOWNTIME]
        cost = 0.0
        downtime = 0.0
        for level in range(levels - 2, -1, -1):
            cost += tables.free[stop, level, COST]
            downtime += tables.free[stop, level, DOWNTIME]
            totals[level, COST] += cost
            totals[level, DOWNTIME] += downtime


@inner
def _best_neighbour(totals: Array, schedule: Integers, price: float) -> tuple[int, int]:
    """Its stop and level. The stop is -1 if none is better than the schedule itself."""
    least = totals[0, schedule[0], COST] + price * totals[0, schedule[0], DOWNTIME]
    least -= _LEAST_GAIN * abs(least)
    best = (-1, 0)
    for stop in range(totals.shape[0]):
        for level in range(totals.shape[1]):
            value = totals[stop, level, COST] + price * totals[stop, level, DOWNTIME]
            if value < least:
                least = value
                best = (stop, level)
    return best


@kernel
def scan(
    plant: Plant,
    schedules: Integers,
    prices: Array,
    descend: bool,
    front: Array,
    tables: Tables,
    found: Array,
    halt: Mask,
) -> int:
    """Put in `found` each neighbour of each schedule, at its price, that the front does not dominate.

    With `descend`, a schedule first moves to its best neighbour for as long as that is better. Returns the rows filled.
    """
    stops, levels, _ = plant.opening.shape
    size = 0
    for number in range(len(schedules)):
        schedule = schedules[number]
        tariff = Tariff(1.0, prices[number], tables.charge, tables.surcharge)
        for moves in range(_MOST_MOVES + 1):
            _set_charges(schedule, levels - 1, tables.charge)
            for element in range(levels - 1):
                if halt[0]:
                    return size
                _each_stop_both_ways(plant, tariff, element, tables)
            _sum_levels(plant, schedule, tables)
            if not descend or moves == _MOST_MOVES:
                break
            stop, level = _best_neighbour(tables.totals, schedule, prices[number])
            if stop < 0:
                break
            schedule[stop] = level
        for stop in range(stops):
            place = len(front)
            for level in range(levels):
                cost = tables.totals[stop, level, COST]
                downtime = tables.totals[stop, level, DOWNTIME]
                place = place_in(front, cost, place)
                if is_new(front, place, cost, downtime):
                    found[size, COST] = cost
                    found[size, DOWNTIME] = downtime
                    found[size, SCHEDULE] = number
                    found[size, STOP] = stop
                    found[size, LEVEL] = level
                    size += 1
    return size


@kernel
def _follow(graphs: Graphs, schedules: Integers, prices: Array, tables: Tables, chosen: Mask, totals: Array) -> None:
    elements = totals.shape[1]
    for number in range(len(schedules)):
        _set_charges(schedules[number], elements, tables.charge)
        tariff = Tariff(1.0, prices[number], tables.charge, tables.surcharge)
        for element in range(elements):
            label_element(graphs, tariff, element, tables.ahead)
            mark_path(graphs, tables.ahead, element, chosen[number])
            end = graphs.first_node[element + 1] - 1
            cost, downtime = totals_from(graphs, tables.ahead, graphs.first_node[element], end)
            totals[number, element, COST] = cost
            totals[number, element, DOWNTIME] = downtime


def plans_under(plant: Plant, schedules: Integers, prices: Array, tables: Tables) -> tuple[Mask, Array]:
    """For each schedule at its price: the jobs of the best paths, and [element]: each path's cost and downtime."""
    chosen = np.zeros((len(schedules), len(tables.on_path)), dtype=bool)
    totals = np.empty((len(schedules), plant.opening.shape[1] - 1, 2))
    _follow(plant.forward, schedules, prices, tables, chosen, totals)
    return chosen, totals

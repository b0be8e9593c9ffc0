"""An element's plan of replacements as a path: an arc is one life, from its origin to the stop that ends it.

The axes are element, origin and end; the end J, one past the last stop, is the end of the horizon. An
element with actions has the graph in `states` instead.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....core.values import Array, Mask
from ..system import System, per_system, up_to_end
from .costs import Prices, cost_prices, downtime_prices
from .graphs import BARRED, Graphs, Labels, Tariff, shortest_paths
from .linear import BY_PERIOD, Quantity
from .presolve import presolved


@dataclass(frozen=True)
class Arcs:
    """An arc carries its first replacement and its failures. `allowed` obeys each element's own limits."""

    cost: Array
    downtime: Array
    exists: Mask
    overage: Mask
    allowed: Mask


@per_system
def arcs_of(system: System) -> Arcs:
    elements, stops = system.shape
    limits = presolved(system)
    cost = on_arcs(system, cost_prices(system))
    exists = np.broadcast_to(np.triu(np.ones((stops + 1, stops + 1), dtype=bool)), cost.shape)
    overage = up_to_end(system.overage)
    passed_by = np.arange(stops + 1)[:, None] <= np.arange(stops)
    skips_a_forced_job = up_to_end(limits.forced[:elements, None, :] & passed_by)
    ends_barred = np.column_stack([limits.barred[:elements], np.zeros(elements, dtype=bool)])
    allowed = exists & ~overage & ~skips_a_forced_job & ~ends_barred[:, None, :]
    return Arcs(cost, on_arcs(system, downtime_prices(system)), exists, overage, allowed)


def on_arcs(system: System, prices: Prices) -> Array:
    """[element, origin, end]: what an arc's job and its failures come to. A constant goes on the very first lives."""
    elements, stops = system.shape
    total = np.zeros((elements, stops + 1, stops + 1))
    by_period = total[:, :, 1:]
    for quantity in sorted(prices.keys() & BY_PERIOD):
        by_period += system.by_origin(quantity) * prices[quantity].reshape(elements, 1, stops)
    np.cumsum(total, axis=2, out=total)
    if Quantity.JOB in prices:
        total[:, 1:] += prices[Quantity.JOB].reshape(-1, stops, 1)[:elements]
    if Quantity.LIFE in prices:
        total += prices[Quantity.LIFE].reshape(total.shape)
    total[0, 0] += prices.constant
    return total


def cheapest_paths(arcs: Arcs, usable: Mask) -> Mask:
    """[element, stop]: each element's cheapest replacements among its `usable` stops, which must leave it a path."""
    jobs = np.arange(usable.size).reshape(usable.shape)
    graphs = Graphs.of_lives(arcs.cost, arcs.downtime, arcs.allowed, jobs, np.arange(len(usable)), usable.size)
    tariff = Tariff(1.0, 0.0, np.r_[np.where(usable.ravel(), 0, BARRED), 0], np.empty(0))
    labels = Labels.blank(graphs)
    chosen = np.zeros(usable.size + 1, dtype=bool)
    for node, after_end in pairwise(graphs.first_node.tolist()):
        shortest_paths(graphs, tariff, node, after_end - 1, labels)
        while node < after_end - 1 and labels.value[node] < BARRED:
            node = graphs.head[labels.arc[node]]
            chosen[graphs.job[node]] = True
    return chosen[:-1].reshape(usable.shape)


def reachable(allowed: Mask) -> Mask:
    """[element, end]: whether some path of allowed arcs leads there from the start."""
    reached = np.zeros((len(allowed), allowed.shape[1] + 1), dtype=bool)
    reached[:, 0] = True
    for end in range(allowed.shape[1]):
        reached[:, end + 1] = (reached[:, :-1] & allowed[:, :, end]).any(axis=1)
    return reached[:, 1:]


def _sides_of(stop: int) -> tuple[slice, slice]:
    """The origins up to a stop, and the ends after it."""
    return slice(None, stop + 1), slice(stop + 1, None)


def _detours(arcs: Arcs, stop: int) -> tuple[Array, Array]:
    """[element, origin up to `stop`, end after it]: what one more replacement at `stop` adds to cost and downtime."""
    before, after = _sides_of(stop)
    cost, downtime = (
        amount[:, before, stop, None] + amount[:, None, stop + 1, after] - amount[:, before, after]
        for amount in (arcs.cost, arcs.downtime)
    )
    return cost, downtime


def undominated(arcs: Arcs) -> Mask:
    """The allowed arcs that the front needs.

    A replacement that saves neither cost nor downtime between its neighbours can be left out, at no harm to any stop.
    So an arc goes when that holds of one of its ends, whatever arc lies beyond that end.
    """
    kept = arcs.allowed.copy()
    while True:
        count = kept.sum()
        for stop in range(kept.shape[1] - 1):
            before, after = _sides_of(stop)
            cost, downtime = _detours(arcs, stop)
            useful = (cost < 0) | (downtime < 0) | ~arcs.allowed[:, before, after]
            useful &= kept[:, before, stop, None] & kept[:, None, stop + 1, after]
            kept[:, before, stop] = useful.any(axis=2)
            kept[:, stop + 1, after] = useful.any(axis=1)
        if kept.sum() == count:
            return kept


def always_pays(arcs: Arcs) -> Mask:
    """[element, stop]: a replacement that is allowed and saves cost, at no more downtime, between any neighbours."""
    pays = np.zeros((len(arcs.cost), arcs.cost.shape[1] - 1), dtype=bool)
    for stop in range(pays.shape[1]):
        before, after = _sides_of(stop)
        cost, downtime = _detours(arcs, stop)
        possible = arcs.allowed[:, before, stop, None] & arcs.allowed[:, None, stop + 1, after]
        pays[:, stop] = ((cost < 0) & (downtime <= 0) & possible | ~arcs.allowed[:, before, after]).all(axis=(1, 2))
    return pays

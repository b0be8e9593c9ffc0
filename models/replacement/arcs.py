"""Each element's plan as a path: an arc is one life, from its origin to the stop that ends it.

The axes are element, origin and end; the end J, one past the last stop, is the end of the horizon.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...core.values import Array
from .system import Mask, System


@dataclass(frozen=True)
class Arcs:
    """An arc carries its first replacement and its failures. `allowed` obeys each element's own limits."""

    cost: Array
    downtime: Array
    exists: Mask
    overage: Mask
    allowed: Mask


def up_to_end(by_period: np.ndarray) -> np.ndarray:
    """From [element, origin, period] to its sums over the periods before each end."""
    return _accumulated(np.add, by_period, float)


def _accumulated(combine: np.ufunc, by_period: np.ndarray, kind: type) -> np.ndarray:
    so_far: np.ndarray = np.zeros((*by_period.shape[:2], by_period.shape[2] + 1), dtype=kind)
    combine.accumulate(by_period, axis=2, dtype=kind, out=so_far[:, :, 1:])
    return so_far


_KNOWN: WeakKeyDictionary[System, Arcs] = WeakKeyDictionary()


def arcs_of(system: System) -> Arcs:
    if system not in _KNOWN:
        _KNOWN[system] = _arcs(system)
    return _KNOWN[system]


def _arcs(system: System) -> Arcs:
    elements, stops = system.shape
    job = np.pad(system.discount * system.job_cost, ((0, 0), (1, 0)))
    cost, downtime = up_to_end(system.present_failures * system.failure_cost[:, None, :]), up_to_end(system.failures)
    cost += job[:, :, None]
    downtime *= system.lost_time[:, None, None]
    exists = np.broadcast_to(np.triu(np.ones((stops + 1, stops + 1), dtype=bool)), cost.shape)
    overage = _accumulated(np.logical_or, system.overage, bool)
    passed_by = np.arange(stops + 1)[:, None] <= np.arange(stops)
    skips_required = _accumulated(np.logical_or, system.required[:, None, :] & passed_by, bool)
    barred = np.column_stack([system.forbidden | system.too_long, np.zeros(elements, dtype=bool)])
    return Arcs(cost, downtime, exists, overage, exists & ~overage & ~skips_required & ~barred[:, None, :])


def reachable(allowed: Mask) -> Mask:
    """[element, end]: whether some path of allowed arcs leads there from the start."""
    reached = np.zeros((len(allowed), allowed.shape[1] + 1), dtype=bool)
    reached[:, 0] = True
    for end in range(allowed.shape[1]):
        reached[:, end + 1] = (reached[:, :-1] & allowed[:, :, end]).any(axis=1)
    return reached[:, 1:]


def cheapest_paths(arcs: Arcs, usable: Mask) -> Mask:
    """[element, stop]: each element's cheapest replacements among its `usable` stops."""
    elements, stops = usable.shape
    rows, cost = np.arange(elements), np.where(arcs.allowed, arcs.cost, np.inf)
    so_far, origin = np.zeros((elements, stops + 1)), np.zeros((elements, stops + 1), dtype=int)
    for end in range(stops + 1):
        ways = so_far[:, : end + 1] + cost[:, : end + 1, end]
        origin[:, end] = ways.argmin(axis=1)
        if end < stops:
            so_far[:, end + 1] = np.where(usable[:, end], ways.min(axis=1), np.inf)
    plan, last = np.zeros_like(usable), origin[:, stops]
    for stop in reversed(range(stops)):
        plan[:, stop] = last == stop + 1
        last = np.where(plan[:, stop], origin[rows, stop], last)
    return plan


def _detours(arcs: Arcs, stop: int) -> tuple[Array, Array]:
    """[element, origin up to `stop`, end after it]: what one more replacement at `stop` adds to cost and downtime."""
    before, after = slice(None, stop + 1), slice(stop + 1, None)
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
            before, after = slice(None, stop + 1), slice(stop + 1, None)
            cost, downtime = _detours(arcs, stop)
            useful = (cost < 0) | (downtime < 0) | ~arcs.allowed[:, before, after]
            useful &= kept[:, before, stop, None] & kept[:, None, stop + 1, after]
            kept[:, before, stop], kept[:, stop + 1, after] = useful.any(axis=2), useful.any(axis=1)
        if kept.sum() == count:
            return kept


def always_pays(arcs: Arcs) -> Mask:
    """[element, stop]: a replacement that is allowed and saves cost, at no more downtime, between any neighbours."""
    pays = np.zeros((len(arcs.cost), arcs.cost.shape[1] - 1), dtype=bool)
    for stop in range(pays.shape[1]):
        before, after = slice(None, stop + 1), slice(stop + 1, None)
        cost, downtime = _detours(arcs, stop)
        possible = arcs.allowed[:, before, stop, None] & arcs.allowed[:, None, stop + 1, after]
        pays[:, stop] = ((cost < 0) & (downtime <= 0) & possible | ~arcs.allowed[:, before, after]).all(axis=(1, 2))
    return pays

"""Each element's plan as a path: an arc is one life, from its origin to the stop that ends it.

The axes are element, origin and end; the end J, one past the last stop, is the end of the horizon.
"""

from dataclasses import dataclass

import numpy as np

from ...estimation.values import Array
from .system import Mask, System


@dataclass(frozen=True)
class Arcs:
    """An arc carries the replacement that begins it and the failures along it. `allowed` obeys each element's limits."""

    cost: Array
    downtime: Array
    exists: Mask
    overage: Mask
    allowed: Mask


def _up_to_end(by_period: np.ndarray) -> np.ndarray:
    return np.pad(np.cumsum(by_period, axis=2), ((0, 0), (0, 0), (1, 0)))


def arcs_of(system: System) -> Arcs:
    elements, stops = system.shape
    job = np.pad(system.discount * system.job_cost, ((0, 0), (1, 0)))
    cost = job[:, :, None] + _up_to_end(system.present_failures * system.failure_cost[:, None, :])
    downtime = _up_to_end(system.failures) * system.lost_time[:, None, None]
    exists = np.broadcast_to(np.triu(np.ones((stops + 1, stops + 1), dtype=bool)), cost.shape)
    overage = _up_to_end(system.overage) > 0
    passed_by = np.arange(stops + 1)[:, None] <= np.arange(stops)
    skips_required = _up_to_end(system.required[:, None, :] & passed_by) > 0
    barred = np.column_stack([system.forbidden | system.too_long, np.zeros(elements, dtype=bool)])
    return Arcs(cost, downtime, exists, overage, exists & ~overage & ~skips_required & ~barred[:, None, :])


def reachable(allowed: Mask) -> Mask:
    """[element, end]: whether some path of allowed arcs leads there from the start."""
    reached = np.zeros((len(allowed), allowed.shape[1] + 1), dtype=bool)
    reached[:, 0] = True
    for end in range(allowed.shape[1]):
        reached[:, end + 1] = (reached[:, :-1] & allowed[:, :, end]).any(axis=1)
    return reached[:, 1:]

"""How long a stop lasts, and when a plan counts as keeping a limit."""

import numpy as np

from ...core.values import Array

ROUNDING = 1e-9
SLACK = 1 + ROUNDING
"""A limit is met up to rounding: 0.1 + 0.2 hours fit into 0.3."""


def by_workload(longest_job: Array, trade_times: Array, trade_axis: int) -> Array:
    """As long as the longest job or the busiest trade needs. No timetable is shorter."""
    return np.maximum(longest_job, trade_times.max(axis=trade_axis))


def by_timetable(workload_length: Array, last_end: Array) -> Array:
    """Until the last job ends, unless that is the length by workload but for rounding."""
    return np.where(last_end > workload_length * SLACK, last_end, workload_length)

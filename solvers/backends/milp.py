"""A mixed-integer linear programme in arrays, given straight to HiGHS."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ...core.interrupts import deferred_interrupt
from ...core.values import Array, Mask

_SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
}
_STATUS = highspy.HighsModelStatus


class Milp(NamedTuple):
    """Minimise cost x, with least <= matrix x <= most and low <= x <= high."""

    cost: Array
    matrix: sparse.csr_array
    least: Array
    most: Array
    low: Array
    high: Array
    integer: Mask


class Solved(NamedTuple):
    """The best values found, if any. With none and `proved`, no values fit or the cost falls without end."""

    values: Array | None
    proved: bool
    iterations: int


def solve_milp(
    milp: Milp, settings: Mapping[str, Any], start: Array | None = None, give_up: Callable[[], bool] = bool
) -> Solved:
    """`settings` are options of HiGHS. Ctrl-C is let through."""
    highs = highspy.Highs()
    for key, value in {**_SETTINGS, **settings}.items():
        highs.setOptionValue(key, value)
    count = len(milp.cost)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, milp.low, milp.high)
    highs.changeColsCost(count, columns, milp.cost)
    highs.changeColsIntegrality(count, columns, milp.integer.astype(np.uint8))
    rows = milp.matrix
    added = highs.addRows(rows.shape[0], milp.least, milp.most, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    if added == highspy.HighsStatus.kError:  # a coefficient is too large, and it would go on without any row
        return Solved(None, False, 0)
    if start is not None:
        given = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.setSolution(len(given), given, start[given])
    with deferred_interrupt() as pressed:
        highs.cbMipInterrupt += lambda event: event.interrupt(pressed.is_set() or give_up())
        # HiGHS keeps one pool of threads between solves, and refuses a solve that asks for another size.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
        highspy.Highs.resetGlobalScheduler(True)
    status = highs.getModelStatus()
    info = highs.getInfo()
    iterations = max(info.simplex_iteration_count, 0)
    if status in (_STATUS.kInfeasible, _STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        return Solved(None, True, iterations)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solved(None, False, iterations)
    values = np.array(highs.getSolution().col_value)
    return Solved(np.where(milp.integer, values.round(), values), status == _STATUS.kOptimal, iterations)

"""What the rows say of single jobs and of the stops' lengths, and which rows are left to tie the elements together."""

from dataclasses import dataclass

import numpy as np

from ....core.values import Array, Integers, Mask
from ..system import System, per_system
from .costs import cost_prices
from .linear import Quantity
from .rows import Rows, rows_of

NO_ROW = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Presolved:
    """`barred_by` and `forced_by` are by [element, stop], and hold the first row that rules a job out or demands it.

    longest[stop] is the most that the row longest_by[stop] lets a stop last. The rows `shared` can still be broken
    by a plan that keeps to all that.
    """

    barred_by: Integers
    forced_by: Integers
    longest: Array
    longest_by: Integers
    shared: Integers

    @property
    def barred(self) -> Mask:
        return self.barred_by != NO_ROW

    @property
    def forced(self) -> Mask:
        return self.forced_by != NO_ROW


@per_system
def presolved(system: System) -> Presolved:
    """One pass of bound tightening: a term may use no more than the slack that its row has at its least."""
    rows = rows_of(system)
    slack = rows.allowed - rows.reach(rows.ranges)[0]
    slack[slack < 0] = np.inf  # no plan meets such a row, and no one job is to blame
    barred_by = np.full(system.shape, NO_ROW)
    forced_by = np.full(system.shape, NO_ROW)
    longest = np.full(system.shape[1], np.inf)
    longest_by = np.full(system.shape[1], NO_ROW)

    row, job, coefficient = _entries(rows, Quantity.REPLACE)
    for by_row, too_much in ((barred_by, coefficient > slack[row]), (forced_by, -coefficient > slack[row])):
        np.minimum.at(by_row.reshape(-1), job[too_much], row[too_much])
    for row_number, stop, per_hour in zip(*_entries(rows, Quantity.DURATION), strict=True):
        if per_hour > 0 and slack[row_number] / per_hour < longest[stop]:
            longest[stop] = slack[row_number] / per_hour
            longest_by[stop] = row_number
    barred_by = np.minimum(barred_by, np.where(system.replace_time[:, None] > longest, longest_by, NO_ROW))
    for row_number, stop, for_any_job in zip(*_entries(rows, Quantity.USED), strict=True):
        if for_any_job > slack[row_number]:
            barred_by[:, stop] = np.minimum(barred_by[:, stop], row_number)

    usable = barred_by == NO_ROW
    narrowed = {
        Quantity.REPLACE: ((forced_by != NO_ROW).ravel(), usable.ravel()),
        Quantity.DURATION: (0.0, np.minimum(longest * (1 - 1e-15), system.longest_stop)),
        Quantity.USED: (0.0, usable.any(axis=0)),
    }
    greatest = rows.reach({**rows.ranges, **narrowed})[1]
    return Presolved(barred_by, forced_by, longest, longest_by, np.flatnonzero(greatest > rows.allowed))


def _entries(rows: Rows, quantity: Quantity) -> tuple[Integers, Integers, Array]:
    """The row, the column and the coefficient of each."""
    if quantity not in rows.terms:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0)
    entries = rows.terms[quantity].tocoo()
    return entries.row, entries.col, entries.data


def shared_limits(system: System) -> list[str]:
    """The keys of all that ties the elements' plans together, beyond the longest job of each stop."""
    keys = rows_of(system).keys(presolved(system).shared)
    if system.staffing.trades:
        keys.append("crews")
    if len(system.additions.variables.names) or _idling_pays(system):
        keys.append("added_cost")
    return keys


def fewer_jobs_never_harm(system: System) -> bool:
    """Whether a job that saves nothing for its own element can always be left out, whatever else is done."""
    rows = rows_of(system)
    shared = presolved(system).shared
    for quantity in (Quantity.REPLACE, Quantity.DURATION, Quantity.USED):
        if (rows.matrix(quantity)[shared].data < 0).any():
            return False
    if rows.matrix(Quantity.LIFE)[shared].nnz:  # any job changes its element's failures
        return False
    return not _idling_pays(system)


def _idling_pays(system: System) -> bool:
    prices = cost_prices(system)
    return bool((prices[Quantity.DURATION] < 0).any() or (prices[Quantity.USED] < 0).any())

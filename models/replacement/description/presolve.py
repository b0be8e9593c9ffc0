"""What the rows say of single jobs and of the stops' lengths, and which rows are left to tie the elements together."""

from dataclasses import dataclass

import numpy as np

from ....core.values import Array, Integers, Mask
from ..system import System, per_system
from .costs import cost_prices
from .linear import ANY_JOB, BY_PERIOD, Quantity
from .rows import Rows, rows_of

NO_ROW = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Presolved:
    """`barred_by` and `forced_by` are by [task, stop], and hold the first row that rules a job out or demands it.

    longest[asset, stop] is the most that the row longest_by[asset, stop] lets it last. The rows `shared` can still
    be broken by a plan that keeps to all that.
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
    stops = system.shape[1]
    barred_by = np.full(system.plan_shape, NO_ROW)
    forced_by = np.full(system.plan_shape, NO_ROW)

    row, job, coefficient = _entries(rows, Quantity.JOB)
    for by_row, too_much in ((barred_by, coefficient > slack[row]), (forced_by, -coefficient > slack[row])):
        np.minimum.at(by_row.reshape(-1), job[too_much], row[too_much])
    longest, longest_by = _longest(system, slack)
    too_long = system.tasks.time[:, None] > longest[system.asset_of_task]
    barred_by = np.minimum(barred_by, np.where(too_long, longest_by[system.asset_of_task], NO_ROW))
    for quantity, sets in system.task_sets.items():
        row, column, for_any_job = _entries(rows, quantity)
        closed = for_any_job > slack[row]
        number, task = sets[column[closed] // stops].nonzero()
        np.minimum.at(barred_by, (task, column[closed][number] % stops), row[closed][number])

    usable = barred_by == NO_ROW
    narrowed = {
        Quantity.JOB: ((forced_by != NO_ROW).ravel(), usable.ravel()),
        Quantity.DURATION: (0.0, np.minimum(longest * (1 - 1e-15), system.longest_stop).ravel()),
        **{quantity: (0.0, (sets @ usable > 0).ravel()) for quantity, sets in system.task_sets.items()},
    }
    greatest = rows.reach({**rows.ranges, **narrowed})[1]
    shared = np.flatnonzero((greatest > rows.allowed) & ~rows.in_graphs)
    return Presolved(barred_by, forced_by, longest, longest_by, shared)


def _longest(system: System, slack: Array) -> tuple[Array, Integers]:
    row, column, per_hour = _entries(rows_of(system), Quantity.DURATION)
    room = np.divide(slack[row], per_hour, out=np.full(len(row), np.inf), where=per_hour > 0)
    longest = np.full(system.longest_stop.size, np.inf)
    np.minimum.at(longest, column, room)
    longest_by = np.full(len(longest), NO_ROW)
    binds = np.isfinite(room) & (room == longest[column])
    np.minimum.at(longest_by, column[binds], row[binds])
    return longest.reshape(system.longest_stop.shape), longest_by.reshape(system.longest_stop.shape)


def _entries(rows: Rows, quantity: Quantity) -> tuple[Integers, Integers, Array]:
    """The row, the column and the coefficient of each."""
    if quantity not in rows.terms:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0)
    entries = rows.terms[quantity].tocoo()
    return entries.row.astype(np.int64), entries.col, entries.data


def shared_limits(system: System) -> list[str]:
    """The keys of all that makes the plant more than replacements which share the longest job of each stop."""
    keys = rows_of(system).keys(presolved(system).shared)
    further = {
        "crews": system.staffing.trades,
        "after": system.by_timetable and system.scheduler.has_precedence,
        "actions": system.tasks.actions,
        "groups": cost_prices(system)[Quantity.SET_UP].any(),
        "assets": len(system.assets) > 1,
        "added_cost": len(system.additions.variables.names) or _idling_pays(system),
    }
    return list(dict.fromkeys([*keys, *(key for key, is_used in further.items() if is_used)]))


def may_drop_jobs(system: System, but_for_caps: bool = False) -> Mask:
    """[element]: whether a job that saves nothing for its own element can always be left out, whatever else is done.

    `but_for_caps` asks the same of all limits other than caps on failures, which any job may help to meet.
    """
    rows = rows_of(system)
    shared = presolved(system).shared
    is_wanted = any((rows.matrix(each)[shared].data < 0).any() for each in (Quantity.DURATION, *ANY_JOB))
    on_paths = {each: rows.matrix(each)[shared].data for each in (*BY_PERIOD, Quantity.LIFE)}
    if but_for_caps:
        on_paths[Quantity.FAILURES] = on_paths[Quantity.FAILURES].clip(max=0)
    has_side_effects = any(coefficients.any() for coefficients in on_paths.values())
    may_drop = np.full(system.shape[0], not (is_wanted or has_side_effects or _idling_pays(system)))
    on_jobs = rows.matrix(Quantity.JOB)[shared]
    may_drop[system.tasks.element[on_jobs.indices[on_jobs.data < 0] // system.shape[1]]] = False
    return may_drop


def length_is_wanted(system: System) -> bool:
    """Whether a user's rule may favour a longer stop. If not, the model by workload relaxes that by timetable."""
    in_rows = (rows_of(system).matrix(Quantity.DURATION).data < 0).any()
    return bool(in_rows or (cost_prices(system)[Quantity.DURATION] < 0).any() or system.additions.nonlinear)


def _idling_pays(system: System) -> bool:
    prices = cost_prices(system)
    return any((prices[each] < 0).any() for each in (Quantity.DURATION, *ANY_JOB))

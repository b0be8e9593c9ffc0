"""What one change to a plan would cost, and which limits it would break: a job dropped, deferred or added.

A change touches one element and at most two stops. So each is a sparse row of differences in the plan's quantities,
and all of them are priced and checked at once, exactly.
"""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers
from ..plant.stop_length import ROUNDING
from .description.completion import completion_of
from .description.costs import cost_prices, downtime_prices
from .description.linear import ANY_JOB, BY_PERIOD, Quantity
from .description.rows import rows_of
from .evaluator import Evaluation
from .histories import NO_JOB, Histories, Jobs, as_columns, jobs_of
from .lengths import longest_jobs, tasks_at, timetable_of, trade_times
from .system import Plan, System

NOT_CHECKED = "not checked"
_SECONDS_OF_SOLVING = 5.0
"""For one list of changes, where each takes a solver."""
_CELLS_AT_ONCE = 1_000_000

Differences = dict[Quantity, sparse.csr_array]
"""[change, column] of each quantity."""


@dataclass(frozen=True)
class Changes:
    """For each change: what it adds to the cost and to the downtime, and the keys of the limits that it breaks."""

    cost: Array
    downtime: Array
    breaks: list[str]


class Alternatives:
    """Each method takes jobs as an array of tasks and one of stops."""

    def __init__(self, system: System, plan: Plan) -> None:
        self._system = system
        self._plan = plan
        self._evaluation = Evaluation(system, plan[None])
        self._jobs = jobs_of(system, plan)
        self._histories = Histories(system, np.arange(system.shape[0]), self._jobs)
        self._wanted = {*cost_prices(system), *downtime_prices(system), *rows_of(system).terms}

    def age(self, tasks: Integers, stops: Integers) -> Array:
        """The effective age on reaching the stop."""
        return self._histories.ages_on_arrival[self._system.tasks.element[tasks], stops]

    def dropped(self, tasks: Integers, stops: Integers) -> Changes:
        return self._of(tasks, [(stops, np.full(len(stops), NO_JOB))])

    def added(self, tasks: Integers, stops: Integers, *, solving: bool = True) -> Changes:
        """In place of any job that the element has there. Without `solving`, what takes a solver is left out."""
        return self._of(tasks, [(stops, tasks)], solving)

    def deferred(self, tasks: Integers, stops: Integers) -> Changes:
        """To the next stop, or NaN at the last. A job that is there already stays, unless a replacement comes."""
        is_last = stops + 1 == self._system.shape[1]
        later = stops + ~is_last
        there = self._jobs[self._system.tasks.element[tasks], later]
        stays = (there != NO_JOB) & (tasks >= self._system.shape[0])
        changes = self._of(tasks, [(stops, np.full(len(stops), NO_JOB)), (later, np.where(stays, there, tasks))])
        return Changes(
            np.where(is_last, np.nan, changes.cost), np.where(is_last, np.nan, changes.downtime), changes.breaks
        )

    def _of(self, tasks: Integers, edits: list[tuple[Integers, Integers]], solving: bool = True) -> Changes:
        """Each edit gives, for each change, a stop and the job that the task's element then has there."""
        cost, downtime = np.empty((2, len(tasks)))
        breaks: list[str] = []
        size = max(_CELLS_AT_ONCE // self._system.shape[1], 1)
        for some in (slice(first, first + size) for first in range(0, len(tasks), size)):
            element = self._system.tasks.element[tasks[some]]
            jobs = self._jobs[element]
            for stops, new in edits:
                jobs[np.arange(len(jobs)), stops[some]] = new[some]
            cost[some], downtime[some], keys = self._judged(element, jobs, solving)
            breaks += map(", ".join, keys)
        return Changes(cost, downtime, breaks)

    def _differences(self, element: Integers, jobs: Jobs, histories: Histories) -> Differences:
        system = self._system
        stops = system.shape[1]

        def matrix(quantity: Quantity, change: Integers, column: Integers, value: Array) -> sparse.csr_array:
            return sparse.csr_array((value.astype(float), (change, column)), shape=(len(jobs), system.sizes[quantity]))

        change, stop = np.nonzero(jobs != self._jobs[element])
        old = self._jobs[element[change], stop].astype(np.int64)
        new = jobs[change, stop].astype(np.int64)
        either = np.r_[old, new]
        is_job = either != NO_JOB
        signs = np.repeat([-1, 1], len(change))
        columns = either * stops + np.tile(stop, 2)
        length = system.asset_of[element[change]] * stops + stop
        differences = {
            Quantity.JOB: matrix(Quantity.JOB, np.tile(change, 2)[is_job], columns[is_job], signs[is_job]),
            Quantity.DURATION: matrix(Quantity.DURATION, change, length, self._lengthening(old, new, length)),
        }
        more_jobs = (new != NO_JOB).astype(int) - (old != NO_JOB)
        for quantity in self._wanted.intersection(ANY_JOB):
            sets = system.task_sets[quantity]
            edit, own = sparse.csr_array(sets.T)[element[change]].nonzero()
            before = (sets @ self._plan)[own, stop[edit]]
            opened = np.sign(before + more_jobs[edit]) - np.sign(before)
            differences[quantity] = matrix(quantity, change[edit], own * stops + stop[edit], opened)
        for quantity in self._wanted.intersection(BY_PERIOD):
            before = self._evaluation.values(quantity).reshape(system.shape)[element]
            differences[quantity] = as_columns(histories.values(quantity) - before, element, system.shape[0])
        if Quantity.LIFE in self._wanted:
            lives = histories.lives(), Histories(system, element, self._jobs[element]).lives()
            now, then = (matrix(Quantity.LIFE, row, column, np.ones(len(row))) for row, column in lives)
            differences[Quantity.LIFE] = now - then
        return differences

    @cached_property
    def _two_longest(self) -> tuple[Array, Array]:
        """[asset and stop]: the time of the longest job, and that of the longest once one such has gone."""
        system = self._system
        longest = longest_jobs(system, self._plan)
        is_longest = self._plan & (system.tasks.time[:, None] == longest[system.asset_of_task])
        is_tied = system.task_sets[Quantity.DOWN] @ is_longest > 1
        return longest.ravel(), np.where(is_tied, longest, longest_jobs(system, self._plan & ~is_longest)).ravel()

    def _lengthening(self, old: Integers, new: Integers, column: Integers) -> Array:
        """What an asset's stop grows by, when one task or none there gives way to another or none."""
        system = self._system
        asset, stop = np.divmod(column, system.shape[1])
        times = np.append(system.tasks.time, 0)
        longest, second = (each[column] for each in self._two_longest)
        longest = np.maximum(np.where((old != NO_JOB) & (times[old] == longest), second, longest), times[new])
        trades = trade_times(system, self._plan)[asset, :, stop]
        for task, sign in ((old, -1), (new, 1)):
            trades[np.arange(len(task)), system.trade_of[task]] += sign * (task != NO_JOB) * system.load[task, stop]
        before = self._evaluation.values(Quantity.DURATION)[0, column]
        after = np.maximum(longest, trades.max(axis=1))
        if system.by_timetable:
            after = np.maximum(after, list(map(self._timetable_length, old, new, asset, stop)))
        return np.where(abs(after - before) < ROUNDING * before, 0, after - before)

    def _timetable_length(self, old: int, new: int, asset: int, stop: int) -> float:
        tasks = {*tasks_at(self._system, self._plan, asset, stop), int(new)} - {old, NO_JOB}
        return timetable_of(self._system, tuple(sorted(tasks)), asset, stop).length

    def _judged(self, element: Integers, jobs: Jobs, solving: bool) -> tuple[Array, Array, list[list[str]]]:
        system = self._system
        rows = rows_of(system)
        histories = Histories(system, element, jobs)
        differences = self._differences(element, jobs, histories)
        cost, downtime = (
            np.sum([differences[each] @ prices[each] for each in sorted(differences.keys() & prices.keys())], axis=0)
            for prices in (cost_prices(system), downtime_prices(system))
        )

        moved = sparse.csr_array((len(cost), len(rows)))
        for quantity in differences.keys() & rows.terms.keys():
            moved += differences[quantity] @ rows.terms[quantity].T
        if system.sizes[Quantity.ADDED]:
            completion = completion_of(system)
            values = self._evaluation.values(Quantity.ADDED)[0]
            knock_on = completion.knock_on(self._evaluation.activity[0], values, moved)
            cost += knock_on @ completion.prices
            moved += knock_on @ completion.matrix.T
        keys = self._broken_keys(moved.tocoo())
        for key, now, before in (
            ("life_limit", histories.overage, self._histories.overage),
            ("most", histories.too_often, self._histories.too_often),
        ):
            for change in np.flatnonzero((now & ~before[element]).any(axis=1)):
                keys[change].append(key)
        if solving:
            self._solve_the_rest(differences[Quantity.JOB], moved, cost, keys)
        return cost, downtime, [list(dict.fromkeys(each)) for each in keys]

    def _broken_keys(self, moved: sparse.coo_array) -> list[list[str]]:
        """Of the rows that each change raises beyond their limits."""
        rows = rows_of(self._system)
        broken = (moved.data > 0) & (self._evaluation.overshoot[0, moved.col] + moved.data > 0)
        keys: list[list[str]] = [[] for _ in range(moved.shape[0])]
        for change, limit in np.unique(np.c_[moved.row[broken], rows.limit_of[moved.col[broken]]], axis=0).tolist():
            keys[change].append(rows.limits[limit].key)
        return keys

    def _solve_the_rest(
        self, jobs: sparse.csr_array, moved: sparse.csr_array, cost: Array, keys: list[list[str]]
    ) -> None:
        """Put right the changes that touch open variables or what is not linear, by evaluating each plan whole."""
        system = self._system
        if system.additions.nonlinear:
            touching = np.arange(len(cost))
        elif system.sizes[Quantity.ADDED]:
            touching = np.unique(moved[:, completion_of(system).open_rows].nonzero()[0])
        else:
            return
        give_up_at = time.monotonic() + _SECONDS_OF_SOLVING
        for change in touching:
            if time.monotonic() > give_up_at:
                cost[change] = np.nan
                keys[change].append(NOT_CHECKED)
                continue
            changed = Evaluation(system, (self._plan + jobs[[change]].toarray().reshape(system.plan_shape) > 0)[None])
            cost[change] = changed.objectives[0, 0] - self._evaluation.objectives[0, 0]
            keys[change] += dict.fromkeys(breach.key for breach in changed.solver_breaches(0))

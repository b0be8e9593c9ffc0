"""What one change to a plan would cost, and which limits it would break: a job dropped, deferred or added.

A change touches two or four arcs and at most two stops. So each is a sparse row of differences in the plan's
quantities, and all of them are priced and checked at once, exactly.
"""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers
from .description.arcs import arcs_of
from .description.completion import completion_of
from .description.costs import cost_prices, downtime_prices
from .description.linear import Quantity
from .description.rows import rows_of
from .evaluator import Evaluation, trade_times
from .system import ROUNDING, Plan, System

NOT_CHECKED = "not checked"
_SECONDS_OF_SOLVING = 5.0
"""For one list of changes, where each takes a solver."""

Differences = dict[Quantity, sparse.csr_array]
"""[change, column] of each quantity."""


@dataclass(frozen=True)
class Changes:
    """For each change: what it adds to the cost and to the downtime, and the keys of the limits that it breaks."""

    cost: Array
    downtime: Array
    breaks: list[str]


class Alternatives:
    """Each method takes jobs as an array of elements and one of stops."""

    def __init__(self, system: System, plan: Plan) -> None:
        self._system = system
        self._plan = plan
        self._evaluation = Evaluation(system, plan[None])
        self._duration = self._evaluation.values(Quantity.DURATION)[0]
        stops = system.shape[1]
        # The origin of the life that reaches each stop, and the end of the life that leaves it.
        origins = np.maximum.accumulate(plan * np.arange(1, stops + 1), axis=1)
        self._origin = np.pad(origins, ((0, 0), (1, 0)))[:, :-1]
        ends = np.minimum.accumulate(np.where(plan, np.arange(stops), stops)[:, ::-1], axis=1)[:, ::-1]
        self._end = np.pad(ends, ((0, 0), (0, 1)), constant_values=stops)[:, 1:]

    def age(self, elements: Integers, stops: Integers) -> Array:
        """On reaching the stop."""
        return self._system.start_age[elements, self._origin[elements, stops], stops]

    def dropped(self, elements: Integers, stops: Integers) -> Changes:
        return self._judged(self._moved(elements, stops, drop=True, add_at=None))

    def added(self, elements: Integers, stops: Integers, *, solving: bool = True) -> Changes:
        """Without `solving`, the additions that take a solver are left out."""
        return self._judged(self._moved(elements, stops, drop=False, add_at=stops), solving)

    def deferred(self, elements: Integers, stops: Integers) -> Changes:
        """To the next stop, where it merges with any job that the element has there. NaN at the last stop."""
        changes = Changes(np.full(len(stops), np.nan), np.full(len(stops), np.nan), [""] * len(stops))
        possible = stops + 1 < self._system.shape[1]
        merges = self._end[elements, stops] == stops + 1
        for chosen, later in ((possible & merges, None), (possible & ~merges, stops[possible & ~merges] + 1)):
            found = self._judged(self._moved(elements[chosen], stops[chosen], drop=True, add_at=later))
            changes.cost[chosen] = found.cost
            changes.downtime[chosen] = found.downtime
            for number, keys in zip(np.flatnonzero(chosen), found.breaks, strict=True):
                changes.breaks[number] = keys
        return changes

    def _moved(self, elements: Integers, stops: Integers, *, drop: bool, add_at: Integers | None) -> Differences:
        """The jobs are dropped, or else are not in the plan; and others come between the same neighbours, or none."""
        system = self._system
        nodes = system.shape[1] + 1
        origin = self._origin[elements, stops]
        end = self._end[elements, stops]
        parts: list[tuple[Quantity, Integers, Array | int]] = []
        for sign, at in ((-1, stops if drop else None), (1, add_at)):
            lives = [(origin, end)] if at is None else [(origin, at), (at + 1, end)]
            parts += [(Quantity.LIFE, (elements * nodes + first) * nodes + last, sign) for first, last in lives]
            if at is not None:
                jobs_otherwise = self._plan.sum(axis=0)[at] - (sign < 0)
                parts.append((Quantity.REPLACE, elements * system.shape[1] + at, sign))
                parts.append((Quantity.DURATION, at, self._lengthening(elements, at, sign)))
                parts.append((Quantity.USED, at, sign * (jobs_otherwise == 0)))
        differences: Differences = {}
        for quantity, columns, values in parts:
            entries = np.broadcast_to(values, len(stops)).astype(float), (np.arange(len(stops)), columns)
            matrix = sparse.csr_array(entries, shape=(len(stops), system.sizes[quantity]))
            differences[quantity] = differences[quantity] + matrix if quantity in differences else matrix
        return differences

    @cached_property
    def _two_longest(self) -> Array:
        """[second longest or longest job, stop]"""
        times = self._plan * self._system.replace_time[:, None]
        return np.sort(np.pad(times, ((0, 1), (0, 0))), axis=0)[-2:]

    def _lengthening(self, elements: Integers, stops: Integers, sign: int) -> Array:
        """What a stop's length changes by when the job joins it (+1) or leaves it (-1)."""
        system = self._system
        own = system.replace_time[elements]
        second, longest = self._two_longest[:, stops]
        longest = np.maximum(longest, own) if sign > 0 else np.where(own == longest, second, longest)
        trades = trade_times(system, self._plan)[:, stops] + sign * system.load[:, elements, stops]
        longer = np.maximum(longest, trades.max(axis=0, initial=0)) - self._duration[stops]
        return np.where(abs(longer) < ROUNDING * self._duration[stops], 0, longer)

    def _judged(self, differences: Differences, solving: bool = True) -> Changes:
        system = self._system
        arcs = arcs_of(system)
        rows = rows_of(system)
        lives = differences[Quantity.LIFE]
        cost = lives @ arcs.cost.ravel()  # an arc's cost includes its job's
        downtime = lives @ arcs.downtime.ravel()
        for quantity in (Quantity.DURATION, Quantity.USED):
            cost += differences[quantity] @ cost_prices(system)[quantity]
            downtime += differences[quantity] @ downtime_prices(system)[quantity]

        moved = sparse.csr_array((len(cost), len(rows)))
        for quantity in differences.keys() & rows.terms.keys():
            moved += differences[quantity] @ rows.terms[quantity].T
        if system.sizes[Quantity.ADDED]:
            completion = completion_of(system)
            values = self._evaluation.values(Quantity.ADDED)[0]
            knock_on = completion.knock_on(self._evaluation.activity[0], values, moved)
            cost += knock_on @ completion.prices
            moved += knock_on @ completion.matrix.T
        keys = self._broken_keys(moved.tocoo(), lives.maximum(0) @ arcs.overage.ravel() > 0)
        if solving:
            self._solve_the_rest(differences[Quantity.REPLACE], moved, cost, keys)
        return Changes(cost, downtime, [", ".join(each) for each in keys])

    def _broken_keys(self, moved: sparse.coo_array, too_old: np.ndarray) -> list[list[str]]:
        """Of the rows that each change raises beyond their limits."""
        rows = rows_of(self._system)
        broken = (moved.data > 0) & (self._evaluation.overshoot[0, moved.col] + moved.data > 0)
        keys: list[list[str]] = [[] for _ in too_old]
        for change, limit in np.unique(np.c_[moved.row[broken], rows.limit_of[moved.col[broken]]], axis=0).tolist():
            keys[change].append(rows.limits[limit].key)
        for change in np.flatnonzero(too_old):
            keys[change].append("life_limit")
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
            changed = Evaluation(system, (self._plan + jobs[[change]].toarray().reshape(system.shape) > 0)[None])
            cost[change] = changed.objectives[0, 0] - self._evaluation.objectives[0, 0]
            keys[change] += dict.fromkeys(breach.key for breach in changed.solver_breaches(0))

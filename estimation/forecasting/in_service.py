"""The items in service at the end of the records, and their failures under one law for each mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.values import Array
from ..data.covariates import terms_at
from ..data.histories import Histories, Indices
from ..data.records import EventLog, Lifetimes
from ..hazards.mean_life import remaining_lives
from .laws import Law, Laws

_MOST_FAILURES_OF_A_UNIT = 2000


@dataclass(frozen=True)
class InService:
    """Rows of `count` like items. `terms` are their covariates less the typical ones, by coefficient and row.

    The survivors of a lifetime table have an `age`. The units of a log are in `cycle` of each mode's `histories`.
    """

    labels: NDArray[Any]
    count: Array
    terms: Array
    age: Array
    histories: Sequence[Histories] = ()
    cycles: Sequence[Indices] = ()

    @classmethod
    def of(cls, data: EventLog | Lifetimes, laws: Laws, histories: Sequence[Histories]) -> Self:
        if isinstance(data, Lifetimes):
            rows = np.flatnonzero(data.in_service)
            labels = rows + 1 if data.labels is None else data.labels[rows]
            found = {"count": data.count[rows], "age": data.time[rows]}
            histories = ()
            cycles = []
        else:
            rows = np.unique(data.unit)
            serving = np.ones(len(rows), dtype=bool) if data.retired is None else ~data.retired[rows]
            rows = rows[serving]
            labels = np.array(data.unit_names, dtype=object)[rows]
            found = {"count": np.ones(len(rows)), "age": np.zeros(len(rows))}
            cycles = [np.flatnonzero(np.append(np.diff(each.unit), 1))[serving] for each in histories]
        terms = terms_at(laws.candidate.covariates, {name: column[rows] for name, column in data.covariates.items()})
        terms = terms.reshape(len(laws.centre), len(rows)) - laws.centre[:, None]
        return cls(labels, terms=terms, histories=histories, cycles=cycles, **found)

    def among(self, rows: Indices, count: Array) -> Self:
        cycles = [each[rows] for each in self.cycles]
        return replace(
            self, labels=self.labels[rows], count=count, terms=self.terms[:, rows], age=self.age[rows], cycles=cycles
        )

    def ages(self, mode: int, law: Law) -> tuple[Array, Array]:
        """The age just after the last PM or repair, and the time since then."""
        if not self.histories:
            return np.zeros(len(self.age)), self.age
        histories = self.histories[mode]
        cycles = self.cycles[mode]
        return histories.opening_ages(law.pm, law.repair)[cycles], histories.leave[cycles]

    def pace(self, law: Law) -> Array:
        """How much faster than a typical item each row ages."""
        return np.exp(-np.clip(law.coefficients @ self.terms, -300, 300))

    def remaining_lives(self, laws: Mapping[int, Law]) -> Array:
        """By row, the mean time to its next failure in any of these modes."""
        ages = np.array([sum(self.ages(mode, law)) for mode, law in laws.items()])
        paces = np.array([self.pace(law) for law in laws.values()])
        return remaining_lives([law.hazard for law in laws.values()], ages, paces)

    def by_step(self, laws: Sequence[Law], times: Array) -> Array:
        """One item's expected failures up to each time, by mode, time and row. A log's repairs are minimal."""
        later = np.append(0, times)[:, None]
        with np.errstate(all="ignore"):
            levels = np.array(
                [
                    law.hazard.cumulative((sum(self.ages(at, law)) + later) * self.pace(law))
                    for at, law in enumerate(laws)
                ]
            )
            rises = np.where(levels[:, 1:] < 1e200, np.maximum(np.diff(levels, axis=1), 0), 1e200)
        if not self.histories:
            # An item fails once, and within a step each mode takes its share of the hazard.
            whole = np.maximum(rises.sum(axis=0), 1e-300)
            before = np.vstack([np.zeros(len(self.count)), whole[:-1].cumsum(axis=0)])
            rises *= np.exp(-before) * -np.expm1(-whole) / whole
        return rises.cumsum(axis=1)

    def simulated(
        self, laws: Sequence[Law], period: float, runs: int, rng: Generator
    ) -> tuple[Indices, Indices, Array]:
        """Where repairs change the age: each failure's mode, its row plus the run times the rows, and its time."""
        size = len(self.count) * runs
        states = [self.ages(mode, law) for mode, law in enumerate(laws)]
        settled, since = (np.tile([state[part] for state in states], runs) for part in (0, 1))
        paces = np.tile([self.pace(law) for law in laws], runs)
        path = np.arange(size)
        clock = np.zeros(size)
        found = []
        for _ in range(_MOST_FAILURES_OF_A_UNIT):
            ages = (settled + since) * paces
            with np.errstate(all="ignore"):
                reached = [
                    law.hazard.age_at(law.hazard.cumulative(age) + rng.exponential(size=len(path)))
                    for law, age in zip(laws, ages, strict=True)
                ]
                waits = np.nan_to_num((reached - ages) / paces, nan=0.0)
            wait = waits.min(axis=0)
            going = clock + wait <= period
            path = path[going]
            clock = (clock + wait)[going]
            paces = paces[:, going]
            found.append((waits.argmin(axis=0)[going], path, clock))
            if not len(path):
                modes, paths, times = map(np.concatenate, zip(*found, strict=True))
                return modes, paths, times
            gaps = zip(laws, settled[:, going], (since + wait)[:, going], strict=True)
            settled = np.array([law.repair.age_after(age, gap) if law.repair else age + gap for law, age, gap in gaps])
            since = np.zeros_like(settled)
        raise InputError(f"a unit would fail over {_MOST_FAILURES_OF_A_UNIT:,} times in the period; give a shorter one")

"""Covariates z multiply every life by exp(sum of b * z). A text gives one z, 0 or 1, for each level but the first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, suggestion
from ...core.foreign import Symbolic
from ...core.values import Array
from ...core.wording import listed, quoted
from .acceleration import Acceleration
from .records import EventLog, Lifetimes
from .saved import Saved

MOST_LEVELS = 100
Values = Mapping[str, Any]
"""By covariate: one number or level, or an array of them."""


class Covariate(Saved):
    """A text with its `levels` in alphabetical order, or a number with its range and mean in the records.

    Under a `law`, z is a function of the number, and the `mean` is the number at the mean of z.
    """

    name: str
    levels: tuple[str, ...] = ()
    low: float = 0
    high: float = 0
    mean: float = 0
    law: Acceleration | None = None

    @property
    def column(self) -> str:
        return self.law.column if self.law else self.name

    def term(self, values: Symbolic) -> Symbolic:
        return self.law.term(values) if self.law else values

    @property
    def terms(self) -> list[str]:
        """The names of its coefficients."""
        return [f"{self.name}={level}" for level in self.levels[1:]] if self.levels else [self.name]

    def checked(self, value: Any) -> float | str:
        """A user's value as a level or a number."""
        if self.levels:
            alike = [level for level in self.levels if level.casefold() == str(value).strip().casefold()]
            if not alike:
                known = suggestion(str(value), self.levels)
                raise InputError(f"the covariate {quoted(self.name)} has no level {quoted(value)}; {known}")
            return value if value in alike else alike[0]
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"the covariate {quoted(self.name)} is a number, and {quoted(value)} is not")
        if self.law and number <= self.law.least:
            raise InputError(
                f"the covariate {quoted(self.name)} needs a value above {self.law.least:g}, not {number:g}"
            )
        return number


def by_name(covariates: Sequence[Covariate], given: Values) -> dict[str, Any]:
    """A value may be given under the covariate's name, or under its column's."""
    columns = {each.column for each in covariates}
    of_columns = {each.name: given[each.column] for each in covariates if each.column in given}
    return of_columns | {name: value for name, value in given.items() if name not in columns}


def typical(covariates: Sequence[Covariate]) -> dict[str, float | str]:
    """The mean of each number, and the first level of each text."""
    return {each.name: each.levels[0] if each.levels else each.mean for each in covariates}


def terms_at(covariates: Sequence[Covariate], values: Values) -> Array:
    """z, with one row for each coefficient."""
    rows: list[Any] = []
    for each in covariates:
        rows += (
            [values[each.name] == level for level in each.levels[1:]] if each.levels else [each.term(values[each.name])]
        )
    return np.array(rows, dtype=float)


def at_common_ages(data: EventLog | Lifetimes, stretch: Array) -> EventLog | Lifetimes:
    """The records without covariates, each item's or unit's times divided by how much longer its lives are."""
    if isinstance(data, EventLog):
        return replace(data, time=data.time / stretch[data.unit], covariates={})
    earliest = None if data.earliest is None else data.earliest / stretch
    return replace(data, time=data.time / stretch, entry=data.entry / stretch, earliest=earliest, covariates={})


@dataclass(frozen=True)
class Design:
    """`matrix` is (z - centre) / spread, by coefficient and cycle. On that scale all are searched alike."""

    covariates: tuple[Covariate, ...]
    matrix: Array
    centre: Array
    spread: Array

    @property
    def terms(self) -> list[str]:
        return [term for covariate in self.covariates for term in covariate.terms]


def design_of(values: Values, laws: Mapping[str, Acceleration], weight: Array, failed_in: NDArray[np.intp]) -> Design:
    """`values` are by cycle. Raises InputError where the records cannot tell what a covariate does."""
    covariates = tuple(_described(name, column, laws.get(name), weight, failed_in) for name, column in values.items())
    matrix = terms_at(covariates, values)
    centre = matrix @ weight / weight.sum()
    matrix -= centre[:, None]
    spread = np.sqrt(np.einsum("ti,ti,i->t", matrix, matrix, weight) / weight.sum())
    matrix /= spread[:, None]
    design = Design(covariates, matrix, centre, spread)
    if tied := _collinear(matrix, design.terms):
        raise InputError(f"the covariates {tied} are collinear: one follows from the rest; leave one of them out")
    failures = matrix[:, failed_in]
    if tied := _collinear(failures - failures.mean(axis=1, keepdims=True), design.terms):
        raise InputError(f"the failures do not vary enough in {tied} to show an effect; leave a covariate out")
    return design


def _described(
    name: str, values: NDArray[Any], law: Acceleration | None, weight: Array, failed_in: NDArray[np.intp]
) -> Covariate:
    about = f"the covariate {quoted(name)}"
    if (values == values[0]).all():
        shown = f"{values[0]:g}" if values.dtype.kind == "f" else quoted(values[0])
        raise InputError(f"{about} is constant ({shown} throughout), so its effect cannot be estimated; leave it out")
    if values.dtype.kind == "f":
        mean = law.value_at(np.average(law.term(values), weights=weight)) if law else np.average(values, weights=weight)
        return Covariate(name=name, low=values.min(), high=values.max(), mean=mean, law=law)
    levels = sorted(set(values), key=lambda level: (level.casefold(), level))
    if len(levels) > MOST_LEVELS:
        raise InputError(f"{about} has {len(levels):,} levels, over the limit of {MOST_LEVELS}; merge some")
    if idle := sorted(set(levels) - set(values[failed_in])):
        raise InputError(
            f"{about} has no failures at {listed([*map(quoted, idle)])}, so the likelihood has no maximum: life there "
            "could be endless; merge such a level with another, or pick the others with `where`"
        )
    return Covariate(name=name, levels=tuple(levels))


def _collinear(centred: Array, terms: Sequence[str]) -> str:
    """The terms in some combination that does not vary, if there is one."""
    sizes, directions = np.linalg.eigh(centred @ centred.T / centred.shape[1])
    tied = [quoted(term) for term, share in zip(terms, directions[:, 0], strict=True) if abs(share) > 1e-3]
    return listed(tied) if sizes[0] < 1e-10 else ""

"""Arrays of linear expressions in a plan's quantities, so that a limit or a cost can be written as its equation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....core.values import Array, Integers


class Quantity(StrEnum):
    """What follows from a plan. Each is a flat array, whose positions are called columns."""

    REPLACE = "replace"
    """[element, stop]: 1 for a replacement."""
    DURATION = "duration"
    """[stop]: its length."""
    USED = "used"
    """[stop]: 1 if it has a job."""
    FAILURES = "failures"
    """[element, period]: the expected failures."""
    PRESENT_FAILURES = "present_failures"
    """The same, with each failure discounted from the moment when it comes."""
    LIFE = "life"
    """[element, origin, end]: 1 for an arc on the element's path."""
    ADDED = "added"
    """[variable]: the added variables, at their cheapest values for the plan."""


class Terms(NamedTuple):
    """Each adds coefficient x column to one cell of an amount. Cells are counted as in a flattened array."""

    cell: Integers
    column: Integers
    coefficient: Array


@dataclass(frozen=True, eq=False)
class Amount:
    """`axes` gives each axis its name and its labels. Arithmetic and comparisons work cell by cell, as in NumPy.

    A `name` is that of the Pyomo expression which holds the amount.
    """

    axes: Mapping[str, Sequence[Any]]
    terms: Mapping[Quantity, Terms]
    name: str | None = None

    __array_ufunc__ = None  # so that array * amount comes to __rmul__

    @classmethod
    def of(cls, quantity: Quantity, axes: Mapping[str, Sequence[Any]]) -> Amount:
        columns = np.arange(math.prod(map(len, axes.values())))
        return cls(axes, {quantity: Terms(columns, columns, np.ones(len(columns)))})

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def named(self, name: str) -> Amount:
        return replace(self, name=name)

    def labels(self, cell: int) -> dict[str, Any]:
        """Where a cell is, by axis."""
        places = map(int, np.unravel_index(cell, self.shape))
        return {axis: labels[place] for (axis, labels), place in zip(self.axes.items(), places, strict=True)}

    def at(self, values: Callable[[Quantity], Array]) -> Array:
        """Its cells for one plan, given that plan's values of any quantity."""
        total = np.zeros(math.prod(self.shape))
        for quantity, terms in self.terms.items():
            total += np.bincount(terms.cell, terms.coefficient * values(quantity)[terms.column], len(total))
        return total.reshape(self.shape)

    def sum(self, *axes: str) -> Amount:
        """Over these axes, or over all."""
        kept = {axis: labels for axis, labels in self.axes.items() if axes and axis not in axes}
        sizes = [len(labels) if axis in kept else 1 for axis, labels in self.axes.items()]
        new_cell = self._by_cell(np.arange(math.prod(sizes)).reshape(sizes))
        return Amount(kept, {key: terms._replace(cell=new_cell[terms.cell]) for key, terms in self.terms.items()})

    def __mul__(self, factor: ArrayLike) -> Amount:
        factors = self._by_cell(factor)
        scaled = {
            quantity: terms._replace(coefficient=terms.coefficient * factors[terms.cell])
            for quantity, terms in self.terms.items()
        }
        return Amount(self.axes, scaled)

    __rmul__ = __mul__

    def __add__(self, other: Amount) -> Amount:
        if list(self.axes) != list(other.axes):
            raise ValueError(f"an amount by {list(self.axes)} cannot be added to one by {list(other.axes)}")
        terms = {**self.terms, **other.terms}
        for quantity in self.terms.keys() & other.terms.keys():
            pairs = zip(self.terms[quantity], other.terms[quantity], strict=True)
            terms[quantity] = Terms._make(map(np.concatenate, pairs))
        return Amount(self.axes, terms)

    def __sub__(self, other: Amount) -> Amount:
        return self + other * -1

    def __le__(self, most: ArrayLike) -> Condition:
        return self.between(-np.inf, most)

    def __ge__(self, least: ArrayLike) -> Condition:
        return self.between(least, np.inf)

    def __eq__(self, value: ArrayLike) -> Condition:  # type: ignore[override]
        return self.between(value, value)

    def between(self, least: ArrayLike, most: ArrayLike) -> Condition:
        return Condition(self, self._by_cell(least).astype(float), self._by_cell(most).astype(float))

    def _by_cell(self, values: ArrayLike) -> NDArray[Any]:
        return np.broadcast_to(values, self.shape).ravel()


@dataclass(frozen=True, eq=False)
class Condition:
    """Each cell of the amount lies from least[cell] to most[cell]. Where both are infinite, it is not in force."""

    amount: Amount
    least: Array
    most: Array

    def where(self, mask: NDArray[np.bool_]) -> Condition:
        """In force at these cells only."""
        chosen = np.broadcast_to(mask, self.amount.shape).ravel()
        return Condition(self.amount, np.where(chosen, self.least, -np.inf), np.where(chosen, self.most, np.inf))

    @property
    def cells_in_force(self) -> Integers:
        return np.flatnonzero(np.isfinite(self.least) | np.isfinite(self.most))


Wording = str | Callable[..., str]
"""A format string, or a function of the same keywords: a cell's labels by axis, `amount`, `limit` and `title`."""


@dataclass(frozen=True, eq=False)
class Limit:
    """A condition on plans, with the words for it.

    `broken` is said of a plan that breaks it. `bars` is said of an element whose job would break it even alone, and
    also gets `element`, `place` and the `unit` of time. `name` is that of its Pyomo constraint, and `key` what a
    planner calls it, if that is something else.
    """

    condition: Condition
    broken: Wording = "{title} is broken: it comes to {amount:g}"
    bars: Wording = "is ruled out {place} by {title}"
    name: str = ""
    key: str = ""

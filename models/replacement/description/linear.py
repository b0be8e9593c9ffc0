"""Arrays of linear expressions in a plan's quantities, so that a limit or a cost can be written as its equation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ....core.values import Array, Integers


class Quantity(StrEnum):
    """What follows from a plan. Each is a flat array, whose positions are called columns."""

    JOB = "job"
    """[task, stop]: 1 for a replacement or an action that is done."""
    DURATION = "duration"
    """[asset, stop]: its length."""
    USED = "used"
    """[stop]: 1 if it has a job."""
    DOWN = "down"
    """[asset, stop]: 1 if it has a job."""
    SET_UP = "set_up"
    """[group, stop]: 1 if it has a job."""
    FAILURES = "failures"
    """[element, period]: the expected failures."""
    PRESENT_FAILURES = "present_failures"
    """The same, with each failure discounted from the moment when it comes."""
    END_VALUE = "end_values"
    """[element, period]: its end value in the last period, not discounted, and 0 in the others."""
    LIFE = "life"
    """[element, origin, end]: 1 for a life from one replacement to the next."""
    ADDED = "added"
    """[variable]: the added variables, at their cheapest values for the plan."""


ANY_JOB = (Quantity.USED, Quantity.DOWN, Quantity.SET_UP)
"""The quantities that say whether any of some tasks is done at a stop."""
BY_PERIOD = (Quantity.FAILURES, Quantity.PRESENT_FAILURES, Quantity.END_VALUE)
"""The quantities that follow from an element's state as a period begins."""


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
    def of(cls, quantity: Quantity, axes: Mapping[str, Sequence[Any]], first: int = 0) -> Amount:
        """One column for each cell, from the `first` on."""
        cells = np.arange(math.prod(map(len, axes.values())))
        return cls(axes, {quantity: Terms(cells, first + cells, np.ones(len(cells)))})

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

    def combined(self, axis: str, labels: Sequence[Any], matrix: sparse.csr_array) -> Amount:
        """With a new first axis in place of its own: matrix[new, old] times this amount."""
        axes = {axis: labels, **dict(list(self.axes.items())[1:])}
        spread = sparse.csc_array(sparse.kron(matrix, sparse.eye_array(math.prod(self.shape[1:])), format="csc"))
        combined = {}
        for quantity, terms in self.terms.items():
            entries = spread[:, terms.cell].tocoo()
            coefficients = entries.data * terms.coefficient[entries.col]
            combined[quantity] = Terms(entries.row.astype(np.int64), terms.column[entries.col], coefficients)
        return Amount(axes, combined)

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
        """The values may have an axis of assets, where the one plant's amounts have none."""
        return np.broadcast_to(values, (1, *self.shape)).ravel()


@dataclass(frozen=True, eq=False)
class Condition:
    """Each cell of the amount lies from least[cell] to most[cell]. Where both are infinite, it is not in force."""

    amount: Amount
    least: Array
    most: Array

    def where(self, mask: NDArray[np.bool_]) -> Condition:
        """In force at these cells only."""
        chosen = np.broadcast_to(mask, (1, *self.amount.shape)).ravel()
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
    planner calls it, if that is something else. `title` names one cell of it, where its key and its place will not
    do. One that is `in_graphs` is kept by every path through its element's graph.
    """

    condition: Condition
    broken: Wording = "{title} is broken: it comes to {amount:g}"
    bars: Wording = "is ruled out {place} by {title}"
    name: str = ""
    key: str = ""
    title: Wording = ""
    in_graphs: bool = False

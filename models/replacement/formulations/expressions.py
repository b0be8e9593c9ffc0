"""The declared amounts and limits of a plant, written out as Pyomo expressions and constraints."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers
from ..description.linear import Amount, Limit, Quantity
from ..system import System
from .jobs import variables_of

FailureSum = Callable[[Quantity, Integers, Array], Any]
"""A formulation's expression for a sum of coefficient x column, of a quantity by period."""


def linear_sum(parts: list[Any], columns: Integers, coefficients: Array) -> PyomoComponent:
    terms = zip(columns.tolist(), coefficients.tolist(), strict=True)
    return pyo.quicksum(coefficient * parts[column] for column, coefficient in terms)


def _indices(amount: Amount) -> list[PyomoComponent]:
    """Each cell's index in Pyomo."""
    parts = ([label if isinstance(label, tuple) else (label,) for label in axis] for axis in amount.axes.values())
    indices = (sum(labels, ()) for labels in product(*parts))
    return [index[0] if len(index) == 1 else index or None for index in indices]


class Writer:
    """Writes into a model that has the variables of its jobs and stops."""

    def __init__(self, model: PyomoComponent, system: System, failure_sum: FailureSum) -> None:
        self._model = model
        self._failure_sum = failure_sum
        self._variables = variables_of(model, system)

    def cells(self, amount: Amount, cells: Integers | None = None) -> list[PyomoComponent]:
        """An expression for each of these cells, or for all."""
        cells = np.arange(np.prod(amount.shape, dtype=int)) if cells is None else cells
        sums: list[Any] = [0] * len(cells)
        for quantity, terms in amount.terms.items() if len(cells) else ():
            order = np.argsort(terms.cell, kind="stable")
            spans = terms.cell[order].searchsorted([cells, cells + 1]).T
            for number, (first, last) in enumerate(spans.tolist()):
                own = order[first:last]
                sums[number] += self._sum(quantity, terms.column[own], terms.coefficient[own])
        return sums

    def _sum(self, quantity: Quantity, columns: Integers, coefficients: Array) -> PyomoComponent:
        if quantity in self._variables:
            return linear_sum(self._variables[quantity], columns, coefficients)
        return self._failure_sum(quantity, columns, coefficients)

    def define(self, expression: PyomoComponent, amount: Amount) -> None:
        """Give a named expression, which is indexed as the amount is, its meaning."""
        for index, value in zip(_indices(amount), self.cells(amount), strict=True):
            expression[index].set_value(value)

    def add_limit(self, limit: Limit) -> None:
        """The constraint has an index wherever the limit is in force."""
        amount = limit.condition.amount
        cells = limit.condition.cells_in_force
        every_index = _indices(amount) if len(cells) else []
        indices = [every_index[cell] for cell in cells]
        named = amount.name and self._model.component(amount.name)
        bodies = self.cells(amount, cells) if named is None else [named[index] for index in indices]
        relations = {
            index: _relation(body, limit.condition.least.item(cell), limit.condition.most.item(cell))
            for index, body, cell in zip(indices, bodies, cells, strict=True)
        }
        if amount.axes:
            constraint = pyo.Constraint(indices, rule=relations)
        else:
            constraint = pyo.Constraint(expr=relations.get(None, pyo.Constraint.Skip))
        self._model.add_component(limit.name, constraint)


def _relation(body: PyomoComponent, least: float, most: float) -> PyomoComponent:
    if isinstance(body, int | float):  # as for a spare that no early stop can use
        return pyo.Constraint.Skip if least <= body <= most else pyo.Constraint.Infeasible
    if least == most:
        return body, most
    return least if np.isfinite(least) else None, body, most if np.isfinite(most) else None

"""Pyomo expressions as a matrix, constants and whatever is not linear."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import expr as nodes
from scipy import sparse

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.values import Array
from ....models.pyomo_state import generate_standard_repn


class Terms:
    """Row `i` is `matrix[i] @ x + constant[i] + nonlinear.get(i, 0)`. Fixed variables count as constants.

    `owners` are the constraints or objectives that the expressions come from.
    """

    def __init__(
        self,
        expressions: Sequence[PyomoComponent],
        owners: Sequence[PyomoComponent],
        variables: Sequence[PyomoComponent],
    ) -> None:
        self.owners = owners
        self._variables = variables
        rows = [standard_form(expression, owner) for expression, owner in zip(expressions, owners, strict=True)]
        column = {id(variable): number for number, variable in enumerate(variables)}
        for variable in (each for row in rows for each in (*row.linear_vars, *row.nonlinear_vars)):
            if id(variable) not in column:
                raise InputError(
                    f'the variable "{variable.name}" is not part of the model; pass the model that holds it'
                )
        entries = [coefficient for row in rows for coefficient in row.linear_coefs]
        columns = [column[id(variable)] for row in rows for variable in row.linear_vars]
        starts = np.cumsum([0, *(len(row.linear_vars) for row in rows)])
        self.matrix = sparse.csr_array((entries, columns, starts), shape=(len(rows), len(variables)), dtype=float)
        self.constant = np.array([row.constant for row in rows], dtype=float)
        self.nonlinear = {number: row.nonlinear_expr for number, row in enumerate(rows) if not row.is_linear()}
        self._inside = {row: [column[id(each)] for each in rows[row].nonlinear_vars] for row in self.nonlinear}
        self._all_inside = sorted({each for inside in self._inside.values() for each in inside})
        for row in np.flatnonzero(~np.isfinite(abs(self.matrix).sum(axis=1) + self.constant)).tolist():
            raise InputError(f'"{owners[row].name}" has a coefficient that is not a finite number')

    def at(self, x: Array) -> tuple[Array, Array]:
        """Each row's value without its constant, NaN where it has none, and the sum of its terms' sizes."""
        values = self.matrix @ x
        sizes = abs(self.matrix) @ np.abs(x)
        for column in self._all_inside:
            self._variables[column].set_value(float(x[column]), skip_validation=True)
        for row, expression in self.nonlinear.items():
            try:
                value, size = _value_and_size(expression)
            except (ArithmeticError, ValueError, TypeError):
                value = math.nan
                size = 0.0
            values[row] += value
            sizes[row] += size
        return values, sizes

    def entries(self, row: int) -> tuple[NDArray[np.intp], Array]:
        """A row's columns, and the sizes of their coefficients; 1 stands for that of a nonlinear term."""
        part = slice(*self.matrix.indptr[row : row + 2])
        inside = self._inside.get(row, [])
        columns = np.r_[self.matrix.indices[part], inside].astype(np.intp)
        return columns, np.r_[np.abs(self.matrix.data[part]), np.ones(len(inside))]

    def involve(self, columns: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether each row has any of these columns."""
        found = np.asarray(abs(self.matrix) @ columns > 0)
        for row, inside in self._inside.items():
            found[row] |= columns[inside].any()
        return found

    def expression(self, row: int) -> PyomoComponent:
        """The row as a Pyomo expression, without its constant."""
        part = slice(*self.matrix.indptr[row : row + 2])
        terms = zip(self.matrix.data[part].tolist(), self.matrix.indices[part], strict=True)
        return sum(coefficient * self._variables[column] for coefficient, column in terms) + self.nonlinear.get(row, 0)


def standard_form(expression: PyomoComponent, owner: PyomoComponent) -> Any:
    """Pyomo's split into a constant, linear terms and the rest."""
    try:
        return generate_standard_repn(expression, quadratic=False)
    except (ArithmeticError, ValueError, TypeError) as error:
        raise InputError(
            f'"{owner.name}" cannot be read; has every parameter and fixed variable in it a value? ({error})'
        ) from None


def _value_and_size(expression: PyomoComponent) -> tuple[float, float]:
    """The size is that of the terms of the outermost sums, which may cancel in the value."""
    value = 0.0
    size = 0.0
    pending = [(1.0, expression)]
    while pending:
        factor, node = pending.pop()
        if isinstance(node, nodes.SumExpression):
            pending += [(factor, term) for term in node.args]
        elif isinstance(node, nodes.NegationExpression):
            pending.append((-factor, node.arg(0)))
        elif isinstance(node, nodes.ProductExpression) and type(node.arg(0)) in nodes.native_numeric_types:
            pending.append((factor * node.arg(0), node.arg(1)))
        else:
            term = factor * float(nodes.evaluate_expression(node))
            value = value + term
            size = size + abs(term)
    return value, size

"""A user's model in numbers, against which every back end's solutions are checked in the user's own units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from scipy import sparse

from ....core.errors import InputError, NotLinearError
from ....core.foreign import PyomoComponent
from ....core.values import Array
from ..problem import Solution, Vector
from ..scale import ROUNDING, Scale
from .objectives import goals, is_whole, linear_scale, sign
from .terms import Terms

FEASIBILITY = 1e-6
"""How far a row with continuous variables may be broken, relative to their terms. Others allow rounding alone."""
_UNIT_PASSES = 5
_WIDE = 1e6
_LOOSE = 100
"""A bound is loose if it is so many times the size that the variable's rows suggest."""
_NO_BOUND = 1e9
_FINER = 1e4
"""A unit may be so many times smaller than the variable's size without harm."""


@dataclass(frozen=True)
class Breach:
    """A row that a solution breaks."""

    terms: Terms
    row: int
    amount: float

    def __str__(self) -> str:
        name = self.terms.owners[self.row].name
        return f'breaks "{name}" by {self.amount:.3g}' if self.amount > 0 else f'leaves "{name}" without a value'


class Program:
    """Reads the model once; after that only its variables' values may change. Nothing here depends on those.

    With `without_constants`, objectives and caps leave out the constants in `offsets`, so that a large one costs no
    precision. Otherwise the offsets are 0.
    """

    def __init__(
        self, model: PyomoComponent, objectives: Iterable[Any] | None = None, without_constants: bool = False
    ) -> None:
        self.goals = goals(model, objectives)
        self._without_constants = without_constants
        self.variables = variables = list(model.component_data_objects(pyo.Var))
        for variable in (each for each in variables if each.fixed and each.value is None):
            raise InputError(f'the variable "{variable.name}" is fixed, but has no value')
        self.integer = np.array([each.is_integer() and not each.fixed for each in variables], dtype=bool)
        self.bounds = _bounds([(each.value,) * 2 if each.fixed else each.bounds for each in variables])
        self.bounds[self.integer] = np.c_[np.ceil(self.bounds[:, 0] - 1e-9), np.floor(self.bounds[:, 1] + 1e-9)][
            self.integer
        ]
        self.continuous = ~self.integer & (self.bounds[:, 0] < self.bounds[:, 1])
        self.discrete = bool(self.integer.any() or not self.continuous.any())
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.rows = Terms([row.body for row in constraints], constraints, variables)
        self.sides = _bounds([(row.lb, row.ub) for row in constraints]) - self.rows.constant[:, None]
        self.units = _units(self.rows.matrix, self.sides, self.bounds, self.integer)

    @cached_property
    def objectives(self) -> Terms:
        """As minimised, and with each continuous variable that an equation defines by integers written out."""
        terms = Terms([sign(goal) * goal.expr for goal in self.goals], self.goals, self.variables)
        rows = self.rows.matrix
        costs = terms.matrix.toarray()
        defining = (self.sides[:, 0] == self.sides[:, 1]) & ((rows != 0) @ self.continuous.astype(int) == 1)
        for row in (row for row in np.flatnonzero(defining) if row not in self.rows.nonlinear):
            part = slice(*rows.indptr[row : row + 2])
            columns = rows.indices[part]
            coefficients = rows.data[part]
            own = self.continuous[columns].argmax()
            factors = costs[:, columns[own]] / coefficients[own]
            costs[:, columns] -= np.outer(factors, coefficients)
            costs[:, columns[own]] = 0
            terms.constant += factors * self.sides[row, 0]
        terms.matrix = sparse.csr_array(costs)
        return terms

    @property
    def offsets(self) -> Array:
        return self.objectives.constant * self._without_constants

    @property
    def constants(self) -> Array:
        """The constants that objectives and caps do include."""
        return self.objectives.constant - self.offsets

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        """That of a nonlinear objective says only whether it is whole."""
        terms = self.objectives
        scales = []
        for row, (goal, real) in enumerate(zip(self.goals, terms.involve(self.continuous), strict=True)):
            if row not in terms.nonlinear:
                scales.append(linear_scale(goal.name, terms.matrix[[row]].toarray()[0], self.units, not real))
            else:
                whole = not real and is_whole(terms.expression(row))
                scales.append(
                    Scale(goal.name, 1.0, 1.0, spacing=1.0, exact=True) if whole else Scale(goal.name, noisy=real)
                )
        return tuple(scales)

    @cached_property
    def wide_row(self) -> str | None:
        """A constraint or objective whose coefficients lie so far apart that tolerances may hide the small ones."""
        ranges = (extremes(sparse.csr_array(self.rows.matrix * units)) for units in (1.0, self.units))
        of_rows = np.max([largest / smallest for smallest, largest in ranges], axis=0)
        spreads = np.r_[of_rows, [scale.largest / scale.spacing for scale in self.scales]]
        wide = np.flatnonzero((spreads > _WIDE) & np.isfinite(spreads))
        return str([*self.rows.owners, *self.goals][wide[0]].name) if len(wide) else None

    def require_linear(self, solver: str) -> None:
        local = "bonmin" if self.integer.any() else "ipopt"
        for terms in (self.rows, self.objectives):
            for row in terms.nonlinear:
                raise NotLinearError(
                    f'{solver} takes linear models only, and "{terms.owners[row].name}" is not linear; use '
                    f'`solver="scip"`, which proves its results, or `solver="{local}"`, which is local'
                )

    def shrink_units(self, ends: Sequence[Solution]) -> bool:
        """Lower the units if they make a term larger than its whole objective is on the front. Says whether it did.

        Bounds and big Ms can suggest such units, and the solver's tolerances would then blur the front.
        """
        sizes = np.max([[end.size(k) for k in range(len(self.goals))] for end in ends], axis=0)
        shares = [
            size / scale.smallest
            for size, scale in zip(sizes, self.scales, strict=True)
            if scale.noisy and ROUNDING * scale.smallest < size < scale.smallest / 2
        ]
        seen = np.abs([end.values for end in ends]).max(axis=0)
        units = np.clip(seen, self.units * min(shares, default=1.0), self.units)
        if not (self.continuous & (units < self.units)).any():
            return False
        self.units = np.where(self.continuous, units, self.units)
        for stale in ("scales", "wide_row"):
            vars(self).pop(stale, None)
        return True

    def rounded(self, values: Array) -> Array:
        return np.clip(np.where(self.integer, values.round(), values), *self.bounds.T) + 0.0

    def solution(self, x: Array, rate: float | None = None) -> Solution:
        values, sizes = self.objectives.at(x)
        return Solution(tuple((values + self.constants).tolist()), x, tuple(sizes.tolist()), rate)

    def breach(self, x: Array, caps: Vector | None = None) -> Breach | None:
        """The constraint that `x` breaks worst, or else the cap."""
        if found := self._worst(self.rows, self.sides, x):
            return found
        if caps is None:
            return None
        return self._worst(self.objectives, np.c_[np.full(len(caps), -np.inf), caps - self.constants], x)

    def _worst(self, terms: Terms, sides: Array, x: Array) -> Breach | None:
        values, sizes = terms.at(x)
        excess = np.maximum(sides[:, 0] - values, values - sides[:, 1])
        # A continuous variable near 0 is no more exact than one of its usual size.
        blurred = abs(terms.matrix) @ (self.continuous * np.maximum(np.abs(x), np.minimum(self.units, 1)))
        if terms.nonlinear:
            curved = np.isin(np.arange(len(values)), list(terms.nonlinear)) & terms.involve(self.continuous)
            blurred += curved * np.maximum(sizes, 1)
        allowed = FEASIBILITY * blurred + ROUNDING * (sizes + np.abs(terms.constant))
        if (excess <= allowed).all():
            return None
        row = int(np.argmax(np.where(excess <= allowed, -np.inf, excess / np.maximum(sizes + allowed, 1e-100))))
        return Breach(terms, row, float(excess[row]))


def extremes(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """The sizes of each row's least and greatest entry; both are 1 in an empty row."""
    row, _, entry = sparse.find(abs(matrix))
    count = matrix.shape[0]
    smallest = np.full(count, np.inf)
    largest = np.zeros(count)
    np.minimum.at(smallest, row, entry)
    np.maximum.at(largest, row, entry)
    return np.where(largest > 0, smallest, 1.0), np.where(largest > 0, largest, 1.0)


def _bounds(pairs: Sequence[tuple[float | None, float | None]]) -> Array:
    bounds = np.array(pairs, dtype=float).reshape(-1, 2)
    return np.where(np.isnan(bounds), [-np.inf, np.inf], bounds)


def _units(rows: sparse.csr_array, sides: Array, bounds: Array, integer: NDArray[np.bool_]) -> Array:
    """A size for each variable, beside which the solver's absolute tolerances are small.

    A large bound often stands for "no limit", so it is a continuous variable's unit only if its rows bear it out: by
    their right-hand sides, and by the terms whose sizes are settled already. Otherwise the unit is 1, unless that is
    far from what those rows suggest, or from the least size that the variable can have.
    """
    row, column, coefficient = sparse.find(rows)
    alone = np.bincount(row)[row] == 1  # a row of one variable is only another bound
    bounds = bounds.copy()
    low, high = np.sort(sides[row[alone]] / coefficient[alone, None]).T
    np.maximum.at(bounds[:, 0], column[alone], low)
    np.minimum.at(bounds[:, 1], column[alone], high)
    largest = np.abs(bounds).max(axis=1)
    least = np.abs(np.clip(0, *bounds.T))

    unit = np.where(~integer & (largest > 0), np.minimum(largest, 1.0), 1.0)
    settled = integer.copy()
    side = np.abs(np.nan_to_num(sides, posinf=0, neginf=0)).max(axis=1)
    for _ in range(_UNIT_PASSES):
        suggested = (abs(rows) @ (unit * settled) + side)[row] / np.abs(coefficient)
        telling = ~alone & ~settled[column] & (suggested > 0)
        high = np.where(settled, 0.0, least)
        low = np.where(high > 0, high, np.inf)
        np.minimum.at(low, column[telling], suggested[telling])
        np.maximum.at(high, column[telling], suggested[telling])
        loose = (high > 0) & (largest > _LOOSE * high)
        borne_out = (high > 0) & ~loose & (largest > 0) & (largest < _NO_BOUND)
        unit[borne_out] = largest[borne_out]
        unit[loose] = np.clip(1.0, low[loose] / _FINER, high[loose])
        settled |= high > 0
    return unit

"""A linear program scaled for HiGHS, so that nothing depends on the model's units and no small entry is lost."""

import math

import highspy
import numpy as np
from scipy import sparse

from ....core.values import Array
from ...pareto.problem import Vector
from ...pareto.subproblems.program import Program, extremes
from ...pareto.subproblems.repair import Branch

_SMALLEST_ENTRY = 1e-9
"""HiGHS drops an entry of this size or less."""
_LARGEST_ENTRY = 1e9
_LARGEST_COST = 1e10


class Matrix:
    """HiGHS sees each variable in its unit, and each row divided by a size at which its least entry still counts."""

    def __init__(self, program: Program) -> None:
        program.require_linear("HiGHS")
        self._program = program
        self._columns = np.arange(len(program.units), dtype=np.int32)
        self._bounds = program.bounds / program.units[:, None]
        self._objectives = program.objectives.matrix.toarray() * program.units
        rows = sparse.csr_array(program.rows.matrix * program.units)
        smallest, largest = extremes(rows)
        size = np.minimum(np.maximum(largest / 1e4, 1), np.minimum(largest, 100 * smallest))
        size = np.maximum(size, largest / _LARGEST_ENTRY)
        self._rows = sparse.csr_array(rows / size[:, None])
        self._sides = program.sides / size[:, None]
        self.doubt = self._drop_tiny_entries()

    def _drop_tiny_entries(self) -> str:
        """Says which row loses an entry that could have mattered."""
        rows = self._rows
        reach = np.abs(self._bounds).max(axis=1, initial=0)
        tiny = (np.abs(rows.data) <= _SMALLEST_ENTRY) & (rows.data != 0)
        lost = np.flatnonzero(tiny)[np.abs(rows.data[tiny]) * reach[rows.indices[tiny]] > 1e-12]
        names = [self._program.rows.owners[row].name for row in np.searchsorted(rows.indptr, lost[:1], "right") - 1]
        rows.data[tiny] = 0
        rows.eliminate_zeros()
        return f'The coefficients of "{names[0]}" lie too far apart for HiGHS to keep them all.' if names else ""

    def cost_unit(self, weights: Vector) -> float:
        """What the weighted sum is divided by."""
        units = [weight * scale.unit for weight, scale in zip(weights, self._program.scales, strict=True) if weight]
        return max(min(units, default=1.0), np.abs(weights @ self._objectives).max(initial=0) / _LARGEST_COST)

    def cap_unit(self, objective: int, cap: float) -> float:
        """What a capped objective is divided by. It follows the cap, so that one far point blurs no other."""
        scale = self._program.scales[objective]
        level = abs(cap - self._program.constants[objective])
        return max(scale.grain or max(level, scale.smallest) / 10, scale.largest / _LARGEST_ENTRY / 1e3)

    def load(self, highs: highspy.Highs, weights: Vector, caps: Vector, branch: Branch) -> bool:
        """Says whether HiGHS took the rows as they are. The finite caps are the last of them."""
        count = len(self._columns)
        rows = self._rows
        bounds = self._bounds.copy()
        for column, narrower in branch.items():
            bounds[column] = narrower
        highs.addVars(count, bounds[:, 0], bounds[:, 1])
        highs.changeColsIntegrality(count, self._columns, self._program.integer.astype(np.uint8))
        highs.changeColsCost(count, self._columns, weights @ self._objectives / self.cost_unit(weights))
        low, high = self._sides.T
        taken = [highs.addRows(rows.shape[0], low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)]
        for k in (k for k, cap in enumerate(caps) if math.isfinite(cap)):
            unit = self.cap_unit(k, caps[k])
            row = self._objectives[k] / unit
            side = (caps[k] - self._program.constants[k]) / unit
            kept = self._columns[np.abs(row) > _SMALLEST_ENTRY]
            taken.append(highs.addRow(-np.inf, side, len(kept), kept, row[kept]))
        return bool((low > high).any()) or all(status == highspy.HighsStatus.kOk for status in taken)

    def suggest(self, highs: highspy.Highs, start: Array) -> None:
        highs.setSolution(len(self._columns), self._columns, start / self._program.units)

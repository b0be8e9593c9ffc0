"""All the limits in force, declared or added, as the rows of one system A z <= b over a plan's quantities."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ....core.values import Array, Integers, Mask
from ...plant.stop_length import ROUNDING
from ..system import System, per_system
from .limits import limits_of
from .linear import ANY_JOB, BY_PERIOD, Limit, Quantity, Terms, Wording

CANCELLATION = 1e-12
"""The rounding allowed where terms of both signs cancel, as a share of them."""
_OF_FINEST_TERM = 1e-6
_FLOAT_NOISE = 4e-15

Ranges = Mapping[Quantity, tuple[Array | float, Array | float]]
"""The least and the greatest value of each column."""


class Rows:
    """A cell with two finite sides gives two rows, and a lower side is negated. `terms` has no empty matrix."""

    def __init__(self, system: System, declared: Sequence[Limit], added: Sequence[Limit]) -> None:
        self.limits = limits = (*declared, *added)
        self._sizes = system.sizes
        sides = [
            (number, sign, np.flatnonzero(np.isfinite(side)), side)
            for number, limit in enumerate(limits)
            for sign, side in ((1.0, limit.condition.most), (-1.0, limit.condition.least))
        ]
        counts = [len(cells) for _, _, cells, _ in sides]
        self.limit_of: Integers = np.repeat([number for number, *_ in sides], counts)
        self._is_added = self.limit_of >= len(declared)
        self._sign: Array = np.repeat([sign for _, sign, *_ in sides], counts)
        self._cell: Integers = np.concatenate([cells for _, _, cells, _ in sides])
        self.most: Array = self._sign * np.concatenate([side[cells] for _, _, cells, side in sides])

        entries = defaultdict(list)
        for (number, sign, cells, side), first in zip(sides, np.cumsum(counts) - counts, strict=True):
            if len(cells):
                row_of = np.full(len(side), -1)
                row_of[cells] = first + np.arange(len(cells))
                for quantity, terms in limits[number].condition.amount.terms.items():
                    kept = (row_of[terms.cell] >= 0) & (terms.coefficient != 0)
                    found = Terms(row_of[terms.cell[kept]], terms.column[kept], sign * terms.coefficient[kept])
                    entries[quantity].append(found)
        matrices = {quantity: self._stacked(quantity, entries[quantity]) for quantity in Quantity if entries[quantity]}
        self.terms = {quantity: matrix for quantity, matrix in matrices.items() if matrix.nnz}
        self.ranges: Ranges = {
            **dict.fromkeys((Quantity.JOB, *ANY_JOB, Quantity.LIFE), (0.0, 1.0)),
            Quantity.DURATION: (0.0, system.longest_stop.ravel()),
            Quantity.ADDED: (system.additions.variables.low, system.additions.variables.high),
            **{each: _flat(*system.extremes(each)) for each in BY_PERIOD if each in self.terms},
        }
        self.in_graphs: Mask = np.array([limit.in_graphs for limit in limits])[self.limit_of]

    def _stacked(self, quantity: Quantity, entries: Sequence[Terms]) -> sparse.csr_array:
        row, column, coefficient = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csr_array((coefficient, (row, column)), shape=(len(self), self._sizes[quantity]))
        matrix.eliminate_zeros()
        return matrix

    def __len__(self) -> int:
        return len(self.most)

    def matrix(self, quantity: Quantity) -> sparse.csr_array:
        return self.terms[quantity] if quantity in self.terms else sparse.csr_array((len(self), self._sizes[quantity]))

    def reach(self, ranges: Ranges) -> tuple[Array, Array]:
        """The least and the greatest that each row can come to."""
        least = np.zeros(len(self))
        greatest = np.zeros(len(self))
        for quantity, matrix in self.terms.items():
            ends = [matrix.data * np.broadcast_to(end, matrix.shape[1])[matrix.indices] for end in ranges[quantity]]
            row = np.repeat(np.arange(len(self)), np.diff(matrix.indptr))
            least += np.bincount(row, np.minimum(*ends), len(self))
            greatest += np.bincount(row, np.maximum(*ends), len(self))
        return least, greatest

    @cached_property
    def allowed(self) -> Array:
        """`most`, and what rounding may add: 0.1 + 0.2 hours fit into 0.3."""
        least, greatest = self.reach(self.ranges)
        cancelling = np.nan_to_num(np.minimum(-least, greatest), posinf=0).clip(0)
        rounding = ROUNDING * np.abs(self.most) + CANCELLATION * cancelling
        if self._is_added.any():
            # A big M, as in b + c <= 1 + 1e9 (1 - a), makes both sides huge, yet the small terms must still count.
            finest = self._finest_terms()
            noise = np.minimum(_FLOAT_NOISE * (np.abs(self.most) + cancelling), finest / 10)
            most_rounding = np.maximum(_OF_FINEST_TERM * finest, noise)
            rounding = np.where(self._is_added, np.minimum(rounding, most_rounding), rounding)
        return self.most + rounding

    def _finest_terms(self) -> Array:
        """[row]: its smallest coefficient. Failures take any value, so the largest of those stands for them all."""
        finest = np.full(len(self), np.inf)
        for quantity, matrix in self.terms.items():
            filled = np.diff(matrix.indptr) > 0
            sizes = np.abs(matrix.data)
            if quantity in BY_PERIOD:
                sizes *= np.abs(np.array(self.ranges[quantity])).max(axis=0)[matrix.indices]
            pick = np.maximum if quantity in (*BY_PERIOD, Quantity.LIFE) else np.minimum
            found = pick.reduceat(sizes, matrix.indptr[:-1][filled])
            finest[filled] = np.minimum(finest[filled], found)
        return finest

    def keys(self, rows: Integers) -> list[str]:
        """Of the limits that have these rows, in the order of their declaration."""
        return list(dict.fromkeys(self.limits[number].key for number in np.unique(self.limit_of[rows])))

    def key(self, row: int) -> str:
        return self.limits[self.limit_of[row]].key

    def labels(self, row: int) -> dict[str, Any]:
        return self.limits[self.limit_of[row]].condition.amount.labels(self._cell[row])

    def title(self, row: int) -> str:
        """Such as "crew_hours 40 at stop 2", or the name of a user's constraint."""
        labels = self.labels(row)
        if "name" in labels:
            return str(labels["name"])
        most = self._sign[row] * self.most[row] + 0.0
        if wording := self.limits[self.limit_of[row]].title:
            return _worded(wording, {**labels, "limit": most})
        place = "".join(f" at stop {label}" if axis == "stop" else f" of {label}" for axis, label in labels.items())
        return f"{self.key(row)} {most:g}{place}"

    def broken(self, row: int, activity: float) -> str:
        """What is said of a plan in which the row comes to so much."""
        return self._words(self.limits[self.limit_of[row]].broken, row, activity, {})

    def bars(self, row: int, activity: float, **job: Any) -> str:
        """What is said of an element whose job alone would bring the row to so much."""
        return self._words(self.limits[self.limit_of[row]].bars, row, activity, job)

    def _words(self, wording: Wording, row: int, activity: float, more: Mapping[str, Any]) -> str:
        facts = {
            **more,
            **self.labels(row),
            "amount": self._sign[row] * activity + 0.0,
            "limit": self._sign[row] * self.most[row] + 0.0,
            "title": self.title(row),
        }
        return _worded(wording, facts)


def _worded(wording: Wording, facts: Mapping[str, Any]) -> str:
    return wording.format(**facts) if isinstance(wording, str) else wording(**facts)


def _flat(least: Array, most: Array) -> tuple[Array, Array]:
    return least.ravel(), most.ravel()


@per_system
def rows_of(system: System) -> Rows:
    return Rows(system, limits_of(system), system.additions.limits)

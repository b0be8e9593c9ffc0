"""Special ordered sets (SOS) as binary variables, which every solver of integer models takes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.fbbt.fbbt import fbbt

from ...core.errors import UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ..backends.translation import limits
from .subproblems.program import FEASIBILITY

_PASSES = 2
_LARGEST_M = 1e6
"""A member's bound becomes a big M, and a larger one would be lost in a solver's tolerances."""


@dataclass(frozen=True, eq=False)
class OrderedSet:
    """At most `level` of the `members` differ from 0, and those are neighbours."""

    original: PyomoComponent
    members: Sequence[PyomoComponent]
    level: int

    def holds(self, values: Sequence[float]) -> bool:
        """For these values of the members."""
        least = FEASIBILITY * max(map(abs, values), default=0)
        used = [at for at, value in enumerate(values) if abs(value) > least]
        return not used or used[-1] - used[0] < self.level

    def add_to(self, model: PyomoComponent, name: str) -> None:
        weights = list(range(1, len(self.members) + 1))
        model.add_component(name, pyo.SOSConstraint(rule=lambda _: (list(self.members), weights), sos=self.level))


def with_binaries(
    sets: Sequence[OrderedSet], model: PyomoComponent, add_variable: Callable[..., Any], add_row: Callable[..., Any]
) -> None:
    """A binary for each run of `level` neighbours says that it is the run in use, and a member outside it is 0."""
    bounds = _implied_bounds(model)
    for each in (each for each in sets if len(each.members) > each.level):
        if not all(abs(bound) <= _LARGEST_M for member in each.members for bound in bounds[member]):
            raise UnsuitableSolverError(
                f'the special ordered set "{each.original.name}" has a variable that may pass {_LARGEST_M:g} in size; '
                "give its variables bounds within that, or use a solver that takes such a set as it is, such as "
                '`solver="pyomo:cbc"`'
            )
        runs = [add_variable(each.original, pyo.Binary) for _ in range(len(each.members) - each.level + 1)]
        add_row(sum(runs) == 1, each.original)
        for at, member in enumerate(each.members):
            in_use = sum(runs[max(at - each.level + 1, 0) : at + 1])
            low, high = bounds[member]
            if high > 0:
                add_row(member <= high * in_use, each.original)
            if low < 0:
                add_row(member >= low * in_use, each.original)


def _implied_bounds(model: PyomoComponent) -> Any:
    """By variable. The weights of a `Piecewise` have no upper bound but the row in which they add up to 1."""
    variables = list(model.component_data_objects(pyo.Var))
    own = [variable.bounds for variable in variables]
    with suppress(InfeasibleConstraintException):  # the solver will say so
        rows = model.component_data_objects(pyo.Constraint)
        for row in [row for row in rows if row.body.polynomial_degree() == 1] * _PASSES:
            fbbt(row)
    implied = pyo.ComponentMap((variable, limits(variable)) for variable in variables)
    for variable, bounds in zip(variables, own, strict=True):
        variable.bounds = bounds
    return implied

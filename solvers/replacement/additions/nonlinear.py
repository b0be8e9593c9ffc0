"""Additions that are not linear, as a small Pyomo model of their own in which a plan is data."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_mutable_parameters, replace_expressions

from ....core.errors import InputError, SolverError
from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers
from ....core.wording import listed
from ....models.pyomo_state import identify_variables
from ....models.replacement.description.additions import ENDLESS_COST, Breach
from ....models.replacement.description.linear import Quantity
from ...backends.translation import limits
from ...choosing import nonlinear_solver
from ...pareto.problem import Ending
from ...pareto.subproblems.program import FEASIBILITY


class NonlinearAdditions:
    """Called with a plan's quantities, it gives the least cost of the additions, and those that the plan breaks."""

    def __init__(
        self,
        constraints: Sequence[PyomoComponent],
        cost: Any,
        columns: Mapping[Quantity, tuple[Sequence[Any], Integers]],
    ) -> None:
        self._model = model = pyo.ConcreteModel()
        model.given = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals)
        model.open = pyo.VarList()
        model.rows = pyo.ConstraintList()
        self._checks: list[tuple[str, str, Any, tuple[float, float]]] = []
        """The constraints without added variables: each one's key, name, body and sides."""
        self._keys: list[str] = []
        places = {
            id(variable): (quantity, column)
            for quantity, (variables, own) in columns.items()
            for variable, column in zip(variables, own.tolist(), strict=True)
        }
        twins: dict[int, Any] = {}
        for constraint in constraints:
            body = self._copy(constraint.body, places, twins)
            key = constraint.parent_component().name
            if pyo.is_fixed(body):
                self._checks.append((key, constraint.name, body, limits(constraint)))
            else:
                model.rows.add((constraint.lb, body, constraint.ub))
                self._keys.append(key)
        model.cost = pyo.Objective(expr=self._copy(cost, places, twins))

    def _copy(
        self, expression: PyomoComponent, places: Mapping[int, tuple[Quantity, int]], twins: dict[int, Any]
    ) -> Any:
        """In this model's own parameters and variables."""
        model = self._model
        twins |= {id(parameter): parameter.value for parameter in identify_mutable_parameters(expression)}
        for variable in (each for each in identify_variables(expression) if id(each) not in twins):
            if id(variable) in places:
                model.given[places[id(variable)]] = 0.0
                twins[id(variable)] = model.given[places[id(variable)]]
            elif variable.fixed:
                twins[id(variable)] = variable.value
            else:
                twin = twins[id(variable)] = model.open.add()
                twin.domain = pyo.Integers if variable.is_integer() else pyo.Reals
                twin.bounds = variable.bounds
                twin.set_value(variable.value, skip_validation=True)
        return replace_expressions(expression, twins, remove_named_expressions=True)

    def __call__(self, values: Callable[[Quantity], Array]) -> tuple[float, list[Breach]]:
        model = self._model
        by_quantity = {quantity: values(quantity) for quantity in {quantity for quantity, _ in model.given}}
        for (quantity, column), parameter in model.given.items():
            parameter.set_value(float(by_quantity[quantity][column]))
        breaches = []
        for key, name, body, (least, most) in self._checks:
            amount = _value(body)
            room = FEASIBILITY * max(abs(amount), 1)
            if not least - room <= amount <= most + room:
                breaches.append(
                    Breach(key, f"{name} comes to {amount:g} (limit {least if amount < least else most:g})")
                )
        if len(model.open) and not self._solve():
            keys = list(dict.fromkeys(self._keys))
            return 0.0, [*breaches, Breach(", ".join(keys), f"no values of the added variables meet {listed(keys)}")]
        if math.isnan(cost := _value(model.cost.expr)):
            return 0.0, [*breaches, Breach("added_cost", "added_cost has no value")]
        return cost, breaches

    def _solve(self) -> bool:
        """Whether any values fit."""
        if nonlinear_solver() == "scip":
            from ...backends.scip import ScipBackend

            ending, message = ScipBackend(self._model).solve(math.inf)
        else:
            from ...backends.bonmin import BonminBackend

            ending, message = BonminBackend(self._model).solve(math.inf)
        if ending is Ending.UNBOUNDED:
            raise InputError(ENDLESS_COST)
        if ending not in (Ending.SOLVED, Ending.INFEASIBLE):
            raise SolverError(f"the values of the added variables could not be found for a plan: {message}")
        return ending is Ending.SOLVED


def _value(expression: PyomoComponent) -> float:
    """NaN where it has none, as for the logarithm of 0."""
    try:
        return float(expression() if callable(expression) else expression)
    except (ArithmeticError, ValueError, TypeError):
        return math.nan

"""What counts in a user's model, copied into one flat model that every back end gets.

The copy has the active constraints, the objectives and the variables that these use. It has no blocks, references or
indices, and its variables are plain reals and integers, so no back end can read the user's model in its own way.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.expr import LinearExpression, replace_expressions

from ...core.errors import InputError, UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ...core.values import Array
from ...models.pyomo_parts import (
    active_blocks,
    active_parts,
    all_variables,
    first_non_algebraic,
    is_a_range,
    remedy_for,
    variables_by_name,
)
from ...models.pyomo_state import identify_variables
from ..backends.translation import limits
from .scale import ROUNDING
from .special_sets import OrderedSet, with_binaries
from .subproblems.objectives import goals
from .subproblems.program import FEASIBILITY
from .subproblems.terms import standard_form

_MOST_CHOICES = 10_000
"""A domain of separate values gets a binary variable for each, if it has no more than this."""


class ActiveModel:
    """`model` is the copy, and `goals` its objectives. The user's model is only read.

    The block that is given counts even if it is switched off; those inside it count only if they are on.
    `contradiction` says why there is no solution, where that is plain without a solver. Special ordered sets become
    binary variables, unless the solver `takes_sets`.
    """

    def __init__(self, given: Any, objectives: Iterable[Any] | None, takes_sets: bool) -> None:
        _refuse_other_than_a_block(given)
        blocks = list(active_blocks(given))
        own_goals = goals(given, objectives)
        if len(own_goals) not in (2, 3):
            raise InputError(f"a Pareto method needs two or three objectives, but has {len(own_goals)} to go on")
        if part := first_non_algebraic(blocks, allowed=(pyo.SOSConstraint,)):
            raise UnsuitableSolverError(f"a Pareto method takes only algebraic constraints, and {remedy_for(part)}")
        self.model = pyo.ConcreteModel()
        self.contradiction = ""
        self.notes: list[str] = []
        self._declared = {id(variable): variable for variable in all_variables(given)}
        self._twins: dict[int, Any] = {}
        """By the id of a user's variable or constraint, what stands for it in the copy."""
        self._choices: dict[int, Array] = {}
        self._idle_values: dict[str, float] = {}
        self._columns: dict[str, tuple[int, Array | None]] = {}
        self._count = 0

        for row in active_parts(blocks, pyo.Constraint):
            self._copy_row(row)
        self.goals = [replace(goal, expr=self._copied(goal.expr, goal)) for goal in own_goals]
        self.kept_sets = self._copy_sets(active_parts(blocks, pyo.SOSConstraint), takes_sets)
        for variable in active_parts(blocks, pyo.Var):
            if not variable.fixed and id(variable) not in self._twins:
                self._check_range(variable)
        self._copy_suffixes(blocks)
        self._locate_variables(given)

    def _locate_variables(self, given: PyomoComponent) -> None:
        columns = {id(twin): at for at, twin in enumerate(self.model.component_data_objects(pyo.Var))}
        for name, variable in variables_by_name(given).items():
            column = None if variable.fixed else columns.get(id(self._twins.get(id(variable))))
            self._idle_values[name] = _idle_value(variable) if column is None else math.nan
            if column is not None:
                self._columns[name] = column, self._choices.get(id(variable))

    @property
    def has_free_variables(self) -> bool:
        return not all(twin.fixed for twin in self.model.component_data_objects(pyo.Var))

    def values_at(self, x: Sequence[float]) -> dict[str, float]:
        """The value of each of the user's variables by its name, from those of the copy's."""
        return self._idle_values | {
            name: x[column] if choices is None else _nearest(choices, x[column])
            for name, (column, choices) in self._columns.items()
        }

    def add_variable(
        self, original: PyomoComponent, domain: Any, low: float = -math.inf, high: float = math.inf
    ) -> Any:
        return self._added(pyo.Var(domain=domain, bounds=(low, high)), original)

    def add_row(self, condition: PyomoComponent, original: PyomoComponent) -> PyomoComponent:
        return self._added(pyo.Constraint(expr=condition), original)

    def _added(self, part: PyomoComponent, original: PyomoComponent) -> PyomoComponent:
        self._count += 1
        self.model.add_component(f"part_{self._count}", part)
        # Messages name the user's own part. A subclass would not do: some of Pyomo's interfaces go by the exact type.
        part.getname = lambda *_, **__: original.name
        return part

    def _copy_row(self, row: PyomoComponent) -> None:
        body = self._copied(row.body, row)
        low, high = _limits_of(row)
        if low > high:
            self._contradict(f'The lower bound of "{row.name}" is above its upper bound.')
        elif isinstance(body, float):
            if max(low - body, body - high) > max(ROUNDING * abs(body), FEASIBILITY * _has_reals(row.body)):
                self._contradict(f'"{row.name}" has no free variable, and does not hold.')
        elif low == high:
            self._twins[id(row)] = self.add_row(body == low, row)
        elif math.isfinite(low) or math.isfinite(high):
            self._twins[id(row)] = self.add_row((row.lb, body, row.ub), row)

    def _copied(self, expression: PyomoComponent, owner: PyomoComponent) -> PyomoComponent:
        """In the copy's variables, or else a float."""
        form = standard_form(expression, owner)
        for variable in identify_variables(expression):
            if variable.fixed or not form.is_linear():
                self._twin(variable)
        if not form.is_linear():
            return replace_expressions(expression, self._twins)
        if not form.linear_vars:
            return float(form.constant)
        twins = [self._twin(variable) for variable in form.linear_vars]
        return LinearExpression(constant=form.constant, linear_coefs=list(form.linear_coefs), linear_vars=twins)

    def _twin(self, variable: PyomoComponent) -> PyomoComponent:
        if id(variable) not in self._twins:
            if id(variable) not in self._declared:
                raise InputError(
                    f'the variable "{variable.name}" is not part of the model; pass the model that holds it'
                )
            self._twins[id(variable)] = self._fixed_twin(variable) if variable.fixed else self._new_twin(variable)
        return self._twins[id(variable)]

    def _fixed_twin(self, variable: PyomoComponent) -> PyomoComponent:
        """Fixing overrides the bounds, as it does in Pyomo, but not the domain."""
        value = _fixed_value(variable)
        if _differ(value, np.clip(value, *_bounds_of(variable))):
            self.notes.append(f'"{variable.name}" is fixed at {value:g}, outside its bounds. The fixed value counts.')
        twin = self.add_variable(variable, pyo.Reals)
        twin.fix(value)
        return twin

    def _new_twin(self, variable: PyomoComponent) -> PyomoComponent:
        self._check_range(variable)
        if is_a_range(variable):
            twin = self.add_variable(
                variable, pyo.Integers if variable.is_integer() else pyo.Reals, *_range_of(variable)
            )
            twin.set_value(variable.value, skip_validation=True)
            return twin
        choices = self._choices[id(variable)] = _choices_of(variable)
        twin = self.add_variable(variable, pyo.Reals, *limits(variable))
        if len(choices):
            taken = [self.add_variable(variable, pyo.Binary) for _ in choices]
            self.add_row(sum(taken) == 1, variable)
            self.add_row(
                twin == sum(value * each for value, each in zip(choices.tolist(), taken, strict=True)), variable
            )
        return twin

    def _check_range(self, variable: PyomoComponent) -> None:
        low, high = _range_of(variable)
        if low > high or (_is_listed(variable) and not len(_choices_of(variable))):
            self._contradict(f'The bounds of "{variable.name}" leave it no value.')

    def _contradict(self, reason: str) -> None:
        self.contradiction = self.contradiction or reason

    def _copy_sets(self, own_sets: Sequence[PyomoComponent], takes_sets: bool) -> list[OrderedSet]:
        sets = []
        for own in own_sets:
            members = [variable for variable, _ in sorted(own.get_items(), key=lambda item: item[1])]
            twins = [self._twin(variable) for variable in members]
            for at, twin in enumerate(twins):
                if twin.fixed:  # it keeps its place in the order, which a writer would drop with it
                    twins[at] = self.add_variable(members[at], pyo.Reals, twin.value, twin.value)
                    self.add_row(twins[at] == twin.value, own)
            sets.append(OrderedSet(own, twins, own.level))
        if not takes_sets:
            if sets and not self.contradiction:
                with_binaries(sets, self.model, self.add_variable, self.add_row)
            return []
        for number, each in enumerate(sets):
            each.add_to(self.model, f"set_{number}")
        return sets

    def _copy_suffixes(self, blocks: Sequence[PyomoComponent]) -> None:
        """Those that a solver is given, such as `priority` and `scaling_factor`."""
        for suffix in (each for block in blocks for each in block.component_map(pyo.Suffix, active=True).values()):
            if not suffix.export_enabled():
                continue
            if self.model.component(suffix.local_name) is None:
                self.model.add_component(
                    suffix.local_name, pyo.Suffix(direction=suffix.direction, datatype=suffix.datatype)
                )
            for owner, value in suffix.items():
                for each in owner.values() if isinstance(owner, IndexedComponent) else [owner]:
                    if (twin := self._twins.get(id(each))) is not None:
                        self.model.component(suffix.local_name)[twin] = value


def _refuse_other_than_a_block(given: Any) -> None:
    if any(kind.__module__.startswith("pyomo.core.kernel") for kind in type(given).__mro__):
        raise InputError("a model of pyomo.kernel cannot be taken; build it as a ConcreteModel of pyomo.environ")
    if not hasattr(given, "component_data_objects"):
        raise InputError(f"the model must be a ConcreteModel or one block of it, not {type(given).__name__}")
    if not given.parent_component().is_constructed():
        raise InputError(
            f"the model must be a ConcreteModel or a block of one, not {type(given).__name__} without its data; "
            "pass what `create_instance` returns"
        )


def _limits_of(part: PyomoComponent) -> tuple[float, float]:
    try:
        return limits(part)
    except ValueError as error:
        raise InputError(
            f'the bounds of "{part.name}" cannot be read; has every parameter a value? ({error})'
        ) from None


def _has_reals(expression: PyomoComponent) -> bool:
    return any(variable.is_continuous() for variable in identify_variables(expression))


def _is_listed(variable: PyomoComponent) -> bool:
    """Whether its domain is a few separate numbers."""
    domain = variable.domain
    return not is_a_range(variable) and domain.isfinite() and len(domain) <= _MOST_CHOICES


def _range_of(variable: PyomoComponent) -> tuple[float, float]:
    low, high = _limits_of(variable)
    if variable.is_integer():  # GLPK and Bonmin fail on bounds that are not whole
        return float(np.ceil(low - 1e-9)), float(np.floor(high + 1e-9))
    return low, high


def _choices_of(variable: PyomoComponent) -> Array:
    if not _is_listed(variable):
        raise UnsuitableSolverError(
            f'the domain of "{variable.name}" is neither a range of reals or integers nor a set of up to '
            f"{_MOST_CHOICES:,} numbers; give it Reals or Integers, and state the rest by constraints"
        )
    low, high = limits(variable)
    return np.array([value for value in variable.domain if low <= value <= high], dtype=float)


def _nearest(choices: Array, value: float) -> float:
    return float(choices[np.abs(choices - value).argmin()])


def _bounds_of(variable: PyomoComponent) -> tuple[float, float]:
    """Its own, even if it is fixed."""
    return -math.inf if variable.lb is None else variable.lb, math.inf if variable.ub is None else variable.ub


def _differ(value: float, other: float) -> bool:
    """A fixed value may come from an earlier solve, and so miss by a solver's tolerance."""
    return abs(value - other) > FEASIBILITY * max(abs(value), 1)


def _fixed_value(variable: PyomoComponent) -> float:
    if variable.value is None:
        raise InputError(f'the variable "{variable.name}" is fixed, but has no value')
    value = float(variable.value)
    allowed = round(value) if variable.is_integer() else value
    if _is_listed(variable):
        allowed = _nearest(np.array(list(variable.domain), dtype=float), value)
    elif is_a_range(variable):
        low, high = variable.domain.bounds()
        allowed = min(max(allowed, -math.inf if low is None else low), math.inf if high is None else high)
    if _differ(value, allowed):
        raise InputError(
            f'the variable "{variable.name}" is fixed at {value:g}, outside its domain; '
            "widen that, or fix it at another value"
        )
    return value


def _idle_value(variable: PyomoComponent) -> float:
    """For a variable that nothing uses: its fixed value, or else the nearest to 0 that it may take."""
    if variable.fixed and variable.value is not None:
        return float(variable.value)
    if variable.fixed:
        return 0.0
    if _is_listed(variable) and len(choices := _choices_of(variable)):
        return _nearest(choices, 0.0)
    low, high = _range_of(variable)
    return float(min(max(0.0, low), high)) + 0.0

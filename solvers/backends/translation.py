"""Rewrite a Pyomo model's expressions in the symbols of another library."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr as nodes

from ...core.errors import InputError, UnsuitableSolverError
from ...core.foreign import PyomoComponent, Symbolic


@dataclass(frozen=True)
class Vocabulary:
    """What stands for a variable and for a mutable parameter, and the operations by Pyomo's names for them.

    Python's own `*`, `/`, `**` and `-` serve wherever `operations` has no "prod", "div", "pow" or "neg".
    """

    solver: str
    variable: Callable[[Any], Any]
    parameter: Callable[[Any], Any]
    operations: Mapping[str, Callable[..., Any]]


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "prod": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "neg": operator.neg,
}
_LOOK_ALIKE = {"mon": "prod", "Expr_if": "where"}
_RANGED = "a<=x<=b"
_SMOOTH_ELSEWHERE = 'use `solver="ipopt"`, or `solver="bonmin"` with integer variables'
_REMEDIES = {
    "abs": 'use `solver="scip"`',
    "ceil": "put an integer variable in its place",
    "floor": "put an integer variable in its place",
    "external": 'write it as an expression, or use a solver that loads it, such as `solver="pyomo:ipopt"`',
    "PiecewiseLinearExpression": 'first apply pyo.TransformationFactory("contrib.piecewise.multiple_choice")',
    _RANGED: "write the condition as two inequalities, each in its own Expr_if",
}
"""By the first word of an operation's name. Any other operation is one that IPOPT and Bonmin take, and SCIP not."""


def _operation_name(node: PyomoComponent) -> str:
    if isinstance(node, nodes.ExternalFunctionExpression):
        return f"external {node.getname()}"
    if isinstance(node, nodes.InequalityExpression):
        return "<" if node.strict else "<="
    if isinstance(node, nodes.RangedExpression):
        return _RANGED
    if isinstance(node, nodes.EqualityExpression):
        return "=="
    name = node.getname()
    return _LOOK_ALIKE.get(name, name)


class Translator:
    """Translates each node once, however many expressions share it. The walk keeps its own stack, so depth is free."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._operations = {**_ARITHMETIC, **vocabulary.operations}
        self._done: dict[int, Any] = {}
        self._alive: list[Any] = []  # an id names a node only while the node lives

    def translate(self, expression: PyomoComponent, owner: PyomoComponent) -> Symbolic:
        """`owner` is the constraint or objective to name if the expression cannot be taken."""
        done = self._done
        pending = [expression]
        self._alive.append(expression)
        while pending:
            node = pending[-1]
            if id(node) in done:
                pending.pop()
            elif type(node) in nodes.native_numeric_types or not node.is_expression_type():
                done[id(node)] = self._leaf(node)
            elif waiting := [child for child in node.args if id(child) not in done]:
                pending += reversed(waiting)
            else:
                done[id(node)] = self._combine(node, [done[id(child)] for child in node.args], owner)
        return done[id(expression)]

    def _leaf(self, node: PyomoComponent) -> Symbolic:
        if type(node) in nodes.native_numeric_types:
            return float(node)
        if node.is_variable_type():
            return self._vocabulary.variable(node)
        return self._vocabulary.parameter(node) if node.is_parameter_type() else float(pyo.value(node))

    def _combine(self, node: PyomoComponent, arguments: Sequence[Any], owner: PyomoComponent) -> Symbolic:
        if node.is_named_expression_type():
            return arguments[0]
        if all(type(argument) is float for argument in arguments):
            return float(node._apply_operation(arguments))
        name = _operation_name(node)
        if name not in self._operations:
            text = shorten(str(node), 120, placeholder=" ...")
            remedy = _REMEDIES.get(name.split()[0], _SMOOTH_ELSEWHERE)
            raise UnsuitableSolverError(
                f'{self._vocabulary.solver} cannot take "{name}" in {owner.name}: {text}; {remedy}'
            )
        return self._operations[name](*arguments)


def active_parts(model: PyomoComponent, solver: str) -> tuple[Any, list[Any]]:
    """The model's one active objective, and its active constraints."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"{solver} needs exactly one active objective, but the model has {len(objectives)}")
    for other in model.component_data_objects((pyo.SOSConstraint, pyo.LogicalConstraint), active=True):
        raise UnsuitableSolverError(f"{solver} takes only algebraic constraints, and {other.name} is not one")
    return objectives[0], list(model.component_data_objects(pyo.Constraint, active=True))


def limits(item: Any) -> tuple[float, float]:
    """The present bounds of a variable or a constraint. A fixed variable is held between equal bounds."""
    if item.ctype is pyo.Var and item.fixed:
        return item.value, item.value
    low = item.lb
    high = item.ub
    return -math.inf if low is None else low, math.inf if high is None else high


def set_values(variables: Sequence[PyomoComponent], values: Sequence[float]) -> None:
    for variable, value in zip(variables, values, strict=True):
        variable.set_value(float(value), skip_validation=True)

"""The objectives that a user names, and the scale that their coefficients give them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core import expr as nodes

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.values import Array
from ....models.pyomo_parts import active_blocks, parts_of
from ..scale import Scale

_MOST_GRAINS = 1e6
"""Decimals count as multiples of their last digit only while no coefficient has more of those than this."""


@dataclass(frozen=True, eq=False)
class Goal:
    """An objective, whether it was given as a Pyomo `Objective` or as a plain expression."""

    name: str
    expr: Any
    sense: Any = pyo.minimize


def sign(objective: PyomoComponent) -> int:
    """What an objective is multiplied by so that less is better."""
    return 1 if objective.sense == pyo.minimize else -1


def goals(model: PyomoComponent, objectives: Iterable[Any] | None = None) -> tuple[Goal, ...]:
    """The given objectives, or else the model's own, active or not, except those in a block that is switched off."""
    given: Any = parts_of(active_blocks(model), pyo.Objective) if objectives is None else objectives
    if hasattr(given, "is_indexed"):
        given = given.values() if given.is_indexed() else [given]
    elif not isinstance(given, Iterable):
        given = [given]
    return tuple(_goal(each, number) for number, each in enumerate(given, start=1))


def _goal(given: Any, number: int) -> Goal:
    if isinstance(given, Goal):
        return given
    sense = None
    if isinstance(given, tuple) and len(given) == 2 and any(given[1] is each for each in (pyo.minimize, pyo.maximize)):
        given, sense = given
    if not getattr(given, "is_numeric_type", bool)() or given.is_indexed():
        raise InputError(
            f"objective {number} is a {type(given).__name__}; give a Pyomo Objective, "
            "a single expression to minimise, or (expression, pyo.maximize)"
        )
    on_model = given.is_component_type() and given.parent_block() is not None
    name = given.name if on_model else f"objective {number}"
    if getattr(given, "ctype", None) is pyo.Objective:
        given.parent_component().construct()
        return Goal(name, given.expr, sense or given.sense)
    return Goal(name, given, sense or pyo.minimize)


def linear_scale(name: str, coefficients: Array, units: Array, whole: bool) -> Scale:
    """`units` are the variables' sizes, and `whole` says that those with a coefficient are all integers."""
    sizes = np.unique(np.abs(coefficients * units)[coefficients != 0])
    if not len(sizes):
        return Scale(name, grain=1.0, smallest=1.0, largest=1.0)
    divisor = _common_divisor(np.unique(np.abs(coefficients[coefficients != 0])))
    smallest = float(sizes[0])
    largest = float(sizes[-1])
    grain = divisor * whole
    gaps = np.diff(sizes, prepend=0)
    gaps = gaps[gaps > 1e-12 * sizes]
    # Many coefficients lie close by their number alone, which is no sign of a cluster.
    spacing = float(np.quantile(gaps, 0.1, method="lower")) * max(len(gaps) / 10, 1)
    # A solver's absolute tolerances must be small beside the least terms, and its arithmetic hold the greatest.
    unit = grain or min(float(np.median(sizes)) / 100, 1e3 * min(smallest, spacing))
    return Scale(name, grain, smallest, largest, grain or spacing, max(unit, largest / 1e10), divisor > 0, not whole)


def _common_divisor(sizes: Array) -> float:
    """The greatest common divisor of whole numbers or short decimals, and 0 for any others."""
    if sizes[-1] < 2**53 and (sizes == sizes.round()).all():
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    grain = Fraction(0)
    for size in (Fraction(f"{size:.14g}") for size in sizes):
        common = grain.denominator * size.denominator
        grain = Fraction(math.gcd(int(grain * common), int(size * common)), common)
        if sizes[-1] > _MOST_GRAINS * grain:
            return 0.0
    return float(grain)


def is_whole(expression: PyomoComponent) -> bool:
    """Whether it is a polynomial with whole coefficients in integer variables."""
    pending = [expression]
    while pending:
        node = pending.pop()
        if nodes.numvalue.is_fixed(node):
            if pyo.value(node) % 1:
                return False
        elif node.is_variable_type():
            if not node.is_integer():
                return False
        elif isinstance(node, nodes.PowExpression):
            if not nodes.numvalue.is_fixed(node.arg(1)) or pyo.value(node.arg(1)) < 0:
                return False
            pending += node.args
        elif node.is_named_expression_type() or node.getname() in ("sum", "prod", "mon", "neg", "abs"):
            pending += node.args
        else:
            return False
    return True

"""Which parts of a user's Pyomo model count, and which of them no solver takes as they are."""

from collections import Counter
from collections.abc import Iterable, Iterator

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent

from ..core.foreign import PyomoComponent

_ALGEBRAIC = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
_TRANSFORMATIONS = {
    "Arc": "network.expand_arcs",
    "Complementarity": "mpec.simple_nonlinear",
    "DerivativeVar": "dae.finite_difference",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "LogicalConstraint": "contrib.logical_to_disjunctive",
    "PiecewiseLinearFunction": "contrib.piecewise.multiple_choice",
}
"""By the name of a component's type, what makes algebraic constraints of it."""


def active_blocks(block: PyomoComponent) -> Iterator[PyomoComponent]:
    """The block itself, on or off, and each block in it that is not switched off or inside one that is."""
    yield block
    for inner in _inner_blocks(block):
        if inner.active and inner.ctype is pyo.Block:
            yield from active_blocks(inner)


def parts_of(blocks: Iterable[PyomoComponent], kind: type) -> list[PyomoComponent]:
    """Each once, however many references lead to it."""
    found = (each for block in blocks for part in block.component_map(kind).values() for each in part.values())
    return list({id(each): each for each in found}.values())


def active_parts(blocks: Iterable[PyomoComponent], kind: type) -> list[PyomoComponent]:
    return [each for each in parts_of(blocks, kind) if each.active]


def _inner_blocks(block: PyomoComponent) -> Iterator[PyomoComponent]:
    return (each for part in block.component_map().values() if isinstance(part, pyo.Block) for each in part.values())


def all_variables(block: PyomoComponent) -> Iterator[PyomoComponent]:
    """Each variable once, also those in disjuncts and in blocks that are switched off."""
    found = [each for part in block.component_map(pyo.Var).values() for each in part.values()]
    found += [each for inner in _inner_blocks(block) for each in all_variables(inner)]
    return iter({id(each): each for each in found}.values())


def variables_by_name(block: PyomoComponent) -> dict[str, PyomoComponent]:
    """Where two indices print alike, the later name gets a number."""
    seen: Counter[str] = Counter()
    named = {}
    for variable in all_variables(block):
        name = variable.name
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = variable
    return named


def is_a_range(variable: PyomoComponent) -> bool:
    """Whether its domain is all the reals, or all the integers, between two bounds."""
    return bool(variable.is_integer() or variable.is_continuous())


def first_non_algebraic(blocks: Iterable[PyomoComponent], allowed: tuple[type, ...] = ()) -> PyomoComponent | None:
    """An active part that a solver which reads only variables and constraints would pass over."""
    for part in (part for block in blocks for part in block.component_map().values()):
        is_a_condition = isinstance(part, ActiveComponent) or part.ctype.__name__ in _TRANSFORMATIONS
        if is_a_condition and part.ctype not in (*_ALGEBRAIC, *allowed) and any(each.active for each in part.values()):
            return part
    return None


def remedy_for(part: PyomoComponent) -> str:
    """What a non-algebraic part is, and what to do about it."""
    kind = part.ctype.__name__
    if kind in _TRANSFORMATIONS:
        remedy = f'first apply pyo.TransformationFactory("{_TRANSFORMATIONS[kind]}") to the model'
    else:
        remedy = "state it by constraints on binary variables"
    return f'"{part.name}" is {"an" if kind[0] in "AEIOU" else "a"} {kind}; {remedy}'

"""The values of a Pyomo model's variables by name, from which each kind reads its plan."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component_namer import index_repr

from ..core.errors import InputError
from ..core.foreign import PyomoComponent

Values = Mapping[str, float]
NEARLY_WHOLE = 1e-4
"""How far from 0 or 1 a binary variable may be, for its model to hold a plan."""


def values_in(model: PyomoComponent) -> dict[str, float]:
    return {each.name: each.value for each in model.component_data_objects(pyo.Var) if each.value is not None}


def count_of(values: Values, variable: str) -> int:
    return sum(name.partition("[")[0] == variable for name in values)


def read(values: Values, variable: str, indices: Iterable[Any] = (None,)) -> list[float]:
    """The variable's values at these indices, which must be all that it has."""
    names = [variable if index is None else variable + index_repr(index) for index in indices]
    advice = "give a model that build_model made for this instance, or a point of its front"
    for name in names:
        if name not in values:
            raise InputError(f"the plan has no value for {name}; {advice}")
    if (count := count_of(values, variable)) > len(names):
        raise InputError(f"the plan has {count} values of {variable}, and the instance {len(names)}; {advice}")
    return [float(values[name]) for name in names]

"""The back end for a kind's nonlinear model."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from ..core.foreign import PyomoComponent
from .backends.bonmin import BonminBackend
from .backends.ipopt import IpoptBackend
from .backends.pyomo import PyomoBackend
from .pareto.parametric import Backend


def needs_bonmin(model: PyomoComponent, solver: str | None) -> bool:
    """Whether IPOPT is asked for, but a user has added integer variables for it to be branched on."""
    return solver is None and any(
        each.is_integer() and not each.fixed for each in model.component_data_objects(pyo.Var)
    )


def local_backend(model: PyomoComponent, solver: str | None, options: Mapping[str, Any]) -> Backend:
    """IPOPT where `solver` is None, and else the solver that Pyomo knows by that name."""
    if solver is not None:
        return PyomoBackend(model, solver, options)
    return BonminBackend(model, options) if needs_bonmin(model, solver) else IpoptBackend(model, options)

"""An instance's Pyomo model as a file for another solver."""

import logging
import tempfile
from pathlib import Path

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from ...core.atomic import write_files
from ...core.errors import InputError, suggestion
from ...models.base import Instance

_FORMATS = (".lp", ".mps", ".nl")


def export(instance: Instance, path: Path, formulation: str | None, objective: str | None) -> dict[str, str | int]:
    """Write the model with one objective, by default its cost, and return a description of it."""
    suffix, formulation = path.suffix.lower(), formulation or instance.formulations[0]
    if suffix not in _FORMATS:
        raise InputError(f"{path.name}: the ending chooses the format, and must be .lp, .mps or .nl")
    if formulation not in instance.formulations:
        advice = suggestion(formulation, instance.formulations)
        raise InputError(f'--formulation: "{instance.kind}" has no "{formulation}"; {advice}')
    model = instance.formulate(formulation)
    objectives = {each.name: each for each in model.component_data_objects(pyo.Objective, active=None)}
    objective = objective or next(iter(objectives))
    if objective not in objectives:
        raise InputError(f'--objective: the model has no "{objective}"; {suggestion(objective, objectives)}')
    for name, each in objectives.items():
        each.activate() if name == objective else each.deactivate()
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    if suffix != ".nl" and any(each.expr.polynomial_degree() not in (0, 1) for each in (objectives[objective], *rows)):
        raise InputError(f'{path.name}: the formulation "{formulation}" is not linear, so only .nl can hold it')
    with tempfile.TemporaryDirectory() as folder, LoggingIntercept(module="pyomo", level=logging.WARNING):
        staged = Path(folder, "model" + suffix)
        model.write(str(staged), io_options={"symbolic_solver_labels": suffix != ".nl"})
        write_files(path.parent, {path.name: staged.read_bytes()})
    sizes = {"variables": model.nvariables(), "constraints": len(rows)}
    return {"file": str(path), "formulation": formulation, "objective": objective, **sizes}

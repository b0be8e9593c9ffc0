"""An instance's Pyomo model as a file for another solver."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ...core.atomic import write_files
from ...core.errors import InputError, suggestion
from ...core.foreign import PyomoComponent
from ...core.messages import Message, warning, warnings_in
from ...models.base import Export, Instance
from ...models.customising import customised, editable_model, formulation_named
from ...models.kinds import kind_named
from ...models.pyomo_state import PYOMO_SILENCED, TURN
from ...solvers.base import Customise
from ..report import Report

_FORMATS = (".lp", ".mps", ".nl")
_NOT_IN_A_LABEL = re.compile(r"[^A-Za-z0-9_.]")
_LONGEST_KEY = 60
_KEYWORDS = {
    *("min", "minimize", "minimum", "max", "maximize", "maximum", "st", "subject", "such", "bound", "bounds", "free"),
    *("inf", "infinity", "bin", "binary", "binaries", "gen", "general", "generals", "integer", "integers"),
    *("semi", "semis", "sos", "end"),
}
"""Of the LP format, whose readers take a column of such a name for the start of a section."""


def export(
    instance: Instance,
    path: Path,
    formulation: str | None = None,
    objective: str | None = None,
    names: bool = False,
    customise: Customise | None = None,
) -> Report:
    """Write the model with one objective, by default its cost. With `names` or `customise` it is the editable one."""
    if (suffix := path.suffix.lower()) not in _FORMATS:
        raise InputError(f"{path.name}: the ending chooses the format, and must be .lp, .mps or .nl")
    formulation = formulation_named(instance, formulation)
    names = names or customise is not None
    released = None if names else kind_named(instance.kind).formulations().export
    exported = released(instance, formulation) if released else Export(editable_model(instance, formulation))
    model = customised(exported.model, instance, customise) if customise else exported.model
    active = _activate(model, objective)
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    if suffix != ".nl" and any(each.expr.polynomial_degree() not in (0, 1) for each in (active, *rows)):
        raise InputError(f'{path.name}: the formulation "{formulation}" is not linear, so only .nl can hold it')
    settings: dict[str, Any] = (
        {"symbolic_solver_labels": names} if suffix == ".nl" else {"labeler": exported.label or _by_name()}
    )
    messages = list(exported.messages)
    if suffix == ".mps":
        # GLPK refuses the section that gives the sense, and CBC ignores it. Without one, every reader minimises.
        settings["skip_objective_sense"] = True
        messages += _minimise(active, path)
    with tempfile.TemporaryDirectory() as folder, TURN, PYOMO_SILENCED:
        model.write(str(Path(folder, "model" + suffix)), io_options=settings)
        written = {
            path if each.suffix == suffix else path.with_suffix(each.suffix): each for each in Path(folder).iterdir()
        }
        write_files(path.parent, {target.name: staged.read_bytes() for target, staged in written.items()})
    document = {"file": str(path), "formulation": formulation, "objective": active.name}
    sizes = {"variables": model.nvariables(), "constraints": len(rows)}
    summary = "{file}: {formulation}, {variables:,} variables, {constraints:,} constraints, objective {objective}."
    return Report(
        f"Export: {instance.name or instance.kind}",
        {
            "format": 1,
            **document,
            **sizes,
            "files": sorted(map(str, written)),
            "warnings": list(warnings_in(messages)),
        },
        [summary.format(**document, **sizes)],
        [*instance.messages, *messages],
    )


def _activate(model: PyomoComponent, objective: str | None) -> PyomoComponent:
    objectives = {each.name: each for each in model.component_data_objects(pyo.Objective, active=None)}
    objective = objective or next(iter(objectives))
    if objective not in objectives:
        raise InputError(f'`objective`: the model has no "{objective}"; {suggestion(objective, objectives)}')
    for each in objectives.values():
        each.deactivate()
    objectives[objective].activate()
    return objectives[objective]


def _minimise(objective: PyomoComponent, path: Path) -> list[Message]:
    if objective.sense == pyo.minimize:
        return []
    objective.set_value(-objective.expr)
    objective.sense = pyo.minimize
    return [
        warning(
            path.name,
            f"not every solver reads an MPS file that maximises, so this one minimises minus {objective.name}. "
            "The best plan is the same, and its value has the other sign; an .lp file keeps the sign.",
        )
    ]


def _by_name() -> Callable[[Any], str]:
    """Labels such as replace(pump_1,2), in the characters that every reader takes. Two parts never share one."""
    owners: dict[str, int] = {}

    def label(part: PyomoComponent) -> str:
        name = _NOT_IN_A_LABEL.sub("_", part.parent_component().name)
        index = part.index()
        if index is not None:
            keys = index if isinstance(index, tuple) else (index,)
            name += f"({','.join(_NOT_IN_A_LABEL.sub('_', str(key))[:_LONGEST_KEY] for key in keys)})"
        if name.lower() in _KEYWORDS:
            name += "_"
        text = name
        copy = 1
        while owners.setdefault(text, id(part)) != id(part):
            copy += 1
            text = f"{name}_{copy}"
        return text

    return label

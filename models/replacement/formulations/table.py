"""The formulations by name, the plan in their variables, and the names that they are exported under."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.messages import warning
from ...base import Export, Formulations
from ...plant.timetable import BY_WORKLOAD
from ...variables import NEARLY_WHOLE, Values, read
from ..instance import Replacement
from ..system import Plan, System
from . import levels, milp, minlp

_BUILDERS: dict[str, Callable[[System], Any]] = {"milp": milp.build, "minlp": minlp.build, "levels": levels.build}
_PRUNED = (
    'This "levels" model leaves out plans that are never efficient, so a further constraint can give a wrong optimum. '
    "To edit it, export it with `names=True`."
)


def _build(formulation: str, instance: Replacement) -> PyomoComponent:
    return _BUILDERS[formulation](instance.system)


def _plan_in(instance: Replacement, values: Values) -> Plan:
    system = instance.system
    stops = range(1, system.shape[1] + 1)
    marks = read(values, "replace", product(system.names, stops))
    if system.tasks.actions:
        marks += read(values, "action", [(task.name, task.action, j) for task in system.tasks.actions for j in stops])
    chosen = np.reshape(marks, system.plan_shape)
    for row, stop in np.argwhere(np.abs(chosen - (chosen > 0.5)) > NEARLY_WHOLE):
        task = system.tasks.each[row]
        name = f"action[{task.name!r}, {task.action!r}" if task.action else f"replace[{task.name!r}"
        raise InputError(f"{name}, {stop + 1}] is {chosen[row, stop]:g}, not 0 or 1")
    return instance.plan_from_array(chosen > 0.5)


def _by_position(system: System, part: Any) -> str:
    """Indices count from 0, as in replace(0_0). A life's origin is 0 for the part now in place."""
    name = part.parent_component().local_name
    index = part.index()
    if index is None:
        return str(name)
    keys = index if isinstance(index, tuple) else (index,)
    by_trade = name == "stop_outlasts_its_trades"
    position = system.staffing.trades.index if by_trade else system.rows.__getitem__
    numbers = [position(key) if isinstance(key, str) else key - 1 for key in keys]
    if name == "life":
        numbers[1] += 1
    return f"{name}({'_'.join(map(str, numbers))})"


def _export(instance: Replacement, formulation: str) -> Export:
    label = partial(_by_position, instance.system) if instance.format < 3 else None
    relaxed = (warning("", BY_WORKLOAD),) if instance.system.by_timetable else ()
    if formulation == "levels":
        return Export(levels.build_pruned(instance.system), label, (warning("", _PRUNED), *relaxed))
    build = milp.build if formulation == "milp" else minlp.build
    return Export(build(instance.system, editable=False), label, relaxed)


FORMULATIONS = Formulations({name: partial(_build, name) for name in _BUILDERS}, _plan_in, export=_export)

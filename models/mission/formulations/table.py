"""The formulations by name, the plan in their variables, and what is exported."""

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.messages import warning
from ...base import Export, Formulations
from ...plant.timetable import BY_WORKLOAD
from ...variables import NEARLY_WHOLE, Values, read
from ..combinations import all_combinations, efficient_combinations
from ..instance import Mission
from ..system import Plan
from . import milp, minlp
from .work import add_duration, jobs_of

_PRUNED = (
    "This MILP leaves out the combinations of actions that are never efficient, so a further constraint can give a "
    "wrong optimum. To edit it, export it with `names=True`."
)


def editable_milp(instance: Mission) -> PyomoComponent:
    model = milp.build(instance.system, all_combinations(instance.system))
    add_duration(model, instance.system)
    return model


def editable_minlp(instance: Mission) -> PyomoComponent:
    model = minlp.build(instance.system)
    add_duration(model, instance.system)
    return model


def _plan_in(instance: Mission, values: Values) -> Plan:
    jobs = jobs_of(instance.system)
    plan = instance.system.no_work
    for ((name, action), (row, choice)), value in zip(jobs.items(), read(values, "action", jobs), strict=True):
        if abs(value - (value > 0.5)) > NEARLY_WHOLE:
            raise InputError(f"action[{name!r}, {action!r}] is {value:g}, not 0 or 1")
        if value > 0.5:
            if plan[row]:
                raise InputError(f"action[{name!r}, {action!r}] is a second action; an element gets at most one")
            plan[row] = choice
    return plan


def _export(instance: Mission, formulation: str) -> Export:
    relaxed = (warning("", BY_WORKLOAD),) if instance.system.by_timetable else ()
    if formulation == "minlp":
        return Export(minlp.build(instance.system), messages=relaxed)
    return Export(
        milp.build(instance.system, efficient_combinations(instance.system)), messages=(warning("", _PRUNED), *relaxed)
    )


FORMULATIONS = Formulations({"milp": editable_milp, "minlp": editable_minlp}, _plan_in, export=_export)

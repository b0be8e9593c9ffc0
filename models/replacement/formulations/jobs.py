"""The variables of a model's jobs and stops, in the order of the system's arrays."""

from typing import Any

from ....core.foreign import PyomoComponent
from ..description.linear import Quantity
from ..system import System


def variables_of(model: PyomoComponent, system: System) -> dict[Quantity, list[Any]]:
    """By column, for the quantities that the model has as variables."""
    return {
        Quantity.JOB: [*model.replace.values(), *(model.action.values() if system.tasks.actions else ())],
        Quantity.DURATION: list(model.duration.values()),
        Quantity.USED: list(model.used.values()),
        Quantity.DOWN: list(model.down.values()) if system.has_assets else [],
        Quantity.SET_UP: list(model.set_up.values()) if system.groups else [],
    }


def job(model: PyomoComponent, system: System, task: int, stop: int) -> PyomoComponent:
    each = system.tasks.each[task]
    return model.action[each.name, each.action, stop] if each.action else model.replace[each.name, stop]


def any_job(model: PyomoComponent, system: System, element: str, stop: int) -> PyomoComponent:
    return model.has_job[element, stop] if system.tasks.actions else model.replace[element, stop]


def asset_sets(model: PyomoComponent, system: System) -> tuple[Any, ...]:
    """What comes before the stop in the indices of a length: the assets, if there are any."""
    return (model.ASSETS,) if system.has_assets else ()


def asset_index(system: System, element: str) -> tuple[str, ...]:
    """The same for one element."""
    return (system.assets[system.asset_of[system.rows[element]]],) if system.has_assets else ()

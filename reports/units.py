"""Working times, and the downtime among the objectives, in the unit that people would use."""

from collections.abc import Collection

import pandas as pd

from ..models.base import Instance, Objective, Point

_WORKING_TIME = "{time_unit}"
TIME_DECIMALS = 9
"""So that 16 hours come back from years as 16, not as 15.999999999999998."""


def objective_label(instance: Instance, objective: Objective, quantity: str) -> str:
    is_time = objective.unit == _WORKING_TIME
    return f"{quantity} ({instance.working_unit.name})" if is_time else instance.label(quantity, objective.unit)


def objective_value(instance: Instance, objective: Objective, point: Point) -> float:
    return getattr(point, objective.name) * (instance.working_unit.factor if objective.unit == _WORKING_TIME else 1)


def in_working_unit(instance: Instance, frame: pd.DataFrame, headings: Collection[str]) -> pd.DataFrame | None:
    """None where the instance's own unit will do."""
    unit = instance.working_unit
    times = [name for name in frame.columns if name in headings and pd.api.types.is_numeric_dtype(frame[name])]
    if unit.factor == 1 or not times:
        return None
    scaled = frame.assign(**{name: (frame[name] * unit.factor).round(TIME_DECIMALS) for name in times})
    return scaled.rename(columns={name: f"{name} ({unit.name})" for name in times})

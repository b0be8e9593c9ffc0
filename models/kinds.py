"""The table of problem kinds, and what it gives for any instance. A kind is imported only when it is asked for."""

import math
from collections.abc import Sequence
from functools import cache
from pkgutil import resolve_name
from typing import Any

from ..core.errors import InputError, suggestion
from .base import Instance, Kind, Point

KINDS = {
    "replacement": "replacement.kind:KIND",
    "intervals": "intervals.kind:KIND",
    "horizon": "horizon.kind:KIND",
    "sequential": "sequential.kind:KIND",
    "cycle": "cycle.kind:KIND",
    "age": "age.kind:KIND",
    "mission": "mission.kind:KIND",
}


class PlanTooDearError(InputError):
    """A sound plan whose cost overflows: the fault is the instance's."""


@cache
def kind_named(name: str) -> Kind[Any, Any, Any]:
    if name not in KINDS:
        raise InputError(f'"{name}" is not a kind; {suggestion(name, KINDS)}')
    return resolve_name(f"{__package__}.{KINDS[name]}")


def points_of(instance: Instance, plans: Sequence[Any]) -> list[Any]:
    """The plans with their objective values, by the kind's evaluator."""
    points = kind_named(instance.kind).points(instance, plans) if len(plans) else []
    if not all(math.isfinite(point.cost) for point in points):
        raise PlanTooDearError(
            "the plan's cost is too large to compute; check that the hazard and the times use one unit"
        )
    return points


def point_of(instance: Instance, plan: Any) -> Any:
    return points_of(instance, [plan])[0]


def violations_of(instance: Instance, plan: Any) -> list[str]:
    """The limits that the plan breaks, in the planner's words."""
    return kind_named(instance.kind).violations(instance, [plan])


def checked_points(instance: Instance, returned: Sequence[Any]) -> list[Point]:
    """What a solver returned, as points. Raises InputError for anything that is no plan, or that breaks a limit."""
    plans = [instance.plan_from_array(plan) for plan in returned]
    if plans and (broken := kind_named(instance.kind).violations(instance, plans)):
        raise InputError(*broken)
    return points_of(instance, plans)

"""What a planner should be told beside the plans: what stops the plant, and where the model's downtime misleads."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from ...core.messages import as_messages
from ...core.values import Array, Mask
from ...core.wording import listed, number
from ..base import Findings
from ..fronts import minimised, spread
from . import evaluator
from .description.linear import Quantity
from .instance import Replacement, ReplacementPoint
from .system import Plan, System

NOTABLE_OVERLAP = 0.05
"""The share of a plan's downtime from which the downtime that is left out gets a warning."""
_POINTS_CHECKED = 50


def overlap_downtime(system: System, plans: Mask) -> Array:
    """[plan]: the expected time in which a component with a standby has too few branches up.

    A branch is down for the share repair time x expected failures / period of a period, independently of the others.
    """
    lost = np.zeros((len(plans), system.shape[1]))
    standing_by = [component for component in system.components if component.has_standby]
    if standing_by:
        failures = evaluator.Evaluation(system, plans).values(Quantity.FAILURES).reshape(plans.shape)
        down = failures * system.repair_time[:, None] / system.period
        for component in standing_by:
            lost += component.chance_down([down[:, list(rows)].sum(axis=1).clip(max=1) for rows in component.branches])
    return lost @ system.period


def findings(instance: Replacement, points: Sequence[ReplacementPoint]) -> Findings:
    """Of a long front, points that are spread along it are checked."""
    system = instance.system
    rows = spread(minimised(points, instance.objectives), _POINTS_CHECKED).tolist()
    plans = np.array([instance.plan_from_point(dict(points[row])) for row in rows])
    subjects = [f"the plan of point {row + 1}" if len(points) > 1 else "the plan" for row in rows]
    stopping = list(compress(system.names, system.stops_system))
    which = "any element" if system.stops_system.all() else "any of " * (len(stopping) > 1) + listed(stopping)
    stops = f"A failure of {which} stops the plant." if stopping else "No single failure stops the plant."
    return Findings(
        as_messages([stops], _warnings(instance, plans, subjects)),
        details={"stops_plant": stopping, **({"dates": list(instance.stop_dates)} if instance.stop_dates else {})},
    )


def plan_findings(instance: Replacement, plan: Plan) -> Findings:
    system, notes = instance.system, []
    overlap = float(overlap_downtime(system, plan[None])[0])
    if not system.stops_system.all():
        notes.append(
            f"Overlapping failures would add about {_time(instance, overlap)} to the downtime of the plan shown."
        )
    return Findings(as_messages(notes, _warnings(instance, plan[None], ["the plan"])), {"overlap_downtime": overlap})


def _time(instance: Replacement, time: float) -> str:
    return f"{number(float(f'{time:.4g}'))} {instance.time_unit or 'time units'}"


def _warnings(instance: Replacement, plans: Mask, subjects: Sequence[str]) -> Iterator[str]:
    """Each speaks of the plan that is worst in that respect."""
    system = instance.system
    downtime, horizon = evaluator.objectives(system, plans)[:, 1], system.period.sum() / instance.stops.running
    if downtime[worst := int(downtime.argmax())] > horizon:
        yield (
            f"The downtime of {subjects[worst]}, {_time(instance, downtime[worst])}, is more than the horizon's "
            f"{_time(instance, horizon)}. Check that the ages, the hazards and the times of the work share one unit."
        )
    overlap = overlap_downtime(system, plans)
    if (notable := overlap > NOTABLE_OVERLAP * downtime).any():
        worst = int((overlap * notable).argmax())
        yield (
            f"The model counts no downtime for a failure with a standby. In {subjects[worst]}, overlapping failures "
            f"would stop the plant for about {_time(instance, overlap[worst])}, beside the "
            f"{_time(instance, downtime[worst])} counted, so its downtime and cost are too low."
        )

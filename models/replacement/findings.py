"""What a planner should be told beside the plans: what stops the plant, and where the model's downtime misleads."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.messages import Message, as_messages
from ...core.rounding import rounded
from ...core.values import Array, Mask
from ...core.wording import listed, number, quoted
from ..base import Findings
from ..fronts import minimised, spread
from ..plant.overruns import Overrun, worst
from . import evaluator
from .alternatives import Alternatives
from .description.amounts import amounts_of
from .description.limits import years_of
from .description.linear import Quantity
from .instance import Replacement, ReplacementPoint
from .lengths import outages, workload_lengths
from .system import Plan, System

NOTABLE_OVERLAP = 0.05
"""The share of a plan's downtime from which the downtime that is left out gets a warning."""
NOTABLE_END_VALUE = 0.03
"""The share of a plan's cost that further replacements must save, once the end value counts, for a warning."""
_MOST_CELLS_CHECKED = 3_000_000
_POINTS_CHECKED = 50
_MOST_JOBS_TIMED = 5_000


def overlap_downtime(system: System, plans: Mask) -> Array:
    """[plan]: the expected time in which a component with a standby has too few branches up.

    A branch is down for the share repair time x expected failures / period of a period, independently of the others.
    """
    lost = np.zeros((len(plans), system.shape[1]))
    standing_by = [component for component in system.components if component.has_standby]
    if standing_by:
        failures = evaluator.Evaluation(system, plans).values(Quantity.FAILURES).reshape(-1, *system.shape)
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
    which = "any element" if system.stops_system.all() else ("any of " if len(stopping) > 1 else "") + listed(stopping)
    whole = "its asset" if system.has_assets else "the plant"
    stops = f"A failure of {which} stops {whole}." if stopping else f"No single failure stops {whole}."
    warnings = [*_warnings(instance, plans, subjects), *_cut_short(instance, plans[0], subjects[0]), *_humps(system)]
    return Findings(
        (*_overrun(instance, plans, subjects), *as_messages([stops], warnings)),
        details={"stops_plant": stopping, **({"dates": list(instance.stop_dates)} if instance.stop_dates else {})},
    )


def plan_findings(instance: Replacement, plan: Plan) -> Findings:
    system = instance.system
    notes = []
    overlap = float(overlap_downtime(system, plan[None])[0])
    if not system.stops_system.all():
        notes.append(
            f"Overlapping failures would add about {_time(instance, overlap)} to the downtime of the plan shown."
        )
    details = {"overlap_downtime": overlap}
    if instance.continues:
        details["end_value"] = left = evaluator.end_value(system, plan)
        spent = evaluator.objectives(system, plan[None])[0, 0] - left
        notes.append(
            f"Of the cost of the plan shown, {rounded(spent)} falls within the horizon. The other {rounded(left)} is "
            "the end value: what the wear that it leaves will cost later."
        )
    if system.by_timetable:
        notes += _unproved_timetables(instance, plan)
    messages = as_messages(notes, _warnings(instance, plan[None], ["the plan"]))
    return Findings((*_overrun(instance, plan[None], ["the plan shown"]), *messages), details)


def _unproved_timetables(instance: Replacement, plan: Plan) -> Iterator[str]:
    timetables = [each.timetable for each in outages(instance.system, plan)]
    if unproved := [each.length - each.least for each in timetables if not each.is_shortest]:
        yield (
            f"The timetables of the plan shown can be carried out. In {len(unproved)} of the {len(timetables)}, "
            f"another order of the jobs might save up to {_time(instance, sum(unproved))} in all."
        )


def _overrun(instance: Replacement, plans: Mask, subjects: Sequence[str]) -> Iterator[Message]:
    """Where lengths go by workload. Of many large plans, some are checked."""
    system = instance.system
    if system.by_timetable or not system.scheduler.jobs_may_wait:
        return
    found: dict[Overrun, str] = {}
    step = 1 + int(plans.sum()) // _MOST_JOBS_TIMED
    for plan, subject in zip(plans[::step], subjects[::step], strict=True):
        counted = workload_lengths(system, plan)
        for asset, stop, _, timetable in outages(system, plan):
            what = f"stop {stop + 1}" + (f" of {system.assets[asset]}" if system.has_assets else "")
            overrun = Overrun(what, counted.item(asset, stop), timetable, system.stop_duration.item(asset, stop))
            found.setdefault(overrun, subject)
    if notable := worst(found):
        yield notable.message(found[notable], instance.working_unit, instance.format)


def _humps(system: System) -> Iterator[str]:
    """A hazard that falls again in extreme old age, as a lognormal does, makes a worn part look better than new."""
    if not system.keys.continues:
        return
    rises = np.array([bool(element.hazard.hazard_shape.rises) for element in system.elements])
    if (odd := rises & system.end_values.runs_to_failure & ~system.renews & (system.failure_cost[:, -1] > 0)).any():
        yield (
            f"The hazard of {listed([*map(quoted, compress(system.names, odd))], 5)} does not go on rising, so without "
            "discounting the end value takes running to failure as best for ever, and may be far below zero. "
            'If wear matters there, give a "discount_rate" or a life limit.'
        )


def _cut_short(instance: Replacement, plan: Plan, subject: str) -> Iterator[str]:
    """In a format with no end value: whether that would plainly call for replacements which the plan leaves out."""
    system = instance.system
    if instance.format >= 3 or system.failures.size > _MOST_CELLS_CHECKED:
        return
    cost = evaluator.objectives(system, plan[None])[0, 0]
    if np.exp(-system.discount_rate * system.horizon) * system.job_cost[:, -1].sum() < NOTABLE_END_VALUE * cost:
        return  # no end value is more than a replacement
    continuing = system.continuing()
    elements, stops = np.nonzero(~plan)
    try:
        added = Alternatives(continuing, plan).added(elements, stops, solving=False)
    except InputError:  # the renewal function cannot be followed that far
        return
    as_it_is = Alternatives(system, plan).added(elements, stops, solving=False)
    savings = np.zeros(system.shape[0])
    only_then = (as_it_is.cost >= 0) & np.array([not keys for keys in added.breaks], dtype=bool)
    np.maximum.at(savings, elements[only_then], -added.cost[only_then])
    if savings.sum() > NOTABLE_END_VALUE * abs(cost + evaluator.end_value(continuing, plan)):
        names = listed([system.names[row] for row in np.argsort(-savings, kind="stable") if savings[row] > 0], 5)
        yield (
            f"The life that is left at the end has no value in format {instance.format}, so {subject} leaves out "
            f"replacements that would pay if the plant goes on: of {names}. Set format = 3 to count it; and if the "
            'plant does close then, also after_end = "retired".'
        )


def peaks(instance: Replacement, point: Mapping[str, Any]) -> dict[str, float]:
    """In format 3: the least `yearly_budget`, and the least limit on `failures`, that the plan would keep."""
    if instance.format < 3 or not instance.stop_dates:
        return {}
    system = instance.system
    values = evaluator.Evaluation(system, instance.plan_from_point(point)[None]).of_plan(0)
    amounts = amounts_of(system)
    return {
        "peak_yearly_spending": float((years_of(system)[1] @ amounts.spending.at(values)).max()),
        "peak_failures": float(amounts.failures.at(values).sum(axis=0).max()),
    }


def _time(instance: Replacement, time: float) -> str:
    unit = instance.working_unit
    return f"{number(float(f'{time * unit.factor:.4g}'))} {unit.name}"


def _warnings(instance: Replacement, plans: Mask, subjects: Sequence[str]) -> Iterator[str]:
    """Each speaks of the plan that is worst in that respect."""
    system = instance.system
    downtime = evaluator.objectives(system, plans)[:, 1]
    horizon = system.period.sum() / instance.stops.running
    horizon *= len(system.assets)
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

"""What a plan's page opens with: the advice, the cost, the saving, and how sure that is."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...core.messages import Code
from ...core.rounding import percent, rounded
from ...core.wording import counted, listed, percent_up
from ...experiments.assessment import Assessment
from ...models.base import Findings, Instance, Point
from ...models.kinds import point_of, violations_of
from ...models.results import Result
from ..kinds.table import views_of
from ..report import Decision, Figure
from ..units import objective_value
from .front import axis_labels, price_of_time

_UNPROVED = {
    "locally_optimal": "No small change improves it, but a quite different plan might.",
    "heuristic": "The best that a search found. A better plan may exist.",
    "time_limit": "The solver was cut off. A better plan may exist.",
}


@dataclass(frozen=True)
class _Baseline:
    """What a plan is measured against."""

    name: str
    values: Mapping[str, Any]
    breaks_limit: bool = False


def _baseline(instance: Instance, details: Mapping[str, Any]) -> _Baseline | None:
    """Today's plan, or else the kind's own."""
    with suppress(InputError):  # its cost may overflow
        name = "today's plan"
        other = instance.current_plan()
        if other is None:
            name, other = views_of(instance).baseline(instance) or (name, None)
        if other is not None:
            point = point_of(instance, other)
            values = {each.name: objective_value(instance, each, point) for each in instance.objectives}
            return _Baseline(name, values, bool(violations_of(instance, other)))
    return _Baseline("no PM", {"cost": details["no_pm_cost"]}) if details.get("no_pm_cost") else None


def _split_of_the_cost(point: Point, about: Findings) -> str:
    if (left := about.details.get("end_value")) is None:
        return ""
    return f"{rounded(point.cost - left)} within the horizon, and {rounded(left)} of end value. "


def _figures(instance: Instance, point: Point, about: Findings, baseline: _Baseline | None) -> Iterator[Figure]:
    """The objectives, and then the saving. Where doing nothing is free, only the second objective can gain."""
    own = {each.name: objective_value(instance, each, point) for each in instance.objectives}
    names = list(own)
    for name, label in zip(names, axis_labels(instance), strict=True):
        other = baseline.values.get(name) if baseline else None
        against = (
            f"Against {rounded(other)} for {baseline.name.partition(',')[0]}." if baseline and other is not None else ""
        )
        split = _split_of_the_cost(point, about) if name == "cost" else ""
        yield Figure(label, rounded(own[name]), (split + against).strip())
    if baseline is None:
        return
    before = baseline.values["cost"]
    other_plan = baseline.name + (", which breaks a limit" if baseline.breaks_limit else "")
    saving = 0.0 if math.isclose(before, point.cost, rel_tol=1e-9) else before - point.cost
    if before == 0 and len(names) > 1:
        gain = own[names[1]] - baseline.values[names[1]]
        better = gain > 0 if instance.objectives[1].maximised else gain < 0
        change = ("+" if gain > 0 else "") + rounded(gain)
        yield Figure(f"Change in {names[1]}", change, f"Against {other_plan}.", "good" if better else "plain")
    elif saving > 0:
        yield Figure("Saving", rounded(saving), f"{percent(saving / before)} less than {other_plan}.", "good")
    elif saving == 0:
        yield Figure("Saving", "None", f"It costs the same as {other_plan}.")
    else:
        share = f"{percent(-saving / before)} more" if before else "More"
        yield Figure("Extra cost", rounded(-saving), f"{share} than {other_plan}.")


def _certainty(result: Result[Any], chosen: int) -> Figure:
    names = [each.name.removeprefix("log_") for each in result.instance.objectives]
    both = " and ".join(names)
    under = " under the added constraints" if result.customised else ""
    gaps = result.details.get("point_gaps")
    is_query = "cheapest_gap" not in result.details
    gap = (result.details.get("gap") if is_query else gaps[chosen]) if gaps else None
    if result.status == "optimal" and not result.instance.costs_compare:
        return Figure("How sure", "Best step by step", "Each date is proved best, given those before it.")
    if result.status == "optimal":
        claim = "No plan costs less" if len(names) == 1 else f"No plan is better in both {both}"
        return Figure("How sure", "Proved optimal", f"{claim}{under}, for the data given.", "good")
    if gap is None:
        return Figure("How sure", "Not proved", _UNPROVED.get(result.status, ""), "doubtful")
    what = "within the cap asked for is better by more than this" if is_query else f"is better by more in both {both}"
    return Figure("How sure", f"Within {percent_up(gap)}", f"Proved: no plan {what}{under}, for the data given.")


def _units(instance: Instance) -> str:
    unit = instance.working_unit
    if unit.factor != 1:
        return f"Working times are in {unit.name}, and ages in {instance.time_unit}."
    return f"Times are in {instance.time_unit}." if instance.time_unit else ""


def _price_of_time(result: Result[Any], chosen: int) -> Iterator[Figure]:
    instance = result.instance
    if chosen and (prices := views_of(instance).own_prices):
        unit = instance.working_unit
        cheapest = result.points[0]
        point = result.points[chosen]
        saved = unit.text(cheapest.downtime - point.downtime)
        note = (
            f"{rounded(point.cost - cheapest.cost)} more than the cheapest plan, for {saved} less downtime. "
            f"That is on top of {prices(instance)}."
        )
        yield Figure(f"Pays for each {unit.one} saved", rounded(price_of_time(result, chosen)), note)


def _fit_of_the_timetable(about: Findings) -> Iterator[Figure]:
    codes = {each.code for each in about.messages}
    if Code.OVERRUN in codes:
        yield Figure("Timetable", "Over the limit", "Whole jobs take longer than these figures count.", "doubtful")
    elif Code.LONGER_TIMETABLE in codes:
        yield Figure("Timetable", "Takes longer", "Whole jobs take longer than these figures count.", "doubtful")


def solution_decision(result: Result[Any], chosen: int, is_knee: bool, about: Findings) -> Decision:
    instance = result.instance
    plan = result.plan(chosen)
    count = len(result.points)
    figures = [*_figures(instance, result.points[chosen], about, _baseline(instance, result.details))]
    figures += [*_price_of_time(result, chosen), *_fit_of_the_timetable(about)]
    which = ""
    if count > 1:
        why = ": the knee, where the trade-off bends most" if is_knee else ", as chosen"
        why = why if chosen else ": the cheapest"
        which = f"Point {chosen + 1} of the {count:,} plans on the front{why}. "
    advice = views_of(instance).advice(instance, plan)
    return Decision(advice, [*figures, _certainty(result, chosen)], which + _units(instance))


def no_plan_decision(result: Result[Any]) -> Decision:
    if result.status == "infeasible":
        return Decision("No plan keeps all the limits.")
    return Decision("No plan was found, though one may exist.")


def assessment_decision(assessment: Assessment[Any], about: Findings) -> Decision:
    instance = assessment.instance
    better = assessment.dominated_by
    if assessment.violations:
        advice = f"This plan breaks {counted(len(assessment.violations), 'limit')}."
        verdict = Figure("Verdict", "Not feasible", f"{listed(assessment.violations, 1)}.", "doubtful")
    elif better is not None:
        advice = "This plan keeps the limits, but there is a better one."
        values = " and ".join(
            f"{each.name} {rounded(objective_value(instance, each, better))}" for each in instance.objectives
        )
        verdict = Figure("Verdict", "Can be bettered", f"By a plan with {values.replace('_', ' ')}.", "doubtful")
    elif assessment.dominated is False:
        advice = "This plan keeps the limits, and none is better in every respect."
        verdict = Figure("Verdict", "Proved optimal", "For the data given.", "good")
    else:
        advice = "This plan keeps the limits."
        note = "A short search found no better plan." if assessment.compared else "No better plan was looked for."
        verdict = Figure("Verdict", "Not proved", note, "doubtful")
    figures = [
        *_figures(instance, assessment.point, about, _baseline(instance, {})),
        *_fit_of_the_timetable(about),
        verdict,
    ]
    plan = views_of(instance).advice(instance, assessment.plan)
    return Decision(advice, figures, f"The plan: {plan} {_units(instance)}".strip())


def in_a_line(decision: Decision, instance: Instance) -> list[str]:
    """What a terminal says of a plan of jobs, beside its objectives: the saving, and the price of time."""
    rest = decision.figures[len(instance.objectives) : -1] if views_of(instance).own_prices else ()
    return [f"{each.label}: {each.value}. {each.note}" for each in rest if each.tone != "doubtful"]

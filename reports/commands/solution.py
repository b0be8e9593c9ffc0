"""The reports of `solve` and `evaluate`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ...core.wording import number
from ...experiments.assessment import Assessment
from ...models.base import Instance, Point
from ...models.choice import Choice
from ...models.fronts import knee, minimised
from ...models.results import Result
from ..render.curves import curve_chart
from ..report import Chart, Report, Table
from .front import explorer, front_chart, front_table

_STATUS = {
    "optimal": "proved optimal",
    "locally_optimal": "locally optimal, not proved",
    "heuristic": "heuristic, not proved",
    "time_limit": "cut off, incomplete",
    "infeasible": "infeasible",
}


def _values(instance: Instance, point: Point) -> str:
    return ", ".join(
        instance.label(f"{each.name.replace('_', ' ')} {number(getattr(point, each.name))}", each.unit)
        for each in instance.objectives
    )


def _tables(frames: Mapping[str, pd.DataFrame], shown: int) -> list[Table]:
    return [
        Table(re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-"), title, frame, in_terminal=index < shown)
        for index, (title, frame) in enumerate(frames.items())
    ]


def _plan_tables(instance: Instance, plan: Any, title: str, breakdowns_shown: int) -> list[Table]:
    return [
        Table("outline", title, instance.plan_outline(plan), in_files=False),
        Table("plan", title, instance.plan_table(plan), in_terminal=False),
        *_tables(instance.breakdown(plan), breakdowns_shown),
    ]


def _headline(result: Result) -> str:
    count = len(result.points)
    found = f"{count:,} points" if count > 1 else "One plan" if count else "No plan"
    whole = ""
    if count and len(result.instance.objectives) > 1 and result.status == "optimal":
        whole = "; the complete front" if result.complete else "; not proved to be the whole front"
    return f"{found} by {result.solver} in {result.seconds:.3g} s: {_STATUS[result.status]}{whole}."


def solution_report(result: Result, choice: Choice) -> Report:
    instance = result.instance
    # The points go in as they are: a deep copy of a large front would take longer than solving it did.
    document = replace(result, points=()).to_dict()
    del document["points"]
    points = {"points": [dict(point) for point in result.points]}
    report = Report(
        instance.name or f"Maintenance plan ({instance.kind})",
        document | points,
        [_headline(result), *(note for note in result.notes if note not in result.warnings)],
        [*instance.notes, *result.warnings],
    )
    if not result.points:
        return replace(report, summary=report.summary[:1], warnings=[*instance.notes, *result.notes])
    today = [f"Today: {_values(instance, result.current)}."] if result.current else []
    if result.current and (broken := instance.violations(instance.current_plan())):
        today.append(f"Today's plan breaks a limit: {broken[0]}.")
    chosen, title = 0, f"Plan: {_values(instance, result.points[0])}"
    if len(result.points) > 1:
        chosen, report = _with_front(report, result, choice)
        title = f"Plan of point {chosen + 1}: {_values(instance, result.points[chosen])}"
    plan = result.plan(chosen)
    return replace(
        report,
        summary=[*report.summary, *today],
        tables=[*report.tables, *_plan_tables(instance, plan, title, 1), *_tables(result.tables, len(result.tables))],
        charts=[*report.charts, *map(curve_chart, instance.curves(plan))],
    )


def _with_front(report: Report, result: Result, choice: Choice) -> tuple[int, Report]:
    front = minimised(result.points, result.instance.objectives)
    bend, chosen, warnings = knee(front), choice.row(front, result.instance.objectives), list(report.warnings)
    if chosen is None:
        chosen = bend
        warnings.append(f"--choose: none of the {len(front):,} points meets it, so the plan shown is the knee's.")
    return chosen, replace(
        report,
        document={**report.document, "knee": bend + 1, "chosen": chosen + 1},
        warnings=warnings,
        tables=[Table("front", "Front", front_table(result, {chosen: "chosen", bend: "knee"}), marked=chosen)],
        charts=[Chart("front", "The front", partial(front_chart, result, chosen))],
        explorer=partial(explorer, result, chosen),
    )


def assessment_report(assessment: Assessment, warnings: tuple[str, ...]) -> Report:
    instance, better = assessment.instance, assessment.dominated_by
    summary = [f"This plan: {_values(instance, assessment.point)}."]
    summary += [f"It breaks a limit: {violation}." for violation in assessment.violations]
    tables = _plan_tables(instance, assessment.plan, "The plan", 3)
    on_front = len(instance.objectives) > 1
    if better is not None:
        verdict = "It is dominated by a plan" if on_front else "There is a cheaper plan,"
        summary.append(f"{verdict} with {_values(instance, better)}.")
        outline = instance.plan_outline(instance.plan_from_point(dict(better)))
        tables.append(Table("better-plan", "The better plan", outline))
    elif assessment.dominated is False:
        summary.append("It is on the front, which is proved." if on_front else "It is proved to be the cheapest.")
    elif assessment.compared:
        summary.append("A short search found no better plan, which proves nothing.")
    charts = [curve_chart(curve) for curve in instance.curves(assessment.plan)]
    title = f"Evaluation: {instance.name or instance.kind}"
    return Report(title, assessment.to_dict(), summary, [*instance.notes, *warnings], tables, charts)

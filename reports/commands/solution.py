"""The reports of `solve` and `evaluate`."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core.messages import Code, Message, as_messages, notes_in, warning, warnings_in
from ...core.rounding import rounded
from ...core.wording import percent_up
from ...experiments.assessment import Assessment
from ...models.base import Findings, Instance, Point
from ...models.failures import assumed_keys, assumed_notes
from ...models.fronts import knee, minimised
from ...models.kinds import violations_of
from ...models.results import Result
from ...solvers.proof import PROVED
from ..choice import Choice
from ..kinds.table import views_of
from ..report import Chart, Report, Table
from ..saved import fingerprint
from ..units import objective_label, objective_value
from .changes import Previous, changes_in_words
from .decision import assessment_decision, in_a_line, no_plan_decision, solution_decision
from .explorer import front_explorer, plan_explorer
from .front import front_chart, front_table
from .plan_parts import for_people, plan_charts, plan_tables, titled_tables

_STATUS = {
    "optimal": "proved optimal",
    "locally_optimal": "locally optimal, not proved",
    "heuristic": "heuristic, not proved",
    "time_limit": "cut off, incomplete",
    "infeasible": "infeasible",
}


_OF_TIMETABLES = (Code.OVERRUN, Code.LONGER_TIMETABLE)


def _values(instance: Instance, point: Point) -> str:
    return ", ".join(
        objective_label(
            instance, each, f"{each.name.replace('_', ' ')} {rounded(objective_value(instance, each, point))}"
        )
        for each in instance.objectives
    )


def _matrix(instance: Instance, plan: Any) -> Callable[[], Mapping[str, Any]] | None:
    return partial(plan_explorer, instance, plan) if views_of(instance).grid else None


def _headline(result: Result[Any]) -> str:
    count = len(result.points)
    found = f"{count:,} points" if count > 1 else "One plan" if count else "No plan"
    whole = ""
    if count and len(result.instance.objectives) > 1 and result.status == "optimal":
        whole = "; the complete front" if result.complete else "; not proved to be the whole front" if count > 1 else ""
    return f"{found} by {result.solver} in {result.seconds:.3g} s: {_STATUS[result.status]}{whole}."


def _marked_rows(result: Result[Any], choice: Choice) -> tuple[int, int | None]:
    """The rows of the knee and of the chosen point, which is None if no point meets the rule."""
    front = minimised(result.points, result.instance.objectives)
    return knee(front), choice.row(front, result.instance.objectives)


def solution_document(result: Result[Any], choice: Choice, previous: Previous | None = None) -> dict[str, Any]:
    """result.json. The points go in as they are: a deep copy of a large front would take longer than solving it did."""
    instance = result.instance
    marks = {}
    if len(result.points) > 1:
        bend, chosen = _marked_rows(result, choice)
        marks = {"knee": bend + 1, "chosen": (bend if chosen is None else chosen) + 1}
    row = marks.get("chosen", 1) - 1
    shown = views_of(instance).about(instance, result.plan(row)) if result.points else Findings()
    changes = previous.changes(instance, result.points[row]) if previous and result.points else None
    return {
        "format": 1,
        "kind": result.kind,
        **result.instance.model_dump(include={"name", "time_unit", "currency"}, exclude_none=True),
        "fingerprint": fingerprint(instance),
        "solver": result.solver,
        "status": result.status,
        "complete": result.complete,
        "customised": result.customised,
        "seconds": result.seconds,
        "notes": result.instance.notes_with(result.notes),
        "warnings": list(result.warnings),
        **({"current": result.current.model_dump(mode="json")} if result.current else {}),
        **result.details,
        "points": [dict(point) for point in result.points],
        **marks,
        **({"chosen_gap": gaps[row]} if (gaps := result.details.get("point_gaps")) else {}),
        **shown.details,
        **({} if changes is None else {"changes": changes.to_dict("records")}),
    }


def solution_report(result: Result[Any], choice: Choice, previous: Previous | None = None) -> Report:
    instance = result.instance
    report = Report(
        instance.name or f"Maintenance plan ({instance.kind})",
        solution_document(result, choice, previous),
        [_headline(result), *(note for note in result.notes if note not in result.warnings)],
        [*instance.messages, *as_messages(warnings=result.warnings)],
    )
    if not result.points:
        reasons = [*instance.messages, *as_messages(warnings=result.notes)]
        return replace(report, summary=report.summary[:1], messages=reasons, decision=no_plan_decision(result))
    today = [f"Today: {_values(instance, result.current)}."] if result.current else []
    if result.current and (broken := violations_of(instance, instance.current_plan())):
        today.append(f"Today's plan breaks a limit: {broken[0]}.")
    chosen = 0
    title = f"Plan: {_values(instance, result.points[0])}"
    if len(result.points) > 1:
        chosen, report = _with_front(report, result, choice)
        title = f"Plan of point {chosen + 1}: {_values(instance, result.points[chosen])}"
        if (gaps := result.details.get("point_gaps")) and (gap := gaps[chosen]) is not None:
            margin = f" by over {percent_up(gap)}" if gap > PROVED else ""
            today.insert(0, f"No plan betters point {chosen + 1}{margin} in both objectives.")
    plan = result.plan(chosen)
    about = views_of(instance).about(instance, plan)
    decision = solution_decision(result, chosen, chosen == report.document.get("knee", 0) - 1, about)
    tables = [*report.tables, *plan_tables(instance, plan, title, 1), *titled_tables(result.tables, len(result.tables))]
    if previous:
        changes = previous.changes(instance, result.points[chosen])
        today.append(changes_in_words(changes))
        tables.insert(len(report.tables) + 1, Table("changes", "Changes since the previous plan", changes, leads=True))
    overruns = [each for each in about.messages if each.code in _OF_TIMETABLES and len(result.points) > 1]
    return replace(
        report,
        summary=[*report.summary, *notes_in(about.messages), *today, *in_a_line(decision, instance)],
        messages=[*overruns, *report.messages],
        tables=for_people(instance, tables),
        charts=[*report.charts, *plan_charts(instance, plan)],
        explorer=report.explorer or _matrix(instance, plan),
        decision=decision,
    )


def _with_front(report: Report, result: Result[Any], choice: Choice) -> tuple[int, Report]:
    bend, chosen = _marked_rows(result, choice)
    messages = list(report.messages)
    if chosen is None:
        chosen = bend
        text = f"none of the {len(result.points):,} points meets it, so the plan shown is the knee's."
        messages.append(warning("`choose`", text))
    marks = {chosen: "chosen", bend: "knee"}
    if chosen == bend and choice.rule != "knee":
        marks[chosen] = "chosen, knee"
    return chosen, replace(
        report,
        messages=messages,
        tables=[Table("front", "Front", front_table(result, marks), marked=chosen, folded=True)],
        charts=[Chart("front", "The front", partial(front_chart, result, chosen))],
        explorer=partial(front_explorer, result, chosen),
    )


def assessment_document(assessment: Assessment[Any]) -> dict[str, Any]:
    instance = assessment.instance
    better = assessment.dominated_by
    about = views_of(instance).about(instance, assessment.plan)
    return {
        "format": 1,
        "kind": instance.kind,
        **assessment.point.model_dump(mode="json"),
        "customised": instance.additions_checksum is not None,
        "feasible": not assessment.violations,
        "violations": list(assessment.violations),
        "dominated": assessment.dominated,
        "dominated_by": better and better.model_dump(mode="json"),
        "warnings": [*instance.warnings, *warnings_in(about.messages)],
        **assumed_keys(instance.failure_effects),
        **about.details,
        "breakdown": {
            title.lower().replace(" ", "_"): json.loads(frame.to_json(orient="records", double_precision=15))
            for title, frame in views_of(instance).breakdown(instance, assessment.plan).items()
        },
    }


def assessment_report(assessment: Assessment[Any], plan_messages: Sequence[Message]) -> Report:
    instance = assessment.instance
    better = assessment.dominated_by
    about = views_of(instance).about(instance, assessment.plan)
    summary = [f"This plan: {_values(instance, assessment.point)}.", *notes_in(about.messages)]
    summary += [f"It breaks a limit: {violation}." for violation in assessment.violations]
    tables = plan_tables(instance, assessment.plan, "The plan", 3)
    on_front = len(instance.objectives) > 1
    if better is not None:
        verdict = "It is dominated by a plan" if on_front else "There is a cheaper plan,"
        summary.append(f"{verdict} with {_values(instance, better)}.")
        outline = views_of(instance).outline(instance, instance.plan_from_point(dict(better)))
        tables.append(Table("better-plan", "The better plan", outline))
    elif assessment.dominated is False:
        summary.append("It is on the front, which is proved." if on_front else "It is proved to be the cheapest.")
    elif assessment.compared:
        summary.append("A short search found no better plan, which proves nothing.")
    if instance.additions_checksum:
        summary.append("All this includes what `customise` adds.")
    summary += assumed_notes(instance.failure_effects)
    return Report(
        f"Evaluation: {instance.name or instance.kind}",
        assessment_document(assessment),
        summary,
        [*instance.messages, *plan_messages, *as_messages(warnings=warnings_in(about.messages))],
        for_people(instance, tables),
        plan_charts(instance, assessment.plan),
        explorer=_matrix(instance, assessment.plan),
        decision=assessment_decision(assessment, about),
    )

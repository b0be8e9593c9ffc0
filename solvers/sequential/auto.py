"""The method that the instance asks for, with what the other way of choosing dates would cost."""

from dataclasses import replace
from functools import partial

from ...core.errors import InputError
from ...core.rounding import rounded
from ...core.wording import counted
from ...models.kinds import point_of
from ...models.sequential import evaluator
from ...models.sequential.instance import Sequential
from ...models.single.findings import saving_note
from ..base import Options, Outcome
from ..clock import Clock
from ..declarations import delegates
from ..registry import delegate
from . import joint, stepwise

_MOST_COMPARED = 100
"""A joint optimum of more dates takes seconds, which is too long for a remark."""


@delegates
def solve(instance: Sequential, options: Options) -> Outcome:
    if options.customise:
        return delegate("ipopt", instance, options)
    clock = Clock(options.time_limit)
    name, compare = ("bisection", _against_joint) if instance.until is None else ("dp", _against_stepwise)
    outcome = delegate(name, instance, options)
    if outcome.status == "time_limit" or clock.passed:
        return outcome
    try:
        return compare(
            instance, outcome, options.model_copy(update={"time_limit": clock.remaining, "solver_options": {}})
        )
    except InputError:
        # Free PMs, or too many, leave nothing to compare with; the plan itself stands.
        return outcome


def _against_stepwise(instance: Sequential, outcome: Outcome, options: Options) -> Outcome:
    other = stepwise.solve(instance, options)
    if other.status == "time_limit":
        return outcome
    cost = evaluator.cost(instance, outcome.plans[0])
    point = point_of(instance, other.plans[0])
    note = saving_note(cost, point.cost, "choosing the dates one at a time")
    details = {"one_at_a_time": point.model_dump(mode="json"), "joint_saving": point.cost - cost}
    return replace(outcome, notes=(*outcome.notes, note), details=details)


def _against_joint(instance: Sequential, outcome: Outcome, options: Options) -> Outcome:
    """The last PM stays, so that both plans cover the same time and end alike."""
    plan = outcome.plans[0]
    if not 1 < len(plan) <= _MOST_COMPARED:
        return outcome
    other = joint.solve(instance.model_copy(update={"until": plan[-1], "count": None}), options)
    if other.status == "time_limit":
        return outcome
    point = point_of(instance, min(plan, (*other.plans[0], plan[-1]), key=partial(evaluator.cost, instance)))
    cost = evaluator.cost(instance, plan)
    note = "Choosing the earlier dates together was not found to save anything."
    if (saving := cost - point.cost) > 1e-9 * cost:
        note = (
            f"Each date is the best for its own interval. Chosen together, {counted(len(point.times), 'PM')} ending "
            f"on the same date would save {rounded(saving)} ({100 * saving / cost:.3g}%); give the key until to plan "
            "that way."
        )
    return replace(outcome, notes=(note,), details={"joint": point.model_dump(mode="json"), "joint_saving": saving})

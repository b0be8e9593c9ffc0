"""When no plan is feasible: which limits collide, in the planner's words."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.wording import listed
from ...models.kinds import violations_of
from ...models.replacement.arcs import arcs_of, reachable
from ...models.replacement.data import Limits
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan, System
from ..base import Deadline, Options, Outcome
from ..pareto.problem import Ending

BYTES_PER_TERM = 2_000
"""Pyomo's objects and the solver's copies, for one arc of the MILP or one factor of the MINLP."""
_SECONDS_TO_EXPLAIN = 20.0
_MOST_TERMS = 500_000
"""A larger model takes about that long to build."""
_NAMED_AT_MOST = 12

Suspect = tuple[str, int]
"""("element", row) for an element's needs, or (the key of a shared limit, stop)."""


def infeasible(notes: Sequence[str]) -> Outcome:
    more = [f"And {len(notes) - _NAMED_AT_MOST} more."] if len(notes) > _NAMED_AT_MOST else []
    return Outcome([], "infeasible", notes=(*notes[:_NAMED_AT_MOST], *more))


def none_found(instance: Replacement, options: Options) -> Outcome:
    """A heuristic's empty hands prove nothing, so HiGHS is asked."""
    conflict, plan = shared_conflict(instance, options, Deadline(options.time_limit))
    if conflict:
        return infeasible(conflict)
    if plan is not None:
        return Outcome([plan], notes=("The limits are so tight that only HiGHS found a plan; it may be a poor one.",))
    return Outcome([], "heuristic", notes=('No feasible plan was found, but one may exist; try `solver="highs"`.',))


def element_conflicts(instance: Replacement) -> list[str]:
    """A sentence for each element whose own limits leave it no plan."""
    system = instance.system
    reached = reachable(arcs_of(system).allowed)
    unit = f" {instance.time_unit}" if instance.time_unit else ""
    return [
        f"No plan fits: {system.names[element]} {_why_stuck(system, element, reached[element], unit)}."
        for element in np.flatnonzero(~reached[:, -1]).tolist()
    ]


def _why_stuck(system: System, element: int, reached: np.ndarray, unit: str) -> str:
    def why_barred(stop: int, place: str) -> str:
        if system.forbidden[element, stop]:
            return f"may not be replaced {place}"
        return f"takes {system.replace_time[element]:g}{unit} {place} (limit {system.stop_duration[stop]:g}{unit})"

    for stop in np.flatnonzero(system.required[element] & system.too_long[element]).tolist():
        return f"must be replaced at stop {stop + 1}, but {why_barred(stop, 'there')}"
    latest = int(np.flatnonzero(reached).max(initial=-1))
    period = int(system.overage[element, latest + 1].argmax())
    passes = f"passes its life limit of {system.life_limit[element]:g}{unit}"
    saving = [stop for stop in range(latest + 1, period + 1) if not system.overage[element, stop + 1, period]]
    if not saving:
        return f"{passes} even if replaced at stop {period + 1}: the next period lasts {system.period[period]:g}{unit}"
    reasons = [why_barred(stop, "there" if len(saving) == 1 else f"at stop {stop + 1}") for stop in saving]
    return (
        f"{passes} unless replaced at stop {' or '.join(str(stop + 1) for stop in saving)}, but {' and '.join(reasons)}"
    )


def shared_conflict(instance: Replacement, options: Options, deadline: Deadline) -> tuple[list[str], Plan | None]:
    """Elements and shared limits that are proved to admit no plan, and as few as time allows; or a plan, if found."""
    system = instance.system
    deadline = Deadline(min(_SECONDS_TO_EXPLAIN, max(deadline.remaining, 2.0)))
    needy = system.required.any(axis=1) | system.overage.any(axis=(1, 2))
    terms = arcs_of(system).allowed[needy].sum() + 5 * system.required[needy].size
    if not system.shared_limits or terms > min(options.memory_limit * 2**30 / BYTES_PER_TERM, _MOST_TERMS):
        return [], None
    suspects: list[Suspect] = [("element", row) for row in np.flatnonzero(needy).tolist()]
    for key in system.shared_limits:
        suspects += [(key, stop) for stop in np.flatnonzero(np.isfinite(getattr(system, key))).tolist()]
    collide, plan = _attempt(instance, suspects, deadline)
    if not collide:
        return [], None if plan is None or violations_of(instance, plan) else plan
    size = len(suspects)
    while size > 1:  # try to do without blocks of halving size, down to single suspects
        size = (size + 1) // 2
        for block in [suspects[start : start + size] for start in range(0, len(suspects), size)]:
            rest = [suspect for suspect in suspects if suspect not in block]
            if not deadline.passed and _attempt(instance, rest, deadline)[0]:
                suspects = rest
    return [_describe(system, suspects)], None


def _attempt(instance: Replacement, suspects: Sequence[Suspect], deadline: Deadline) -> tuple[bool, Plan | None]:
    """Whether the suspects are proved to collide; or a plan that suits them, and replaces no other element."""
    from ...models.replacement.formulations import milp
    from ..backends.highs import HighsProblem

    rows, plan = [row for key, row in suspects if key == "element"], np.zeros(instance.system.shape, dtype=bool)
    if not rows:
        return False, plan
    shared = {
        key: tuple(
            limit if (key, stop) in suspects else math.inf for stop, limit in enumerate(getattr(instance.system, key))
        )
        for key in instance.system.shared_limits
    }
    limits = Limits(stop_duration=instance.limits.stop_duration, **shared)
    part = System([instance.elements[row] for row in rows], instance.stops, instance.rates, limits, 0.0)
    model = milp.build(part, arcs_of(part).allowed)
    problem = HighsProblem(model)
    attempt = problem.find_any(deadline.remaining)
    if attempt.solution is None:
        return attempt.ending is Ending.INFEASIBLE, None
    replaces = [variable.parent_component() is model.replace for variable in problem.variables]
    plan[rows] = attempt.solution.values[replaces].reshape(part.shape) > 0.5
    return False, plan


def _describe(system: System, suspects: Sequence[Suspect]) -> str:
    def needs(row: int) -> str:
        parts = [f"life limit {system.life_limit[row]:g}"] if system.overage[row].any() else []
        for wording, stops in (
            ("required", system.required[row]),
            ("forbidden", system.forbidden[row]),
            ("too long for stop_duration", system.too_long[row]),
        ):
            if stops.any():
                parts.append(f"{wording} at stop {', '.join(map(str, np.flatnonzero(stops) + 1))}")
        return f"{system.names[row]} ({'; '.join(parts)})"

    rows = [row for key, row in suspects if key == "element"]
    limits = [f"{key} {getattr(system, key)[stop]:g} at stop {stop + 1}" for key, stop in suspects if key != "element"]
    needed = listed(list(map(needs, rows)), _NAMED_AT_MOST)
    return f"No plan fits: the replacements that {needed} must have do not fit into {' and '.join(limits)}."

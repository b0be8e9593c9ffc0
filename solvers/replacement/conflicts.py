"""When no plan is feasible: which limits collide, in the planner's words."""

import math
from collections.abc import Sequence

import numpy as np

from ...models.replacement.arcs import arcs_of, reachable
from ...models.replacement.data import Limits
from ...models.replacement.instance import Replacement
from ...models.replacement.system import System
from ...wording import listed
from ..base import Deadline, Outcome
from ..pareto.problem import Ending

_SECONDS_TO_EXPLAIN = 20.0
_NAMED_AT_MOST = 12

Suspect = tuple[str, int]
"""("element", row) for an element's needs, or (the key of a shared limit, stop)."""


def infeasible(notes: Sequence[str]) -> Outcome:
    more = [f"And {len(notes) - _NAMED_AT_MOST} more."] if len(notes) > _NAMED_AT_MOST else []
    return Outcome([], "infeasible", notes=(*notes[:_NAMED_AT_MOST], *more))


def none_found(instance: Replacement) -> Outcome:
    """A heuristic's empty hands prove nothing, so HiGHS is asked."""
    if conflict := shared_conflict(instance, Deadline(None)):
        return infeasible(conflict)
    return Outcome([], "heuristic", notes=("No feasible plan was found, but one may exist; try --solver highs.",))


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


def shared_conflict(instance: Replacement, deadline: Deadline) -> list[str]:
    """Elements and shared limits that are proved to admit no plan, and as few as time allows; or else nothing."""
    system = instance.system
    deadline = Deadline(min(_SECONDS_TO_EXPLAIN, max(deadline.remaining, 2.0)))
    needy = system.required.any(axis=1) | system.overage.any(axis=(1, 2))
    suspects: list[Suspect] = [("element", row) for row in np.flatnonzero(needy).tolist()]
    for key in system.shared_limits:
        suspects += [(key, stop) for stop in np.flatnonzero(np.isfinite(getattr(system, key))).tolist()]
    if not system.shared_limits or not _collide(instance, suspects, deadline):
        return []
    size = len(suspects)
    while size > 1:  # try to do without blocks of halving size, down to single suspects
        size = (size + 1) // 2
        for block in [suspects[start : start + size] for start in range(0, len(suspects), size)]:
            rest = [suspect for suspect in suspects if suspect not in block]
            if not deadline.passed and _collide(instance, rest, deadline):
                suspects = rest
    return [_describe(system, suspects)]


def _collide(instance: Replacement, suspects: Sequence[Suspect], deadline: Deadline) -> bool:
    from ...models.replacement import milp
    from ..highs import HighsProblem

    elements = [instance.elements[row] for key, row in suspects if key == "element"]
    if not elements:
        return False
    shared = {
        key: tuple(
            limit if (key, stop) in suspects else math.inf for stop, limit in enumerate(getattr(instance.system, key))
        )
        for key in instance.system.shared_limits
    }
    limits = Limits(stop_duration=instance.limits.stop_duration, **shared)
    model = milp.build(System(elements, instance.stops, instance.rates, limits, 0.0))
    return HighsProblem(model).find_any(deadline.remaining).ending is Ending.INFEASIBLE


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

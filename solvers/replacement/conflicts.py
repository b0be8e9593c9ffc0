"""When no plan is feasible: which limits collide, in the planner's words."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...core.wording import listed
from ...models.replacement.arcs import arcs_of, reachable
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan, System
from ..base import Options, Outcome
from ..clock import Clock
from .feasibility import Covering, Room

BYTES_PER_TERM = 2_000
"""Pyomo's objects and the solver's copies, for one arc of the MILP or one factor of the MINLP."""
_SECONDS_TO_EXPLAIN = 20.0
_NAMED_AT_MOST = 12

Suspect = int | Room
"""The row of an element, for its needs, or a shared limit."""


def infeasible(notes: Sequence[str]) -> Outcome:
    more = [f"And {len(notes) - _NAMED_AT_MOST} more."] if len(notes) > _NAMED_AT_MOST else []
    return Outcome([], "infeasible", notes=(*notes[:_NAMED_AT_MOST], *more))


def none_found(instance: Replacement, options: Options) -> Outcome:
    """A heuristic's empty hands prove nothing, so HiGHS is asked."""
    conflict, plan = shared_conflict(instance, options, Clock(options.time_limit))
    if conflict:
        return infeasible(conflict)
    if plan is not None:
        return Outcome([plan], notes=("The limits are so tight that only HiGHS found a plan; it may be a poor one.",))
    return not_found()


def not_found() -> Outcome:
    return Outcome(
        [], "heuristic", notes=("No feasible plan was found, but one may exist; try a longer `time_limit`.",)
    )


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
        if system.staffing.unstaffed[element, stop]:
            return f"{system.staffing.shortage(element, stop)} {place}"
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


def shared_conflict(instance: Replacement, options: Options, clock: Clock) -> tuple[list[str], Plan | None]:
    """Elements and shared limits that are proved to admit no plan, and as few as time allows; or a plan, if found."""
    covering, clock = Covering(instance.system), _to_explain(clock)
    if not covering.rooms or not covering.fits_in(options.memory_limit):
        return [], None
    collide, plan = covering.solve(covering.needy, covering.rooms, clock.remaining)
    return (explained(instance.system, clock), None) if collide else ([], plan)


def _to_explain(clock: Clock) -> Clock:
    return Clock(min(_SECONDS_TO_EXPLAIN, max(clock.remaining, 0.5)))


def explained(system: System, clock: Clock) -> list[str]:
    """Of a system that is proved to have no plan: do without blocks of suspects, of halving size, while that holds."""
    covering, clock = Covering(system), _to_explain(clock)
    suspects: list[Suspect] = [*covering.rooms, *covering.needy]
    size = len(suspects)
    with suppress(KeyboardInterrupt):
        while size > 1:
            size = (size + 1) // 2
            for block in [set(suspects[start : start + size]) for start in range(0, len(suspects), size)]:
                rest = [suspect for suspect in suspects if suspect not in block]
                if not clock.passed and covering.solve(*_apart(rest), clock.remaining / 4).collide:
                    suspects = rest
    return [_describe(system, *_apart(suspects))]


def _apart(suspects: Sequence[Suspect]) -> tuple[list[int], list[Room]]:
    return [each for each in suspects if isinstance(each, int)], [each for each in suspects if isinstance(each, Room)]


def _describe(system: System, rows: Sequence[int], rooms: Sequence[Room]) -> str:
    unstaffed = system.staffing.unstaffed

    def needs(row: int) -> str:
        parts = [f"life limit {system.life_limit[row]:g}"] if system.overage[row].any() else []
        for wording, stops in (
            ("required", system.required[row]),
            ("forbidden", system.forbidden[row]),
            ("too long for stop_duration", system.too_long[row] & ~unstaffed[row]),
            ("too few workers", unstaffed[row]),
        ):
            if stops.any():
                parts.append(f"{wording} at stop {', '.join(map(str, np.flatnonzero(stops) + 1))}")
        return f"{system.names[row]} ({'; '.join(parts)})"

    limits = [limit.wording(stop) for limit, stop in rooms]
    needed = listed(list(map(needs, rows)), _NAMED_AT_MOST)
    return f"No plan fits: the replacements that {needed} must have do not fit into {listed(limits, _NAMED_AT_MOST)}."

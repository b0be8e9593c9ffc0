"""The limits of a plan, each declared once. A life limit is not among them: it is part of its element's graph."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..system import System, per_system
from .amounts import Amounts, amounts_of
from .linear import Limit

Declaration = Callable[[Amounts, System], Limit]
DECLARATIONS: list[Declaration] = []


def limit(declaration: Declaration) -> Declaration:
    """The function's name becomes that of the Pyomo constraint, and the limit's key unless it gives another."""
    DECLARATIONS.append(declaration)
    return declaration


@per_system
def limits_of(system: System) -> tuple[Limit, ...]:
    limits = []
    for declare in DECLARATIONS:
        declared = declare(amounts_of(system), system)
        limits.append(replace(declared, name=declare.__name__, key=declared.key or declare.__name__))
    return tuple(limits)


@limit
def required_replacement(plan: Amounts, system: System) -> Limit:
    return Limit(
        (plan.replace == 1).where(system.required),
        broken="{element} must be replaced at stop {stop}",
        key="required",
    )


@limit
def forbidden_replacement(plan: Amounts, system: System) -> Limit:
    return Limit(
        (plan.replace == 0).where(system.forbidden),
        broken="{element} may not be replaced at stop {stop}",
        bars="may not be replaced {place}",
        key="forbidden",
    )


@limit
def job_needs_its_workers(plan: Amounts, system: System) -> Limit:
    def shortage(element: str, stop: int, **_: Any) -> str:
        return system.staffing.shortage(system.rows[element], stop - 1)

    return Limit(
        (plan.replace == 0).where(system.staffing.unstaffed),
        broken=lambda **job: f"{job['element']} at stop {job['stop']} {shortage(**job)}",
        bars=lambda **job: f"{shortage(**job)} {job['place']}",
        key="crews",
    )


@limit
def stop_duration(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.duration <= system.limits.stop_duration,
        broken="stop {stop} lasts {amount:g} (limit {limit:g})",
        bars="takes {amount:g}{unit} {place} (limit {limit:g}{unit})",
    )


@limit
def stop_budget(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.spending <= system.limits.stop_budget,
        broken="stop {stop} spends {amount:g} on spares and crew (limit {limit:g})",
    )


@limit
def crew_hours(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.hours <= system.limits.crew_hours,
        broken="stop {stop} needs {amount:g} crew hours (limit {limit:g})",
    )


@limit
def total_budget(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.spending.sum() <= system.limits.total_budget,
        broken="the stops spend {amount:g} on spares and crew in all (limit {limit:g})",
    )

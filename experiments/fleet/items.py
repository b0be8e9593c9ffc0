"""One item of a fleet: fit its records, select a model, and find its PM interval."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from pydantic import Field

from ...core.errors import InputError
from ...core.values import Value
from ...core.wording import counted
from ...estimation.data.records import EventLog, Lifetimes
from ...estimation.fitting.options import Effort
from ...estimation.fitting.results import Candidate
from ...estimation.fitting.selection import checked_histories, component_warnings, fit_models, oldest_age, usual_models
from ...estimation.maintenance import Maintenance
from ...instances.records.costs import Costs
from ...instances.validation import validate
from ...models.horizon import evaluator
from ...models.horizon.instance import MAX_INTERVALS, Horizon, Plan
from ...models.kinds import checked_points
from ...solvers.base import Options
from ...solvers.horizon.exact import solve_auto
from ...solvers.single.counts import descend

_NO_EFFECT = Maintenance(effect="par", effectiveness=0)
_SOLVING = Options()


class FleetItem(Value):
    """Costs are those of one item over the horizon, from new. `saving` is for the whole `quantity`.

    `interval` is None where no PM pays. `intervals` is given only where they are not all equal. An item with the status
    "not_scheduled" has a `reason`.
    """

    name: str
    group: dict[str, str] = Field(default_factory=dict)
    status: str = "not_scheduled"
    reason: str | None = None
    units: int | None = None
    failures: int | None = None
    model: str | None = None
    parameters: dict[str, float | tuple[float, ...]] = Field(default_factory=dict)
    horizon: float | None = None
    interval: float | None = None
    intervals: tuple[float, ...] | None = None
    pms: int | None = None
    cost: float | None = None
    no_pm_cost: float | None = None
    current_interval: float | None = None
    current_cost: float | None = None
    quantity: float | None = None
    saving: float | None = None
    warnings: tuple[str, ...] = ()


Task = tuple[str, EventLog | Lifetimes, Costs]


def plan_items(tasks: Sequence[Task], effort: Effort, min_failures: int) -> tuple[list[FleetItem], list[str]]:
    """A chunk of a fleet, and notes on the economies made. A fault in one item does not touch the others."""
    items = []
    for name, data, costs in tasks:
        try:
            items.append(_plan_item(name, data, costs, effort, min_failures))
        except InputError as error:
            items.append(FleetItem(name=name, reason="; ".join(error.faults)))
    return items, list(effort.notes)


def _plan_item(name: str, data: EventLog | Lifetimes, costs: Costs, effort: Effort, min_failures: int) -> FleetItem:
    histories = checked_histories(data, effort.options)
    if histories.failures < min_failures:
        reason = (
            f"only {counted(histories.failures, 'failure')}; pool like items with --group-by, or lower --min-failures"
        )
        return FleetItem(name=name, failures=histories.failures, reason=reason)
    fits, _ = fit_models(data, histories, effort.options.models or usual_models(histories), effort)
    best = fits[0].candidate
    if not best.converged:
        raise InputError(f"{best.model}: {best.warnings[0]}")
    given = costs.model_dump(exclude={"quantity"}) | {"hazard": best.hazard}
    instance = validate(Horizon, given, lambda _: "its costs")
    # Records with no PM in them cannot say what one does, so it is taken to renew the item.
    pm = best.maintenance or (_NO_EFFECT if histories.pms else None)
    pm = None if pm and pm.effectiveness == 1 else pm
    plan, status = _best_plan(instance, pm)
    current = instance.current_plan()
    cost, no_pm_cost = _cost(instance, pm, plan), _cost(instance, pm, instance.equal_plan(1))
    current_cost = _cost(instance, pm, current) if current else None
    saving = costs.quantity * ((no_pm_cost if current_cost is None else current_cost) - cost)
    if not math.isfinite(saving):
        raise InputError("its costs are too large to compute; check that the horizon is in the records' unit of time")
    warnings = [*component_warnings(histories, fits, effort.options.criterion), *best.warnings]
    warnings += _caveats(best, pm, oldest_age(fits[0]), max(plan), max(current or (instance.horizon,)))
    return FleetItem(
        name=name,
        status=status,
        failures=histories.failures,
        model=best.model,
        parameters=best.parameters,
        horizon=instance.horizon,
        interval=max(plan) if len(plan) > 1 else None,
        intervals=None if min(plan) == max(plan) else plan,
        pms=len(plan) - 1,
        cost=cost,
        no_pm_cost=no_pm_cost if math.isfinite(no_pm_cost) else None,
        current_interval=costs.current_interval,
        current_cost=current_cost,
        quantity=costs.quantity,
        saving=saving,
        warnings=tuple(warnings),
    )


def _cost(instance: Horizon, pm: Maintenance | None, plan: Plan) -> float:
    """`pm` is None where a PM renews the item."""
    if pm is None:
        return evaluator.cost(instance, plan)
    ages = np.fromiter(accumulate(plan[:-1], pm.age_after, initial=0.0), float)
    with np.errstate(invalid="ignore"):
        return instance.cost_of(len(plan) - 1, float(instance.hazard.failures(ages, ages + plan).sum()))


def _best_plan(instance: Horizon, pm: Maintenance | None) -> tuple[Plan, str]:
    if pm is None:
        outcome = solve_auto(instance, _SOLVING)
        checked_points(instance, outcome.plans)
        return outcome.plans[0], outcome.status
    if not pm.effectiveness or instance.shape.trend(instance.horizon) == "flat or falling":
        return instance.equal_plan(1), "optimal"
    # An imperfect PM leaves some age behind, so unequal intervals could do a little better than the best equal ones.
    start = evaluator.count_near(instance, evaluator.check_interval(instance, evaluator.ideal_interval(instance)))
    count = descend(lambda count: _cost(instance, pm, instance.equal_plan(count)), start, 1, MAX_INTERVALS)
    evaluator.check_interval(instance, instance.horizon / (count + 1))
    return min(map(instance.equal_plan, (1, count)), key=lambda plan: _cost(instance, pm, plan)), "heuristic"


def _caveats(best: Candidate, pm: Maintenance | None, oldest: float, interval: float, compared: float) -> list[str]:
    caveats = []
    if pm and pm.effectiveness:
        caveats.append("a PM does not renew it: this is the best equal interval from new, with the fitted effect")
    elif pm and best.model != "exponential":
        caveats.append("in its model a PM has no effect")
    if best.model != "exponential" and max(interval, compared) > 1.5 * oldest:
        what = "plan" if interval > 1.5 * oldest else "saving"
        caveats.append(f"the {what} rests on ages well beyond any in the records")
    return caveats

"""One item of a fleet: fit its records, select a model, and find its PM interval."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pydantic import Field

from ...core.errors import InputError
from ...core.messages import Message
from ...core.validation import validate
from ...core.values import Value
from ...core.wording import counted
from ...estimation.data.records import EventLog, Lifetimes
from ...estimation.fitting.candidate import Candidate
from ...estimation.fitting.catalogue import Repair
from ...estimation.fitting.options import Effort
from ...estimation.fitting.results import WELL_BEYOND
from ...estimation.fitting.rivals import narrow_wins, with_open_parameters
from ...estimation.fitting.selection import (
    checked_histories,
    component_warnings,
    fit_models,
    oldest_age,
    repair_warnings,
    usual_models,
    with_goodness,
)
from ...estimation.maintenance import Maintenance
from ...instances.records.costs import Costs
from ...models.horizon.instance import Horizon
from .schedules import Schedule, when_repaired, when_replaced

_NO_EFFECT = Maintenance(effect="par", effectiveness=0)
_MUCH = 0.25
"""Two savings differ much where one is this share less than the other."""


class Renewing(Value):
    """An item's figures if it is replaced on failure. `age` is None where it is best run to failure."""

    age: float | None
    cost: float
    no_pm_cost: float
    current_cost: float | None
    saving: float


class FleetItem(Value):
    """Costs are those of one item over the horizon, from new. `saving` is for the whole `quantity`.

    `interval` is None where no PM pays; where `repair` is "new", it is an age. `intervals` is given only where they are
    not all equal. `renewing` stands beside a plan that assumes minimal repair from a lifetime table, which cannot show
    what a failure does. An item with the status "not_scheduled" has a `reason`.
    """

    name: str
    group: dict[str, str] = Field(default_factory=dict)
    status: str = "not_scheduled"
    reason: str | None = None
    units: int | None = None
    failures: int | None = None
    model: str | None = None
    parameters: dict[str, float | tuple[float, ...]] = Field(default_factory=dict)
    repair: Repair | None = None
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
    renewing: Renewing | None = None
    warnings: tuple[str, ...] = ()


Task = tuple[str, EventLog | Lifetimes, Costs]


def plan_items(tasks: Sequence[Task], effort: Effort, min_failures: int) -> tuple[list[FleetItem], list[Message]]:
    """A chunk of a fleet, and notes on the economies made. A fault in one item does not touch the others."""
    items = []
    for name, data, costs in tasks:
        try:
            items.append(_plan_item(name, data, costs, _for_item(effort, data, costs.repair), min_failures))
        except InputError as error:
            items.append(FleetItem(name=name, reason="; ".join(error.faults)))
    return items, list(effort.economies)


def _for_item(effort: Effort, data: EventLog | Lifetimes, repair: Repair | None) -> Effort:
    """With the item's own repair. In a lifetime table each life is a new part's, which the fit assumes anyway."""
    if isinstance(data, Lifetimes) and repair in ("pas", "par"):
        raise InputError(
            f'a lifetime table holds no repairs to estimate the effect "{repair}" from; use new or minimal'
        )
    if isinstance(data, Lifetimes) or repair is None:
        return effort
    return replace(effort, options=effort.options.model_copy(update={"repair": repair}))


def _plan_item(name: str, data: EventLog | Lifetimes, costs: Costs, effort: Effort, min_failures: int) -> FleetItem:
    options = effort.options
    histories = checked_histories(data, options)
    if histories.failures < min_failures:
        remedy = "pool like items with `group_by`" + (", or lower `min_failures`" if histories.failures else "")
        reason = f"only {counted(histories.failures, 'failure')}; {remedy}"
        return FleetItem(name=name, failures=histories.failures, reason=reason)
    fits, _ = fit_models(data, histories, options.models or usual_models(histories), effort)
    best = with_goodness(with_open_parameters(fits), data, effort).candidate
    if not best.converged:
        raise InputError(f"{best.model}: {best.warnings[0]}")
    given = {key: getattr(costs, key) for key in ("pm_cost", "failure_cost", "horizon", "current_interval")}
    instance = validate(Horizon, given | {"format": 2, "hazard": best.hazard}, lambda _: "its costs")
    # Records with no PM in them cannot say what one does, so it is taken to renew the item.
    pm = best.maintenance or (_NO_EFFECT if histories.pms else None)
    pm = None if pm and pm.effectiveness == 1 else pm
    schedule, caveats = _schedule(instance, best, pm, costs.repair, options.seed)
    if not math.isfinite(saving := schedule.saving(costs.quantity)):
        raise InputError("its costs are too large to compute; check that the horizon is in the records' unit of time")
    renewing = _renewing(instance, costs.quantity) if isinstance(data, Lifetimes) and costs.repair != "new" else None
    warnings = [*component_warnings(histories, fits, options.criterion), *repair_warnings(data, fits, effort)]
    warnings += [*best.warnings, *narrow_wins([each.candidate for each in fits], best), *caveats]
    if best.model != "exponential":
        replaced = costs.repair == "new" or best.parameters.get("repair_effectiveness") == 1
        warnings += _extrapolations(instance, schedule, oldest_age(fits[0]), replaced)
    if renewing and costs.repair is None and abs(saving - renewing.saving) > _MUCH * max(saving, renewing.saving):
        warnings.append(
            "its saving assumes minimal repair, and is much different if the part is replaced on failure; say "
            'which holds, with `repair="new"` or `repair="minimal"`'
        )
    return FleetItem(
        name=name,
        failures=histories.failures,
        model=best.model,
        parameters=best.parameters,
        repair=costs.repair or "minimal",
        horizon=instance.horizon,
        **vars(schedule) | {"no_pm_cost": schedule.no_pm_cost if math.isfinite(schedule.no_pm_cost) else None},
        current_interval=costs.current_interval,
        quantity=costs.quantity,
        saving=saving,
        renewing=renewing,
        warnings=tuple(warnings),
    )


def _schedule(
    instance: Horizon, best: Candidate, pm: Maintenance | None, repair: Repair | None, seed: int
) -> tuple[Schedule, list[str]]:
    """The schedule, and what it assumes beyond the fit."""
    ages = best.model != "exponential"
    if repair == "new":
        caveat = "in its model a PM does not make it new, but this plan replaces the part at the age given"
        return when_replaced(instance), [caveat] if pm and ages else []
    effect = best.form.repair_effect(best.parameters)
    effect = effect if effect and effect.effectiveness else None
    caveats = ["a repair takes some of its age off, so its costs are simulated"] if effect else []
    if pm and pm.effectiveness:
        caveats.append("a PM does not make it new: this is the best equal interval with the fitted effect")
    elif pm and ages:
        caveats.append("in its model a PM has no effect")
    return when_repaired(instance, pm, effect, seed), caveats


def _renewing(instance: Horizon, quantity: float) -> Renewing | None:
    with suppress(InputError):
        found = when_replaced(instance)
        costs = {key: getattr(found, key) for key in ("cost", "no_pm_cost", "current_cost")}
        return Renewing(age=found.interval, saving=found.saving(quantity), **costs)
    return None


def _extrapolations(instance: Horizon, schedule: Schedule, oldest: float, replaced: bool) -> list[str]:
    """With no PM, a repaired part ages to the end of the horizon, and a replaced one until nine in ten have failed."""
    unplanned = float(instance.hazard.age_at(math.log(10))) if replaced else instance.horizon
    planned, compared = (min(age or math.inf, unplanned) for age in (schedule.interval, instance.current_interval))
    if max(planned, compared) <= WELL_BEYOND * oldest:
        return []
    what = "plan" if planned > WELL_BEYOND * oldest else "saving"
    return [f"the {what} rests on ages well beyond any in the records"]

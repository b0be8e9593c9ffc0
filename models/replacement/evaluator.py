"""What plans cost, and which limits they break, in plain NumPy. Functions on `plans` take any leading axes."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from .instance import Replacement, ReplacementPoint
from .system import SLACK, Mask, Plan, System

_CELLS_AT_ONCE = 500_000


def _along(system: System, plans: Mask, *tables: NDArray) -> list[NDArray]:
    """Each [element, origin, period] table, read at the origins that the plans give."""
    elements, stops = system.shape
    origin = np.maximum.accumulate(plans * np.arange(1, stops + 1, dtype=np.int16), axis=-1)
    index = (np.arange(elements)[:, None] * (stops + 1) + origin) * stops + np.arange(stops)
    return [table.ravel()[index] for table in tables]


def failures(system: System, plans: Mask) -> Array:
    """[element, period]: the expected failures."""
    return _along(system, plans, system.failures)[0]


def trade_times(system: System, plans: Mask) -> Array:
    """[trade, stop]: the time that each trade's crew needs for its jobs."""
    staffing = system.staffing
    return (staffing.does * system.work) @ plans / np.maximum(staffing.people, 1)


def durations(system: System, plans: Mask) -> Array:
    """[stop]: as long as its longest job or its busiest trade needs."""
    longest = (plans * system.replace_time[:, None]).max(axis=-2)
    return np.maximum(longest, trade_times(system, plans).max(axis=-2)) if len(system.load) else longest


def stop_costs(system: System, plans: Mask) -> dict[str, Array]:
    """[stop], by cause: the costs that belong to no one element."""
    return {
        "planned downtime": system.discount * system.planned_downtime * durations(system, plans),
        "set-up": system.discount * system.setup_cost * plans.any(axis=-2),
    }


def element_costs(system: System, plans: Mask) -> dict[str, Array]:
    """[element, stop], by cause. Failures count with the stop that their period follows."""
    jobs, (repairs,) = plans * system.discount, _along(system, plans, system.present_failures)
    return {
        "replacement spares": jobs * system.replace_cost[:, None],
        "replacement crew": jobs * system.work[:, None] * system.replacement_crew,
        **{cause: repairs * price for cause, price in system.failure_prices.items()},
    }


def batches(system: System, plans: Mask) -> Iterator[Mask]:
    size = max(1, _CELLS_AT_ONCE // (system.shape[0] * system.shape[1]))
    return (plans[start : start + size] for start in range(0, len(plans), size))


def objectives(system: System, plans: Mask) -> Array:
    """[plan]: cost and downtime."""
    rows = [np.empty((0, 2))]
    for batch in batches(system, plans):
        expected, present = _along(system, batch, system.failures, system.present_failures)
        cost = (batch * (system.discount * system.job_cost) + present * system.failure_cost).sum(axis=(1, 2))
        cost += sum(part.sum(axis=1) for part in stop_costs(system, batch).values())
        downtime = durations(system, batch).sum(axis=1) + expected.sum(axis=2) @ system.lost_time
        rows.append(np.column_stack([cost, downtime]))
    return np.concatenate(rows)


def costs_by_cause(system: System, plans: Mask) -> dict[str, Array]:
    """[plan], by cause."""
    parts = [
        {cause: cost.reshape(len(batch), -1).sum(axis=1) for cause, cost in costs.items()}
        for batch in batches(system, plans)
        for costs in [stop_costs(system, batch) | element_costs(system, batch)]
    ]
    return {cause: np.concatenate([part[cause] for part in parts]) for cause in parts[0]}


def spending(system: System, plans: Mask) -> Array:
    """[stop]: what counts against the budget."""
    return (plans * system.job_cost).sum(axis=-2)


def _total_spending(system: System, plans: Mask) -> Array:
    return spending(system, plans).sum(axis=-1, keepdims=True)


def crew_hours(system: System, plans: Mask) -> Array:
    """[stop]: the sum of workers x replacement time."""
    return system.work @ plans


def excess(system: System, plans: Mask) -> Array:
    """[plan]: zero for a feasible plan, and larger the more it breaks."""
    barred, total = system.forbidden | system.too_long, np.zeros(plans.shape[:-2])
    if barred.any() or system.required.any() or system.overage.any():
        broken = (plans & barred) | (~plans & system.required) | _along(system, plans, system.overage)[0]
        total += broken.sum(axis=(-2, -1))
    for used, limit in (
        (spending, system.stop_budget),
        (crew_hours, system.crew_hours),
        (_total_spending, np.array([system.total_budget])),
        (durations, system.stop_duration if len(system.load) else np.array([np.inf])),  # else `too_long` covers it
    ):
        if np.isfinite(limit).any():
            use = used(system, plans)
            total += (np.maximum(use - limit * SLACK, 0) / np.where(use > 0, use, 1)).sum(axis=-1)
    return total


def violations(system: System, plan: Plan) -> list[str]:
    names, found = system.names, []
    for element, periods in enumerate(_along(system, plan, system.overage)[0]):
        if periods.any():
            limit = system.life_limit[element]
            found.append(f"{names[element]} passes its life limit of {limit:g} after stop {periods.argmax() + 1}")
    for element, stop in np.argwhere(system.required & ~plan):
        found.append(f"{names[element]} must be replaced at stop {stop + 1}")
    for element, stop in np.argwhere(system.forbidden & plan):
        found.append(f"{names[element]} may not be replaced at stop {stop + 1}")
    for element, stop in np.argwhere(system.staffing.unstaffed & plan).tolist():
        found.append(f"{names[element]} at stop {stop + 1} {system.staffing.shortage(element, stop)}")
    for wording, used, limit in (
        ("lasts {:g}", durations(system, plan), system.stop_duration),
        ("spends {:g} on spares and crew", spending(system, plan), system.stop_budget),
        ("needs {:g} crew hours", crew_hours(system, plan), system.crew_hours),
    ):
        for stop in np.flatnonzero(used > limit * SLACK):
            found.append(f"stop {stop + 1} {wording.format(used[stop])} (limit {limit[stop]:g})")
    if (spent := spending(system, plan).sum()) > system.total_budget * SLACK:
        found.append(f"the stops spend {spent:g} on spares and crew in all (limit {system.total_budget:g})")
    return found


def points(instance: Replacement, plans: Sequence[Plan]) -> list[ReplacementPoint]:
    stacked = np.asarray(plans, dtype=bool).reshape(len(plans), *instance.system.shape)
    # Neighbouring points share most of their stops, so the lists of names are made once each.
    listed: dict[bytes, tuple[str, ...]] = {}

    def names(replaced: np.ndarray) -> tuple[str, ...]:
        if (key := replaced.tobytes()) not in listed:
            listed[key] = tuple(compress(instance.system.names, key))
        return listed[key]

    return [
        ReplacementPoint.model_construct(cost=cost, downtime=downtime, plan=tuple(map(names, plan.T)))
        for plan, (cost, downtime) in zip(stacked, objectives(instance.system, stacked).tolist(), strict=True)
    ]


def first_violations(instance: Replacement, plans: Sequence[Plan]) -> list[str]:
    system = instance.system
    for batch in batches(system, np.asarray(plans)):
        for plan in batch[excess(system, batch) > 0]:
            return violations(system, plan)
    return []

"""An `intervals` plan as tables and curves."""

from collections.abc import Sequence

import numpy as np
from pandas import DataFrame

from ...core.rounding import rounded
from ...core.values import Array
from ...models.intervals.components import Component, Plan
from ...models.intervals.instance import Intervals
from ...models.intervals.means import cost_rate, log_reliability, mean_hazard
from .base import Curve, PlanGrid, Views

CAUSES = ("PM", "failures", "replacement")
_OUTLINE_ROWS = 20
_DRAWN_COMPONENTS = 6
_DRAWN_CYCLES = 25


def costs(instance: Intervals, plans: Sequence[Plan]) -> Array:
    """The cost per cost period by component, cause and plan."""
    horizon = instance.horizon
    rates = [
        np.broadcast_arrays(*component.cost_rates(intervals, mean_hazard(component, horizon, intervals), horizon))
        for component, intervals in zip(instance.components, np.array(plans, dtype=float).T, strict=True)
    ]
    return instance.cost_period * np.array(rates)


def _costliest(instance: Intervals, plan: Plan, count: int) -> list[int]:
    return sorted(np.argsort(-costs(instance, [plan]).sum(axis=(1, 2)), kind="stable")[:count].tolist())


def work_list(instance: Intervals, plan: Plan) -> DataFrame:
    today = instance.current_plan()
    return DataFrame({"component": instance.names, "interval": plan, **({"current_interval": today} if today else {})})


def outline(instance: Intervals, plan: Plan) -> DataFrame:
    shown = work_list(instance, plan).iloc[_costliest(instance, plan, _OUTLINE_ROWS)].reset_index(drop=True)
    if rest := len(plan) - len(shown):
        shown.loc[len(shown), "component"] = f"and {rest:,} that cost less"
    return shown


def breakdown(instance: Intervals, plan: Plan) -> dict[str, DataFrame]:
    parts = costs(instance, [plan])[:, :, 0]
    pairs = [(each, np.array([interval])) for each, interval in zip(instance.components, plan, strict=True)]
    hazards = np.concatenate([mean_hazard(each, instance.horizon, interval) for each, interval in pairs])
    logs = np.concatenate([log_reliability(each, instance.horizon, interval) for each, interval in pairs])
    by_component = {
        "component": instance.names,
        "interval": plan,
        "cost": parts.sum(axis=1),
        **dict(zip(CAUSES, parts.T, strict=True)),
        "wear_failures": instance.cost_period * hazards,
        "reliability": np.exp(logs),
    }
    return {
        "By cause": DataFrame({"cause": CAUSES, "cost": parts.sum(axis=0)}),
        "By component": DataFrame(by_component),
    }


def _cost_curve(instance: Intervals, component: Component, interval: float) -> tuple[Array, Array]:
    """The cost from a quarter of the interval to four times it, cut off where it has tripled."""
    shortest, longest = component.bounds(instance.horizon)
    around = interval * 4 ** np.linspace(-1, 1, 121)
    around = np.unique(np.clip(around, min(shortest, interval), max(longest, interval)))
    rates = cost_rate(component, instance.horizon, around)
    shown = rates <= 3 * rates[np.abs(around - interval).argmin()]
    return around[shown], instance.cost_period * rates[shown]


def _hazard_path(component: Component, interval: float, end: float) -> tuple[Array, Array]:
    """The hazard of a new component through its PMs, with the true age and not the model's smoothed one."""
    ages = [0.0]
    for _ in range(int(np.ceil(min(end / interval, 4 * _DRAWN_CYCLES))) - 1):
        ages.append(component.maintenance.age_after(ages[-1], interval))
    into = interval * np.linspace(0.002, 0.998, 20)
    times = interval * np.arange(len(ages))[:, None] + into
    return times[times <= end], component.hazard.hazard(np.array(ages)[:, None] + into)[times <= end]


def _lines(names: Sequence[str], paths: Sequence[tuple[Array, Array]]) -> DataFrame:
    x, y = np.concatenate(paths, axis=1)
    return DataFrame({"x": x, "y": y, "series": np.repeat(names, [len(path[0]) for path in paths])})


def curves(instance: Intervals, plan: Plan) -> list[Curve]:
    drawn = _costliest(instance, plan, _DRAWN_COMPONENTS)
    pairs = [(instance.components[index], plan[index]) for index in drawn]
    names = [component.name for component, _ in pairs]
    intervals = [interval for _, interval in pairs]
    which = "" if len(drawn) == len(plan) else f", for the {len(drawn)} costliest components"
    end = min(instance.horizon, _DRAWN_CYCLES * float(np.median(intervals)))
    return [
        Curve(
            "cost-by-interval",
            f"Cost against the PM interval{which}",
            instance.label("interval", "{time_unit}"),
            instance.label("cost", instance.objectives[0].unit),
            _lines(names, [_cost_curve(instance, *pair) for pair in pairs]),
            DataFrame({"x": intervals, "y": costs(instance, [plan]).sum(axis=(1, 2))[drawn], "series": names}),
        ),
        Curve(
            "hazard-path",
            f"The hazard under this plan{which}",
            instance.label("time since replacement", "{time_unit}"),
            instance.label("hazard", "failures per {time_unit}"),
            _lines(names, [_hazard_path(*pair, end) for pair in pairs]),
        ),
    ]


def grid(instance: Intervals, plans: Sequence[Plan]) -> PlanGrid:
    causes = dict(zip(CAUSES, costs(instance, plans).sum(axis=0), strict=True))
    today = {"current_interval": current} if (current := instance.current_plan()) else {}
    cells = np.array(plans, dtype=float)[:, :, None]
    return PlanGrid("component", instance.names, ["interval"], cells, causes, row_facts=today, shown_facts=[*today])


def advice(instance: Intervals, plan: Plan) -> str:
    unit = instance.time_unit or "time units"
    if len(plan) <= 2:
        each = [f"{name} every {rounded(interval)} {unit}" for name, interval in zip(instance.names, plan, strict=True)]
        return f"Do a PM on {', and on '.join(each)}."
    return (
        f"Do PMs on the {len(plan):,} components at intervals of {rounded(min(plan))} to {rounded(max(plan))} {unit}."
    )


def idle(instance: Intervals) -> tuple[str, Plan]:
    return "the least PM allowed", tuple(each.bounds(instance.horizon)[1] for each in instance.components)


VIEWS = Views(work_list, outline, breakdown, curves, grid, advice=advice, baseline=idle)

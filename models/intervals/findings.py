"""What a planner should be told about a front: its gains and trade-offs, and where bounds or the model shape it."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ...core.messages import as_messages
from ...core.rounding import rounded
from ...core.values import Array
from ...core.wording import listed, quoted
from ..base import Findings
from .arrays import ArrayModel
from .components import Component
from .instance import Intervals, IntervalsPoint
from .means import cost_rate, log_reliability
from .sawtooth import true_means

_PAR_TOLERANCE = 0.02
_PLANS_AT_ONCE = 10


def findings(instance: Intervals, points: Sequence[IntervalsPoint]) -> Findings:
    plans = np.array([list(point.intervals.values()) for point in points])
    shortest, longest = np.array([component.bounds(instance.horizon) for component in instance.components]).T
    free = shortest < longest
    never_pays = free & (plans == longest).all(axis=0)
    only_for_reliability = free & ~never_pays & ([rule.cheapest for rule in instance.rules] == longest)
    by_default = np.array([component.min_interval is None for component in instance.components])
    oldest = [
        each.ages(instance.horizon).age(most, 1)
        for each, most in zip(instance.components, plans.max(axis=0), strict=True)
    ]
    findings = (
        (never_pays, "PM never pays for {}: every plan has the longest interval allowed."),
        (
            only_for_reliability,
            "PM never pays for {} in cost alone: any interval below the longest only buys reliability.",
        ),
        (
            by_default & (plans == shortest).any(axis=0),
            "Some plans have the shortest interval that is tried by default for {}; set min_interval to move it.",
        ),
        (
            np.array(oldest) > instance.horizon * (1 + 1e-9),
            "The stationary age of {} passes the horizon in some plans, so the model ages them more than life would.",
        ),
    )
    notes = [
        text.format(listed([quoted(name) for name in compress(instance.names, which)]))
        for which, text in findings
        if which.any()
    ]
    details: dict[str, Any] = {"pm_never_pays": list(compress(instance.names, never_pays | only_for_reliability))}
    details["trade_offs"] = _trade_offs(instance, plans)
    warnings = _par_warnings(instance, plans)
    if instance.current_plan() is None:
        return Findings(as_messages(notes, warnings), details, presume_optimum=True)
    today = instance.baseline
    ends = {"cheapest": points[0], "most_reliable": points[-1]}
    details["gains"] = {name: _gain(today, point) for name, point in ends.items()}
    gains = _gain_notes(instance, *ends.values())
    return Findings(as_messages([*gains, *notes], warnings), details, presume_optimum=True)


def _gain(today: IntervalsPoint, point: IntervalsPoint) -> dict[str, float]:
    return {
        "saving": today.cost - point.cost,
        "reliability": point.reliability - today.reliability,
        "log_reliability": point.log_reliability - today.log_reliability,
    }


def _gain_notes(instance: Intervals, cheapest: IntervalsPoint, safest: IntervalsPoint) -> Iterator[str]:
    today = instance.baseline
    measure = instance.objectives[1].name
    if cheapest.intervals == safest.intervals == today.intervals:
        yield "No plan was found that is better than today's in cost or in reliability and no worse in the other."
        return
    saving = today.cost - cheapest.cost
    share = f" ({saving / today.cost:.2%})" if today.cost else ""
    yield f"The cheapest plan saves {rounded(saving)}{share} on today's {rounded(today.cost)}, at no less reliability."
    before, after = (rounded(getattr(point, measure), more=1) for point in (today, safest))
    yield f"The most reliable plan raises {measure} from {before} to {after}, at no more than today's cost."


def _trade_offs(instance: Intervals, plans: Array) -> list[float | None]:
    """At each plan, the dual of the cap on reliability: what one more unit of ln reliability costs.

    On the front, every component that is free to move trades at that one rate. None where none is, or they disagree.
    """
    model = ArrayModel(instance)
    rates: list[float | None] = []
    for first in range(0, len(plans), _PLANS_AT_ONCE):
        x = model.to_x(plans[first : first + _PLANS_AT_ONCE])
        free = (model.low + 1e-9 < x) & (x < model.high - 1e-9)
        with np.errstate(all="ignore"):
            values, slopes = model.values_and_slopes(x)
            own_costs, costs, risks = np.where(free, [values[0], *slopes], 0)
            rate = np.maximum(-(costs * risks).sum(axis=1) / (risks**2).sum(axis=1), 0.0)
            misfit = np.abs(costs + rate[:, None] * risks).sum(axis=1)
            agree = misfit <= 1e-2 * np.abs(costs).sum(axis=1) + 1e-3 * own_costs.sum(axis=1)
        rates += [float(each) if known else None for each, known in zip(rate, free.any(axis=1) & agree, strict=True)]
    return rates


def _par_warnings(instance: Intervals, plans: Array) -> tuple[str, ...]:
    errors = [
        worst
        for component, intervals in zip(instance.components, plans.T, strict=True)
        if component.maintenance.effect == "par" and component.maintenance.effectiveness > 0
        if (worst := max(_par_errors(instance, component, intervals), default=None)) and worst.share > _PAR_TOLERANCE
    ]
    if not errors:
        return ()
    worst = max(errors)
    names = listed([quoted(error.name) for error in errors])
    return (
        f"The model's straight line through the ages under PAR is off by more than {_PAR_TOLERANCE:.0%} for {names}. "
        f"At an interval of {worst.interval:.6g}, it gives {quoted(worst.name)} a {worst.measure} of "
        f"{worst.modelled:.4g}, where the true ages give {worst.true:.4g}. Simulate a plan to see its true cost; "
        'for a PM that makes it new, the effect "pas" is exact.',
    )


class _ParError(NamedTuple):
    share: float
    name: str
    interval: float
    measure: str
    modelled: float
    true: float


def _par_errors(instance: Intervals, component: Component, intervals: Array) -> Iterator[_ParError]:
    """At the component's shortest, middle and longest interval among the plans."""
    horizon = instance.horizon
    tried = np.unique(np.quantile(intervals, [0, 0.5, 1], method="lower"))
    costs = cost_rate(component, horizon, tried)
    logs = log_reliability(component, horizon, tried)
    for interval, cost, log in zip(tried.tolist(), costs, logs, strict=True):
        hazard, reliability = true_means(component, horizon, interval)
        both_costs = instance.cost_period * np.array([cost, sum(component.cost_rates(interval, hazard, horizon))])
        for measure, (modelled, true) in {"cost": both_costs, "reliability": (np.exp(log), reliability)}.items():
            if true > 0:
                yield _ParError(abs(modelled / true - 1), component.name, interval, measure, modelled, true)

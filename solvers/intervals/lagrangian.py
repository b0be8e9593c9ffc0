"""The solver `lagrangian`: with a price on risk the components separate, and each plan comes with its proof."""

import math
from contextlib import suppress

import numpy as np

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.components import Plan
from ...models.intervals.instance import Intervals
from ..base import Options, Outcome
from ..clock import Clock
from ..declarations import takes
from ..pareto.epsilon import CONTINUOUS_POINTS
from ..pareto.problem import Pair, Solution
from .certificates import excess
from .checked import GAP_TOLERANCE
from .prices import COST, RISK, Priced, PriceSearch
from .scan import NO_RISK
from .tracing import gap_note, limits_of, within

_INSIDE = 5e-9
"""A limit is aimed at from this far inside, so that the quadrature's error does not carry a plan past it."""
_ACCURATE = 1e-7
"""A proof needs each component's quadrature to be this accurate."""
_ONE_POINT = 1e-7
"""Ends whose risks differ by no more than this share are one point."""
_NUMBERS_AT_ONCE = 2_500
"""Of plans times components. Arrays of this size stay in the processor's cache."""
_PROVED_AT_ONCE = 200
_INACCURATE = "The corners of a hazard leave its reliability too inexact for a proof."


@takes()
def solve(instance: Intervals, options: Options) -> Outcome:
    clock = Clock(options.time_limit)
    options.progress("the ends of the front", None)
    model = ArrayModel(instance)
    search = PriceSearch(model)
    limits = limits_of(instance, options)
    ends, shortfalls = _ends(search, model, limits, options)
    parts = [ends]
    gaps = [_gaps(instance, model, ends, clock) + shortfalls]
    levels = _levels_between(ends, options)
    finished = False
    with suppress(KeyboardInterrupt), clock.running():
        for first in range(0, len(levels), _PROVED_AT_ONCE):
            if clock.passed:
                break
            options.progress(f"point {first + 3} of {len(levels) + 2}", first / len(levels))
            found = _at_risks(search, levels[first : first + _PROVED_AT_ONCE], len(model.low))
            gaps.append(_gaps(instance, model, found, clock))
            parts.append(found)
        else:
            finished = True
    return _outcome(
        instance, model, _joined(parts), np.concatenate(gaps[: len(parts)]), limits, options, clock, finished
    )


def _ends(search: PriceSearch, model: ArrayModel, limits: Pair, options: Options) -> tuple[Priced, Array]:
    """The cheapest plan within the limit on risk and the safest within that on cost, or a query's one plan.

    Beside each is what it leaves unused of its limit, as a share of its cost. That counts towards its gap.
    """
    cheapest = search.at_price(0.0)
    least_cost, most_risk = cheapest.values.sum(axis=-1)[:, 0]
    at_shortest = model.totals(model.low)
    least_risk = float(at_shortest[RISK]) * (1 + NO_RISK)

    def at_risk(level: float) -> Priced:
        return cheapest if level >= most_risk else search.at_levels(RISK, np.array([max(level, least_risk)]))

    def cheapest_within(limit: float) -> tuple[Priced, float]:
        found = at_risk(limit * (1 - _INSIDE))
        cost, risk = found.values.sum(axis=-1)[:, 0]
        return found, found.prices[0] * max(min(limit, most_risk) - risk, 0) / cost if cost else 0.0

    def safest_within(limit: float) -> tuple[Priced, float]:
        if limit * (1 - _INSIDE) <= least_cost:
            return cheapest, 0.0
        if limit >= at_shortest[COST]:
            return at_risk(least_risk), 0.0
        found = search.at_levels(COST, np.array([limit * (1 - _INSIDE)]))
        cost, risk = found.values.sum(axis=-1)[:, 0]
        if risk <= least_risk:
            return at_risk(least_risk), 0.0
        return found, max(limit / cost - 1, 0)

    ends = []
    if options.wants_cheapest or not options.is_query:
        ends.append(cheapest_within(limits[RISK]))
    if not options.wants_cheapest:
        ends.append(safest_within(limits[COST]))
    return _joined([found for found, _ in ends]), np.array([unused for _, unused in ends])


def _levels_between(ends: Priced, options: Options) -> Array:
    """Evenly spaced risks, in an order that spreads them over the front if the time runs out."""
    risks = ends.values[RISK].sum(axis=-1)
    if risks[0] - risks[-1] <= _ONE_POINT * risks[0]:
        return np.zeros(0)
    levels = np.linspace(risks[0], risks[-1], options.points or CONTINUOUS_POINTS)[1:-1]
    return levels[np.argsort(np.arange(len(levels)) % math.ceil(len(levels) / _PROVED_AT_ONCE or 1), kind="stable")]


def _at_risks(search: PriceSearch, levels: Array, components: int) -> Priced:
    batches = np.array_split(levels, min(math.ceil(len(levels) * components / _NUMBERS_AT_ONCE), len(levels)))
    return _joined([search.at_levels(RISK, batch) for batch in batches])


def _joined(parts: list[Priced]) -> Priced:
    prices, x, values, slopes = zip(*parts, strict=True)
    return Priced(np.concatenate(prices), np.vstack(x), np.concatenate(values, axis=1), np.concatenate(slopes, axis=1))


def _gaps(instance: Intervals, model: ArrayModel, found: Priced, clock: Clock) -> Array:
    """The most that an equally reliable plan could save, as a share of each plan's cost."""
    costs = found.values[COST].sum(axis=-1)
    above = excess(instance, model, found, GAP_TOLERANCE / 2 * costs, clock)
    return np.minimum(above / np.maximum(costs, 1e-300), 1) * (costs > 0)


def _outcome(
    instance: Intervals,
    model: ArrayModel,
    found: Priced,
    gaps: Array,
    limits: Pair,
    options: Options,
    clock: Clock,
    finished: bool,
) -> Outcome:
    totals = found.values.sum(axis=-1).T
    if len(totals) == 2 and totals[0, RISK] - totals[1, RISK] <= _ONE_POINT * totals[0, RISK]:
        totals = totals[:1]
    plans: list[Plan] = []
    for row, (cost, risk) in enumerate(totals.tolist()):
        if plan := within(limits, instance, model, Solution((cost, risk), found.x[row])):
            plans.append(plan)
            if plan != model.to_plan(found.x[row]):  # it was moved back inside a limit, so its proof is lost
                gaps[row] += _cost_of_moving(model, found, row, model.to_x(plan))
    proved = bool(gaps.max() <= GAP_TOLERANCE)
    accurate = max(rule.error for rule in instance.rules) <= _ACCURATE
    if not plans:
        # A query's limit is out of reach, as the end of the front shows; or nothing is better than today's plan.
        plans = [model.to_plan(found.x[0]) if options.is_query else tuple(instance.baseline.intervals.values())]
    notes = [gap_note(gaps), *([] if accurate else [_INACCURATE])]
    details = {"gap": float(gaps.max()), "restarts": 0}
    if not finished or (clock.passed and not proved):
        cause = "Interrupted" if clock.interrupted else "The time limit came"
        return Outcome(plans, "time_limit", notes=(f"{cause} before the front was finished.", *notes), details=details)
    return Outcome(plans, "optimal" if proved and accurate else "heuristic", notes=tuple(notes), details=details)


def _cost_of_moving(model: ArrayModel, found: Priced, row: int, x: Array) -> float:
    cost, risk = model.totals(x) - found.values[:, row].sum(axis=-1)
    return float(abs(cost + found.prices[row] * risk) / found.values[COST, row].sum())

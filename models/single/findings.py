"""The sentences and tables that the single-item kinds add to a result in the same way."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.rounding import percent, rounded
from .cost_rate import best_gap, cost_rate, local_gaps
from .item import SingleItem

COST_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def saving_note(cost: float, other: float, alternative: str) -> str:
    """One sentence on how the plan compares with an alternative."""
    if not math.isfinite(other):
        return f"The cost of {alternative} is too large to compute."
    if math.isclose(cost, other, rel_tol=1e-9):
        return f"The plan costs the same as {alternative}."
    if cost > other:
        return f"The plan costs {rounded(cost - other)} more than {alternative}, which costs {rounded(other)}."
    share = percent(1 - cost / other)
    return f"The plan saves {rounded(other - cost)} ({share}) over {alternative}, which costs {rounded(other)}."


def sensitivity(instance: SingleItem, answer: Callable[[Any], Mapping[str, Any]]) -> list[dict[str, Any]]:
    """One row of `answer` for each of several failure costs."""
    if not instance.pm_cost or not instance.mean_failure_cost:
        return []
    variants = [instance.with_failure_cost(factor) for factor in COST_FACTORS]
    return [
        {"failure_cost": variant.failure_cost, "cost_ratio": 1 / variant.cost_ratio, **answer(variant)}
        for variant in variants
    ]


def tables_of(rows_by_title: Mapping[str, Sequence[Mapping[str, Any]]]) -> dict[str, pd.DataFrame]:
    return {title: pd.DataFrame(rows) for title, rows in rows_by_title.items() if rows}


def far_future_warnings(instance: SingleItem, action: str, cost: float, age: float, remedy: str) -> tuple[str, ...]:
    """Where doing nothing is best only because a humped hazard sinks again at last: the plan that pays until then.

    `cost` is that of the action, and `age` the one from which the wait for it is counted.
    """
    hazard = instance.hazard
    price = instance.mean_failure_cost
    gaps = local_gaps(hazard, cost / price, age) if price else np.empty(0)
    if not len(gaps := gaps[gaps > 0]) or best_gap(hazard, cost / price, age) < math.inf:
        return ()
    rates = price * cost_rate(hazard, cost / price, gaps, age)
    gap = float(gaps[rates.argmin()])
    rate = float(rates.min())
    lives = gap * np.geomspace(1, 1e100, 2001)
    waiting = price * cost_rate(hazard, 0.0, lives, age)
    if not len(dearer := lives[np.isfinite(waiting) & (waiting > rate)]):
        return ()
    return (
        f"Doing nothing is best only in the very long run, since the hazard rises and later sinks. {action} after "
        f"{instance.span(gap)} costs {rate:.4g} per unit of time, and doing nothing costs more, up to "
        f"{waiting[np.isfinite(waiting)].max():.4g}, over any service life from {dearer[0]:.2g} to "
        f"{dearer[-1]:.2g}. {remedy}",
    )

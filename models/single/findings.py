"""The sentences and tables that the single-item kinds add to a result in the same way."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from ...core.wording import number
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
        return f"The plan costs {number(cost - other)} more than {alternative}, which costs {number(other)}."
    percent = 100 * (1 - cost / other)
    return f"The plan saves {number(other - cost)} ({percent:.3g}%) over {alternative}, which costs {number(other)}."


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

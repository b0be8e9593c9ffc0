"""The thesis's two quick rules for a rising hazard, kept for comparison. Both ask whether a PM at the middle pays."""

import math

from ...models.horizon import evaluator
from ...models.horizon.instance import Horizon
from ..base import Options, Outcome
from .exact import require

_BISECTIONS = 50


def solve_halving(instance: Horizon, options: Options) -> Outcome:
    """Halve every interval for as long as that pays."""
    _require_rising(instance, "halving")
    return Outcome([instance.equal_plan(_halved(instance))])


def solve_break_even(instance: Horizon, options: Options) -> Outcome:
    """Algorithm 1: find by bisection the shortest interval that pays, and round it up to divide the horizon."""
    _require_rising(instance, "break-even")
    count = _halved(instance)
    if count > 1:
        too_short = instance.horizon / count / 2
        pays = instance.horizon / count
        for _ in range(_BISECTIONS):
            middle = (too_short + pays) / 2
            if _pays(instance, middle):
                pays = middle
            else:
                too_short = middle
        count = math.floor(instance.horizon / evaluator.check_interval(instance, pays))
    return Outcome([instance.equal_plan(count)])


def _require_rising(instance: Horizon, solver: str) -> None:
    suits = instance.shape.trend(instance.horizon) in ("rising", "flat or falling")
    require(instance, suits, solver, "a hazard that only rises or only falls")
    evaluator.check_interval(instance, evaluator.ideal_interval(instance))


def _halved(instance: Horizon) -> int:
    count = 1
    while _pays(instance, instance.horizon / count / 2):
        count *= 2
    evaluator.check_interval(instance, instance.horizon / count)
    return count


def _pays(instance: Horizon, interval: float) -> bool:
    """Whether two intervals of this length, with their PM, cost less than one of twice the length."""
    half, whole = instance.hazard.cumulative([interval, 2 * interval]).tolist()
    return whole == math.inf or whole * (1 - 1e-13) - 2 * half > instance.cost_ratio

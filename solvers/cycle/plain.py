"""What every `cycle` solver starts from: the plans that need no search over the periods."""

import math
from functools import partial

from ...core.errors import InputError
from ...models.cycle import evaluator
from ...models.cycle.instance import REPAIR_ONLY, Cycle, Policy
from ...models.single.cost_rate import best_gap
from ...models.single.item import FREE_PM
from ..base import Outcome
from ..single.counts import Incumbent


def plain_optimum(instance: Cycle) -> Outcome | None:
    """The answer, where the shape of the problem proves it without a search."""
    if not instance.mean_failure_cost or not instance.shape.rises or instance.shape.limit == 0:
        # No PM takes the hazard below its limit at a great age.
        return Outcome([REPAIR_ONLY], "optimal", complete=True)
    power = instance.shape.power
    # Under Model B a younger item's concave hazard climbs faster, so a PM does harm.
    harmful = instance.quality.model == "age_reduction" and power is not None and power <= 2
    if harmful or instance.pm_renews:
        return Outcome([min(plain_plans(instance), key=partial(evaluator.cost, instance))], "optimal", complete=True)
    return None


def plain_plans(instance: Cycle) -> list[Policy]:
    """Repair alone, replacement alone and, where the item can last that way, PM alone."""
    plans = [REPAIR_ONLY]
    if (interval := evaluator.best_interval(instance, 1, 1.0)) == 0:
        raise InputError(FREE_PM.replace("pm_cost", "replacement_cost").replace("PM", "replacement"))
    if interval < math.inf:
        plans.append(Policy(interval=interval, periods=1))
    if instance.pm_renews:
        if (interval := best_gap(instance.hazard, instance.cost_ratio)) == 0:
            raise InputError(FREE_PM)
        if interval < math.inf:
            plans.append(Policy(interval=interval, periods=None))
    elif 0 < (safe := instance.hazard.level_for(0.0)) < math.inf and instance.can_last(safe):
        plans.append(Policy(interval=safe, periods=None))
    return plans


def start(instance: Cycle, best: Incumbent) -> None:
    best.offer(min(plain_plans(instance), key=partial(evaluator.cost, instance)))


def ending(best: Incumbent, most: int, proved: bool = False, *notes: str) -> Outcome:
    """A plan at the limit of periods is where the search stopped, and no optimum."""
    if best.plan is not None and best.plan.periods == most:
        note = f"No finite optimum was found: the cost still falls at the limit of {most:,} periods."
        return best.outcome("heuristic", note)
    return best.outcome("optimal" if proved else "locally_optimal", *notes)

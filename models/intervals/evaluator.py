"""What `intervals` plans cost, how reliable they are, and which bounds they break."""

from collections.abc import Sequence

from .components import Plan
from .instance import Intervals, IntervalsPoint
from .means import totals


def points(instance: Intervals, plans: Sequence[Plan]) -> list[IntervalsPoint]:
    """Today's plan is always the baseline itself, so that rounding cannot make it differ from itself."""
    values, today = totals(instance.components, instance.horizon, plans).tolist(), instance.current_plan()
    return [
        instance.baseline if tuple(plan) == today else instance.point(plan, *value)
        for plan, value in zip(plans, values, strict=True)
    ]


def violations(instance: Intervals, plans: Sequence[Plan]) -> list[str]:
    for plan in plans:
        if broken := [
            f"{component.name}: the interval {interval:.8g} {fault}"
            for component, interval in zip(instance.components, plan, strict=True)
            if (fault := component.outside_bounds(interval, instance.horizon))
        ]:
            return broken
    return []

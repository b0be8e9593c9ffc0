"""What `intervals` plans cost, how reliable they are, and which bounds they break."""

from collections.abc import Sequence

import numpy as np

from .components import Plan
from .instance import Intervals, IntervalsPoint
from .means import totals


def points(instance: Intervals, plans: Sequence[Plan]) -> list[IntervalsPoint]:
    """Today's plan is always the baseline itself, so that rounding cannot make it differ from itself."""
    values = totals(instance.stacks, plans).tolist()
    today = instance.current_plan()
    return [
        instance.baseline if tuple(plan) == today else instance.point(plan, *value)
        for plan, value in zip(plans, values, strict=True)
    ]


def violations(instance: Intervals, plans: Sequence[Plan]) -> list[str]:
    """Those of the first plan that has any."""
    components = instance.components
    shortest = [each.min_interval or 0.0 for each in components]
    longest = [each.bounds(instance.horizon)[1] for each in components]
    intervals = np.reshape(plans, (-1, len(components)))
    for plan in intervals[((intervals < shortest) | (intervals > longest)).any(axis=1)].tolist():
        return [
            f"{component.name}: the interval {interval:.8g} {fault}"
            for component, interval in zip(components, plan, strict=True)
            if (fault := component.outside_bounds(interval, instance.horizon))
        ]
    return []

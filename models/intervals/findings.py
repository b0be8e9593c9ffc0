"""What a planner should be told about a front: its gains over today, and the components that rest on a bound."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ...core.wording import listed, number, quoted
from ..base import Findings
from .instance import Intervals, IntervalsPoint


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
    if instance.current_plan() is None:
        return Findings(tuple(notes), details, presume_optimum=True)
    today, ends = instance.baseline, {"cheapest": points[0], "most_reliable": points[-1]}
    details["gains"] = {name: _gain(today, point) for name, point in ends.items()}
    return Findings((*_gain_notes(instance, *ends.values()), *notes), details, presume_optimum=True)


def _gain(today: IntervalsPoint, point: IntervalsPoint) -> dict[str, float]:
    return {
        "saving": today.cost - point.cost,
        "reliability": point.reliability - today.reliability,
        "log_reliability": point.log_reliability - today.log_reliability,
    }


def _gain_notes(instance: Intervals, cheapest: IntervalsPoint, safest: IntervalsPoint) -> Iterator[str]:
    today, measure = instance.baseline, instance.objectives[1].name
    if cheapest.intervals == safest.intervals == today.intervals:
        yield "No plan was found that is better than today's in cost or in reliability and no worse in the other."
        return
    saving = today.cost - cheapest.cost
    share = f" ({saving / today.cost:.2%})" if today.cost else ""
    yield f"The cheapest plan saves {number(saving)}{share} on today's {number(today.cost)}, at no less reliability."
    before, after = getattr(today, measure), getattr(safest, measure)
    yield f"The most reliable plan raises {measure} from {before:.7g} to {after:.7g}, at no more than today's cost."

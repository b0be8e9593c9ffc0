"""A component, and the ages that it lives through when it gets a PM at a fixed interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from ...core.foreign import Symbolic
from ...core.values import Cost, Headed, Integers, Share, Span, Value
from ...estimation.hazards import Hazard
from ...estimation.maintenance import Maintenance

Plan = tuple[float, ...]

SHORTEST_SHARE = 1e-3
"""Reliability is best with no time between PMs, so a front needs a least interval: this share of the longest."""


@dataclass(frozen=True)
class AgeRange:
    """The ages over which hazard and reliability are averaged. Intervals may be numbers, arrays or symbols."""

    start_per_interval: Symbolic
    width_per_interval: Symbolic
    fixed_width: Symbolic

    @classmethod
    def stacked(cls, ranges: Sequence[Self]) -> Self:
        """One range with an array for each of their numbers."""
        rows = [(each.start_per_interval, each.width_per_interval, each.fixed_width) for each in ranges]
        return cls(*np.array(rows).T.copy())

    def take(self, which: Integers) -> Self:
        return type(self)(self.start_per_interval[which], self.width_per_interval[which], self.fixed_width[which])

    def start(self, interval: Symbolic) -> Symbolic:
        return self.start_per_interval * interval

    def width(self, interval: Symbolic) -> Symbolic:
        return self.width_per_interval * interval + self.fixed_width

    def growth(self, share: Symbolic) -> Symbolic:
        """How fast the age at `share` of the way through the range rises with the interval."""
        return self.start_per_interval + share * self.width_per_interval

    def age(self, interval: Symbolic, share: Symbolic) -> Symbolic:
        return self.growth(share) * interval + share * self.fixed_width


class Component(Value):
    """One of the components in series. `demand_failure_probability` is the chance of a failure per PM cycle."""

    name: Annotated[str, Field(min_length=1), Headed("tag, component, equipment, item, id")]
    hazard: Hazard
    maintenance: Maintenance
    pm_cost: Cost
    failure_cost: Cost
    replacement_cost: Cost = 0.0
    demand_failure_probability: Share = 0.0
    current_interval: Span | None = None
    min_interval: Span | None = None
    max_interval: Span | None = None

    def bounds(self, horizon: float) -> tuple[float, float]:
        """The shortest and the longest interval allowed."""
        longest = self.max_interval or horizon
        room_below_today = (self.current_interval or longest) / 10
        return self.min_interval or min(SHORTEST_SHARE * longest, room_below_today), longest

    def outside_bounds(self, interval: float, horizon: float) -> str | None:
        """Which bound the interval breaks. The default shortest one only ends the front, so it is no limit."""
        if interval > (longest := self.bounds(horizon)[1]):
            return f"is above {'max_interval' if self.max_interval else 'the horizon'}, {longest:.8g}"
        if self.min_interval and interval < self.min_interval:
            return f"is below min_interval, {self.min_interval:.8g}"
        return None

    def overflows(self, interval: float, horizon: float) -> bool:
        failures = float(self.hazard.cumulative(self.ages(horizon).age(interval, 1.0)))
        return not (failures < 1e100 and sum(self.cost_rates(interval, failures / interval, horizon)) < 1e150)

    def fault(self, horizon: float) -> str | None:
        """Why the component's keys do not go together, if they do not."""
        for key in ("min_interval", "current_interval"):
            if (interval := getattr(self, key)) and (fault := self.outside_bounds(interval, horizon)):
                return f"{key} {interval:.8g} {fault}; change one of the two"
        if self.overflows(self.current_interval or self.bounds(horizon)[0], horizon):
            return "its cost or its expected failures overflow; is its hazard in the time unit of the horizon?"
        return None

    def ages(self, horizon: float) -> AgeRange:
        """For the interval M: (M/e - M, M/e) under PAS, and Me/2 + (0, (1 - e) horizon) under PAR.

        A PM with no effect leaves PAS no stationary range: the age is then the time since replacement, as under PAR.
        """
        effectiveness = self.maintenance.effectiveness
        if self.maintenance.effect == "pas" and effectiveness > 0:
            return AgeRange((1 - effectiveness) / effectiveness, 1.0, 0.0)
        return AgeRange(effectiveness / 2, 0.0, (1 - effectiveness) * horizon)

    def cost_rates(
        self, interval: Symbolic, mean_hazard: Symbolic, horizon: float
    ) -> tuple[Symbolic, Symbolic, Symbolic]:
        """What PMs, failures and replacement cost per unit of time."""
        failures = self.demand_failure_probability / interval + mean_hazard
        return self.pm_cost / interval, self.failure_cost * failures, self.replacement_cost / horizon

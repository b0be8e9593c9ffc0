"""The limits that add up elements, all in one form."""

from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ...models.plant.crews import POOL
from ...models.replacement.system import System


@dataclass(frozen=True, eq=False)
class SharedLimit:
    """A stop's amounts[element, stop] may add up to most[stop]; or if `pooled`, those of all stops to most[0]."""

    key: str
    amounts: Array
    most: Array
    pooled: bool = False
    crew: tuple[str, Array] | None = None
    """The trade whose workload is limited, and its people at each stop."""

    def wording(self, stop: int) -> str:
        place = "" if self.pooled else f" at stop {stop + 1}"
        if self.crew:
            trade, people = self.crew
            place += f" (a {'' if trade == POOL else trade + ' '}crew of {people[stop]:g})"
        return f"{self.key} {self.most[stop]:g}{place}"

    def shares(self) -> Array:
        """[element, stop]: a job's share of the limit. Any that cannot fit has 2."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.minimum(np.nan_to_num(self.amounts / self.most), 2)


def shared_amounts(system: System) -> list[SharedLimit]:
    """The limits in force, with the pooled one last."""
    staffing = system.staffing
    limits = [
        SharedLimit("stop_duration", load, system.stop_duration, crew=(trade, people))
        for load, trade, people in zip(system.load, staffing.trades, staffing.people, strict=True)
    ]
    limits += [
        SharedLimit("stop_budget", system.job_cost, system.stop_budget),
        SharedLimit("crew_hours", np.broadcast_to(system.work[:, None], system.shape), system.crew_hours),
        SharedLimit("total_budget", system.job_cost, np.array([system.total_budget]), pooled=True),
    ]
    return [limit for limit in limits if np.isfinite(limit.most).any()]

"""The limits that add up elements, all in one form."""

from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ...models.replacement.system import System


@dataclass(frozen=True, eq=False)
class SharedLimit:
    """A stop's amounts[element, stop] may add up to most[stop]; or if `pooled`, those of all stops to most[0]."""

    key: str
    amounts: Array
    most: Array
    pooled: bool = False

    def wording(self, stop: int) -> str:
        return f"{self.key} {self.most[stop]:g}" + ("" if self.pooled else f" at stop {stop + 1}")

    def shares(self) -> Array:
        """[element, stop]: a job's share of the limit. Any that cannot fit has 2."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.minimum(np.nan_to_num(self.amounts / self.most), 2)


def shared_amounts(system: System) -> list[SharedLimit]:
    """The limits in force, with the pooled one last."""
    limits = [
        SharedLimit("stop_budget", system.job_cost, system.stop_budget),
        SharedLimit("crew_hours", np.broadcast_to(system.replace_time[:, None], system.shape), system.crew_hours),
    ]
    return [limit for limit in limits if np.isfinite(limit.most).any()]

"""The unit in which working times are shown to people: 16 hours, not 0.001825 years."""

from typing import NamedTuple

import numpy as np

from ..core.rounding import rounded
from ..core.units import SECONDS, canonical_unit, singular
from ..core.values import Array

_READABLE = (0.25, 500.0)
"""The range of a usual job's time, in a unit that suits it."""


class WorkingUnit(NamedTuple):
    """`factor` turns the instance's times into it."""

    name: str
    factor: float = 1.0

    @property
    def one(self) -> str:
        return singular(self.name)

    def text(self, time: float) -> str:
        amount = rounded(time * self.factor)
        return f"{amount} {self.one if amount == '1' else self.name}"


def working_unit(time_unit: str | None, job_times: Array) -> WorkingUnit:
    own = canonical_unit(time_unit)
    if own is None or own == "hours" or not job_times.any():
        return WorkingUnit(time_unit or "time units")
    usual = float(np.median(job_times[job_times > 0])) * SECONDS[own]
    for unit in (own, "hours", "minutes", "days"):
        if unit in ("seconds", "minutes", "hours", "days") and _READABLE[0] <= usual / SECONDS[unit] <= _READABLE[1]:
            return WorkingUnit(unit if unit != own else time_unit or own, SECONDS[own] / SECONDS[unit])
    return WorkingUnit(time_unit or own)

"""Acceleration laws: a covariate such as "arrhenius(temp)" acts through a function of its column."""

import re
from typing import Literal

import numpy as np

from ...core.foreign import Symbolic
from ...core.values import Value

BOLTZMANN = 8.617333262e-5
"""In eV per kelvin."""

TemperatureUnit = Literal["°C", "K", "°F"]
_TO_KELVIN: dict[TemperatureUnit, tuple[float, float]] = {"K": (0, 1), "°C": (273.15, 1), "°F": (459.67, 5 / 9)}
"""What to add, and then to multiply by."""
_WRITTEN = re.compile(r"\s*(arrhenius|log)\s*\(\s*(.+?)\s*\)\s*", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.+?)\s*,\s*°?([CKF])", re.IGNORECASE)
_UNITS: dict[str, TemperatureUnit] = {"C": "°C", "K": "K", "F": "°F"}


class Acceleration(Value):
    """With "log", z = ln x, which is the inverse power law. With "arrhenius", z = 1 / (k T), so that b is in eV."""

    law: Literal["log", "arrhenius"]
    column: str
    unit: TemperatureUnit | None = None

    @classmethod
    def written_as(cls, name: str) -> "Acceleration | None":
        """As in "log(volts)", "arrhenius(temp)" or "arrhenius(temp, C)"."""
        if not (found := _WRITTEN.fullmatch(name)):
            return None
        if found[1].lower() == "log":
            return cls(law="log", column=found[2])
        if with_unit := _WITH_UNIT.fullmatch(found[2]):
            return cls(law="arrhenius", column=with_unit[1], unit=_UNITS[with_unit[2].upper()])
        return cls(law="arrhenius", column=found[2])

    @property
    def least(self) -> float:
        """Every value must be above this."""
        return -_TO_KELVIN[self.unit][0] + 0.0 if self.unit else 0.0

    def term(self, values: Symbolic) -> Symbolic:
        if self.law == "log":
            return np.log(values)
        shift, factor = _TO_KELVIN[self.unit or "K"]
        return 1 / (BOLTZMANN * (values + shift) * factor)

    def value_at(self, term: float) -> float:
        """The inverse of `term`."""
        return float(np.exp(term)) if self.law == "log" else self.from_unit(1 / (BOLTZMANN * term), "K")

    def from_unit(self, temperatures: Symbolic, unit: TemperatureUnit) -> Symbolic:
        """In the law's own unit."""
        if self.unit in (None, unit):
            return temperatures
        shift, factor = _TO_KELVIN[unit]
        own_shift, own_factor = _TO_KELVIN[self.unit]
        return (temperatures + shift) * factor / own_factor - own_shift

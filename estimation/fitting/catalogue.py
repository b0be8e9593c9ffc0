"""The models that can be fitted: a hazard family, what a PM does, and what a repair does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from ...core.errors import InputError, suggestion
from ..hazards import Family, Piecewise
from ..hazards.table import FAMILIES
from ..maintenance import Maintenance

Repair = Literal["minimal", "pas", "par", "new"]
Point = Mapping[str, float]
"""Parameters as they are searched: an effectiveness as it is, and the logarithm of any other."""

EFFECTS = ("effectiveness", "repair_effectiveness")
EXTENDED_GAMMA = "extended_gamma"
MEAN_MEDIAN = "weibull-mean-median"

PARAMETERS = (*dict.fromkeys(name for family in FAMILIES.values() for name in family.parameters()), *EFFECTS)
_AGEING = [name for name, family in FAMILIES.items() if family.fixed_power != 1]
MODEL_NAMES = (
    *FAMILIES,
    EXTENDED_GAMMA,
    *(f"{family}-{pm}" for family in _AGEING for pm in ("pas", "par", "new")),
    f"{EXTENDED_GAMMA}-new",
    MEAN_MEDIAN,
)


@dataclass(frozen=True)
class Model:
    """`pm` is "pas", "par", "new" (as good as new) or "" (no effect)."""

    name: str
    family: str
    pm: str
    repair: Repair

    @cached_property
    def effects(self) -> tuple[str, ...]:
        """The effectivenesses that are estimated."""
        return tuple(name for name, kind in zip(EFFECTS, (self.pm, self.repair), strict=True) if kind in ("pas", "par"))

    @cached_property
    def hazard_type(self) -> type[Family]:
        return Piecewise if self.family == EXTENDED_GAMMA else FAMILIES[self.family]

    @cached_property
    def hazard_parameters(self) -> tuple[str, ...]:
        return tuple(name for name in self.hazard_type.model_fields if name != "family")

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return self.hazard_parameters + self.effects

    def hazard(self, parameters: Mapping[str, Any]) -> Family:
        return self.hazard_type.model_validate({name: parameters[name] for name in self.hazard_parameters})

    def maintenance(self, parameters: Mapping[str, Any]) -> Maintenance | None:
        return _effect(self.pm, parameters.get("effectiveness"))

    def repair_effect(self, parameters: Mapping[str, Any]) -> Maintenance | None:
        return _effect(self.repair, parameters.get("repair_effectiveness"))


def _effect(kind: str, effectiveness: Any) -> Maintenance | None:
    if kind == "new":
        return Maintenance(effect="pas", effectiveness=1)
    if kind in ("pas", "par"):
        return Maintenance(effect="pas" if kind == "pas" else "par", effectiveness=effectiveness)
    return None


def model_named(name: str, repair: Repair = "minimal") -> Model:
    if name not in MODEL_NAMES:
        raise InputError(f'"{name}" is not a model; {suggestion(name, MODEL_NAMES)}')
    family, _, pm = name.partition("-")
    # Age means nothing to a constant hazard, so no effect on it can be estimated.
    ages = family in (*_AGEING, EXTENDED_GAMMA)
    return Model(name, family, "" if name == MEAN_MEDIAN else pm, repair if ages else "minimal")


def parameters_at(point: Point) -> dict[str, float]:
    return {name: float(value) if name in EFFECTS else math.exp(value) for name, value in point.items()}


def point_of(parameters: Mapping[str, Any]) -> Point:
    return {name: value if name in EFFECTS else math.log(value) for name, value in parameters.items()}

"""The models that can be fitted: a hazard family, what a PM does, and what a repair does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any, Literal

from ...core.errors import InputError, suggestion
from ...core.foreign import Symbolic
from ..hazards import Family, Piecewise
from ..hazards.table import FAMILIES
from ..maintenance import Maintenance

Repair = Literal["minimal", "pas", "par", "new"]
REPAIR_MEANING: dict[Repair, str] = {
    "minimal": "a repair leaves the age as it was",
    "pas": "a repair takes a share off the whole age",
    "par": "a repair takes a share off the age gained since the last one",
    "new": "a part that fails is replaced by a new one",
}
Point = Mapping[str, float]
"""Parameters as they are searched: an effectiveness or a coefficient as it is, and the logarithm of any other."""

EFFECTS = ("effectiveness", "repair_effectiveness")
EXTENDED_GAMMA = "extended_gamma"
MEAN_MEDIAN = "weibull-mean-median"
ALL = "all"
TERM = "*"
"""Starts the name of a covariate's coefficient in a point, since a covariate may be called "power" too."""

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
    """`pm` is "pas", "par", "new" (as good as new) or "" (no effect).

    `shape` is a Weibull's where it is fixed, and `terms` name the coefficients of covariates.
    """

    name: str
    family: str
    pm: str
    repair: Repair
    shape: float | None = None
    terms: tuple[str, ...] = ()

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
        """All that is estimated."""
        return (*(name for name in self.hazard_parameters if name not in self.fixed), *self.effects, *self.terms)

    @cached_property
    def fixed(self) -> dict[str, float]:
        return {"shape": self.shape} if self.shape else {}

    def hazard(self, parameters: Mapping[str, Any]) -> Family:
        given = {name: self.fixed.get(name) or parameters[name] for name in self.hazard_parameters}
        return self.hazard_type(**given)

    def maintenance(self, parameters: Mapping[str, Any]) -> Maintenance | None:
        return _effect(self.pm, parameters.get("effectiveness"))

    def repair_effect(self, parameters: Mapping[str, Any]) -> Maintenance | None:
        return _effect(self.repair, parameters.get("repair_effectiveness"))


def _effect(kind: str, effectiveness: Symbolic) -> Maintenance | None:
    if kind == "new":
        return Maintenance(effect="pas", effectiveness=1)
    if kind in ("pas", "par"):
        return Maintenance(effect="pas" if kind == "pas" else "par", effectiveness=effectiveness)
    return None


@lru_cache(256)
def model_named(name: str, repair: Repair = "minimal", shape: float | None = None) -> Model:
    if name not in MODEL_NAMES:
        raise InputError(f'"{name}" is not a model; {suggestion(name, MODEL_NAMES)}')
    family, _, pm = name.partition("-")
    # Age means nothing to a constant hazard, so no effect on it can be estimated.
    ages = family in (*_AGEING, EXTENDED_GAMMA)
    return Model(name, family, "" if name == MEAN_MEDIAN else pm, repair if ages else "minimal", shape)


@cache
def is_logged(name: str) -> bool:
    return name not in EFFECTS and not name.startswith(TERM)


def parameters_at(point: Point) -> dict[str, float]:
    return {name: math.exp(value) if is_logged(name) else float(value) for name, value in point.items()}


def point_of(parameters: Mapping[str, Any]) -> Point:
    return {name: math.log(value) if is_logged(name) else value for name, value in parameters.items()}


@lru_cache(256)
def time_powers(model: Model) -> Mapping[str, int]:
    """For each parameter, the power of time in its unit."""
    marks = model.hazard_type.parameters()
    return {name: marks[name].time_power if name in marks else 0 for name in model.parameters}


def stretched(model: Model, point: Point, log_factor: float) -> Point:
    """The point at which every life is exp(log_factor) times as long."""
    powers = time_powers(model)
    return {name: value + powers[name] * log_factor for name, value in point.items()}

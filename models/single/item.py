"""What the kinds `horizon`, `sequential` and `cycle` share: one item, its hazard and its costs."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, TypeAdapter

from ...core.rounding import rounded
from ...core.validation import check, key_place
from ...core.values import NonNegative, Share, Value
from ...core.wording import refuse
from ...estimation.hazards import Hazard
from ...estimation.hazards.shapes import Shape
from ..base import Instance, Objective, PlanFields
from ..failures import OnFailure

FREE_PM = "pm_cost is 0 and the hazard rises, so each further PM lowers the cost and no plan is best; give PM a cost"

Fields = TypeVar("Fields", bound=PlanFields)


class FailureMode(Value):
    """One way in which a failure can turn out."""

    name: str | None = None
    probability: Share
    cost: NonNegative


_ONE_COST: TypeAdapter[float] = TypeAdapter(NonNegative, config=ConfigDict(allow_inf_nan=False))
_MODES = TypeAdapter(tuple[FailureMode, ...])


def _cost_or_modes(value: Any) -> Any:
    """Checked here, so that a fault is reported once and not for each form that the key may take."""
    if not isinstance(value, list | tuple):
        return _ONE_COST.validate_python(value)
    modes = _MODES.validate_python(value)
    total = sum(mode.probability for mode in modes)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"the probabilities of the failure modes add up to {total:.7g}; they must add up to 1")
    return modes


class SingleItem(Instance):
    """`failure_cost` is a number, or a list of failure modes."""

    objectives: ClassVar[tuple[Objective, ...]] = (Objective("cost", "{currency}"),)

    hazard: Hazard
    pm_cost: NonNegative
    failure_cost: Annotated[float | tuple[FailureMode, ...], BeforeValidator(_cost_or_modes)]

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {"": "repair"}

    @property
    def failure_modes(self) -> tuple[FailureMode, ...]:
        if isinstance(self.failure_cost, tuple):
            return self.failure_cost
        return (FailureMode(probability=1, cost=self.failure_cost),)

    @property
    def mean_failure_cost(self) -> float:
        if isinstance(self.failure_cost, tuple):
            return sum(mode.probability * mode.cost for mode in self.failure_cost)
        return self.failure_cost

    @property
    def cost_ratio(self) -> float:
        """The cost of a PM, counted in failures."""
        return self.pm_cost / self.mean_failure_cost if self.mean_failure_cost else math.inf

    @property
    def shape(self) -> Shape:
        return self.hazard.hazard_shape

    @property
    def typical_life(self) -> float:
        """The age by which one failure is expected, as a scale of time where the plan gives none."""
        age = float(self.hazard.age_at(1.0))
        return age if 0 < age < math.inf else 1.0

    def cost_of(self, pms: float, failures: float) -> float:
        """Infinite where the failures overflow."""
        cost = pms * self.pm_cost + (self.mean_failure_cost * failures if self.mean_failure_cost else 0.0)
        return math.inf if math.isnan(cost) else cost

    def with_failure_cost(self, factor: float) -> Self:
        """The same instance, with failures `factor` times as dear."""
        return self.model_copy(update={"failure_cost": self.mean_failure_cost * factor})

    def span(self, time: float) -> str:
        """A length of time, for a sentence."""
        more = int(round(time, 1) == time)  # an interval that was typed, such as 1277.5, stays whole
        return f"{rounded(time, more)} {self.time_unit or ''}".rstrip()


def read_fields(fields: type[Fields], point: Mapping[str, Any]) -> Fields:
    """The fields of a point that make up its plan."""
    checked, faults = check(fields, point)
    refuse(each.within(key_place("", each.keys).removeprefix(", ")) for each in faults)
    assert checked is not None
    return checked

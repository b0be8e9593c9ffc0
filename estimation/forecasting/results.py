"""A forecast, and the document in which it is saved."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from ...core.errors import InputError, suggestion
from ...core.values import Number, Positive, Value
from ..fitting.results import FitResult

if TYPE_CHECKING:
    from pandas import DataFrame


class ForecastOptions(Value):
    """`period` is in the records' unit of time. `service_level` is the chance that the spares must suffice."""

    period: Positive
    service_level: Annotated[Number, Field(gt=0, lt=1)] = 0.95


class UnitRisk(Value):
    """`count` like items of this `age`. `risk` is the chance that one of them fails, and `expected` is for them all.

    `remaining_life` is the mean time to one's next failure, or None if it may never come.
    """

    unit: str
    age: float
    count: int
    risk: float
    expected: float
    remaining_life: float | None = None


class Step(Value):
    """The failures up to a `time` within the period, with their interval."""

    time: float
    expected: float
    interval: tuple[int, int]


class ComponentForecast(Value):
    """`interval` holds the number of failures at the level of the fit, and `spares` suffice at the service level.

    `units` are ranked by risk. Where there is no forecast, `error` says why.
    """

    name: str
    model: str | None = None
    in_service: int | None = None
    expected: float | None = None
    interval: tuple[int, int] | None = None
    spares: int | None = None
    steps: tuple[Step, ...] = Field(default=(), repr=False)
    units: tuple[UnitRisk, ...] = Field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    error: str | None = None


class Forecast(Value):
    """`combined` has the forecast for all modes together of each item that has modes, and `fit` the fit behind it."""

    format: Literal[1] = 1
    time_unit: str | None = None
    period: float
    service_level: float
    reading: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    components: tuple[ComponentForecast, ...]
    combined: tuple[ComponentForecast, ...] = ()
    fit: FitResult = Field(repr=False)

    def component(self, name: str | None = None) -> ComponentForecast:
        """The named component; or else the only one, or the only item with all its modes."""
        by_name = {each.name: each for each in (*self.combined, *self.components)}
        if name is None:
            name = whole.name if (whole := self.fit.only_combined()) else self.fit.component().name
        if name not in by_name:
            raise InputError(f'there is no component "{name}"; {suggestion(name, by_name)}')
        return by_name[name]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return self.model_dump(mode="json")

    def to_frame(self) -> DataFrame:
        """One row per component."""
        import pandas as pd

        rows = [
            (each.name, each.model, each.in_service, each.expected, *(each.interval or (None, None)), each.spares)
            for each in (*self.combined, *self.components)
        ]
        frame = pd.DataFrame(rows, columns=["component", "model", "in_service", "expected", "low", "high", "spares"])
        return frame.astype(dict.fromkeys(("in_service", "low", "high", "spares"), "Int64") | {"expected": "float64"})

"""A fit, and the document in which it is saved.

Saved fits outlive releases. So a key is never removed or given a new meaning, every key but a few has a default,
and unknown keys are ignored.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from ...core.errors import InputError, suggestion
from ...core.values import NonNegative, Value
from ..data.records import Event, EventLog, Lifetimes
from ..hazards import Family, Piecewise
from ..maintenance import Maintenance
from .catalogue import PARAMETERS, Model, Repair, model_named

if TYPE_CHECKING:
    from pandas import DataFrame

Criterion = Literal["aic", "bic", "lcv"]


class Saved(Value):
    model_config = ConfigDict(extra="ignore")


class Check(Saved):
    """A statistical test. `samples` is the size of the bootstrap behind the p-value, if there was one."""

    statistic: float
    p_value: float | None = None
    samples: int | None = None


class Posterior(Saved):
    """Each of `draws` is a hazard at the candidate's `times`. `r_hat` and `effective_draws` are the worst over them."""

    draws: tuple[tuple[NonNegative, ...], ...] = Field(min_length=1, repr=False)
    r_hat: float
    effective_draws: float
    effective_parameters: float
    settings: dict[str, Any] = Field(default_factory=dict)


class Candidate(Saved):
    """One model fitted to one component.

    An end of a `confidence` interval is None where the records set none. `covariance` is that of the logarithms of the
    parameters, and of each effectiveness as it is, in the order of `parameters`. `converged` is false where the
    likelihood was still rising at a bound of the search.
    """

    model: str
    parameters: dict[str, float | tuple[float, ...]]
    confidence: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)
    loglik: float | None = None
    aic: float | None = None
    bic: float | None = None
    lcv: float | None = None
    warnings: tuple[str, ...] = ()
    repair: Repair = "minimal"
    converged: bool = True
    confidence_method: str | None = None
    covariance: tuple[tuple[float, ...], ...] | None = Field(default=None, repr=False)
    ks: Check | None = None
    posterior: Posterior | None = None

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.covariance and {len(self.covariance), *map(len, self.covariance)} != {len(self.parameters)}:
            raise ValueError("the covariance must have one row and one column per parameter")
        if self.posterior and set(map(len, self.posterior.draws)) != {np.size(self.parameters.get("times", ()))}:
            raise ValueError("each posterior draw must have one rate per time")
        return self

    @property
    def form(self) -> Model:
        return model_named(self.model, self.repair)

    @property
    def hazard(self) -> Family:
        return self.form.hazard(self.parameters)

    @property
    def maintenance(self) -> Maintenance | None:
        """What a PM does; None for a model in which it does nothing."""
        return self.form.maintenance(self.parameters)

    def describe(self, with_intervals: bool = False) -> str:
        """As in: scale 141.1 (94.2 to 201), shape 2.913 (1.41 to 4.95)."""
        parts = []
        for name, value in self.parameters.items():
            if isinstance(value, float):
                parts.append(f"{name} {_short(value, 4)}")
                if with_intervals and name in self.confidence:
                    parts[-1] += " ({} to {})".format(*(_short(end, 3) for end in self.confidence[name]))
        return ", ".join(parts)

    def quantile(self, level: float) -> Family:
        """The hazard that, at each age of the grid, this share of the posterior lies below."""
        if self.posterior is None:
            raise InputError(f'a quantile needs the model "extended_gamma", not "{self.model}"')
        rates = np.quantile(self.posterior.draws, level, axis=0)
        return Piecewise.model_validate({"times": self.parameters["times"], "rates": rates.tolist()})


def _short(value: float | None, digits: int) -> str:
    if value is None:
        return "unbounded"
    return f"{value:.0f}" if 1000 <= value < 1e7 else f"{value:.{digits}g}"


class SavedLog(Saved):
    """An event log with its units numbered from 0, kept for a later bootstrap."""

    unit: tuple[int, ...] = Field(min_length=1)
    time: tuple[NonNegative, ...]
    event: tuple[Literal["start", "failure", "pm", "replacement", "end"], ...]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if not len(self.unit) == len(self.time) == len(self.event):
            raise ValueError("unit, time and event must be of one length")
        return self

    @classmethod
    def of(cls, log: EventLog) -> Self:
        names = np.array([event.name.lower() for event in Event])
        return cls(unit=log.unit.tolist(), time=log.time.tolist(), event=names[log.event].tolist())

    def restore(self) -> EventLog:
        numbers, unit = np.unique(self.unit, return_inverse=True)
        events = np.array([Event[name.upper()] for name in self.event], dtype=np.int8)
        return EventLog(tuple(map(str, numbers)), unit, np.array(self.time), events)


class SavedLifetimes(Saved):
    """A lifetime table, kept for a later bootstrap."""

    time: tuple[NonNegative, ...] = Field(min_length=1)
    failed: tuple[bool, ...]
    entry: tuple[NonNegative, ...]
    count: tuple[NonNegative, ...]
    earliest: tuple[NonNegative, ...] | None = None

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len({len(column) for _, column in self if column is not None}) > 1:
            raise ValueError("the columns must be of one length")
        return self

    @classmethod
    def of(cls, table: Lifetimes) -> Self:
        columns = {name: getattr(table, name).tolist() for name in ("time", "failed", "entry", "count")}
        earliest = None if table.earliest is None else np.where(table.failed, table.earliest, table.time).tolist()
        return cls(**columns, earliest=earliest)

    def restore(self) -> Lifetimes:
        earliest = None if self.earliest is None else np.array(self.earliest)
        return Lifetimes(
            np.array(self.time), np.array(self.failed), np.array(self.entry), np.array(self.count), earliest
        )


class ComponentFit(Saved):
    """The candidates of one component, best first. Where none could be fitted, `error` says why.

    `pms` counts the PMs that the records say something about, and `skipped` gives the reason for each model left out.
    """

    name: str
    selected: str | None = None
    candidates: tuple[Candidate, ...] = ()
    error: str | None = None
    warnings: tuple[str, ...] = ()
    skipped: dict[str, str] = Field(default_factory=dict)
    units: int | None = None
    failures: int | None = None
    pms: int | None = None
    oldest_age: float | None = None
    trend: Check | None = None
    log: SavedLog | None = Field(default=None, repr=False)
    lifetimes: SavedLifetimes | None = Field(default=None, repr=False)

    def candidate(self, model: str | None = None) -> Candidate:
        """The named model, or else the selected one."""
        if not self.candidates:
            raise InputError(f'"{self.name}" could not be fitted: {self.error or "it has no models"}')
        by_name = {candidate.model: candidate for candidate in self.candidates}
        model = model or self.selected or self.candidates[0].model
        if model not in by_name:
            reason = self.skipped.get(model, f"it has {', '.join(by_name)}")
            raise InputError(f'the fit of "{self.name}" has no model "{model}": {reason}')
        return by_name[model]


class FitResult(Saved):
    """The fits of all components. Times are in `time_unit`, where the records state one."""

    format: Literal[1] = 1
    time_unit: str | None = None
    criterion: Criterion = "aic"
    method: str = "profile"
    seed: int = 0
    reading: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    components: tuple[ComponentFit, ...]

    @cached_property
    def _by_name(self) -> dict[str, ComponentFit]:
        return {component.name: component for component in self.components}

    @property
    def names(self) -> Collection[str]:
        return self._by_name.keys()

    def component(self, name: str | None = None) -> ComponentFit:
        """The named component, or the only one."""
        if name is None and len(self.components) == 1:
            return self.components[0]
        if name is None:
            names = ", ".join(list(self._by_name)[:20])
            raise InputError(f"there are {len(self.components)} components ({names}); name one with component = ...")
        if name not in self._by_name:
            raise InputError(f'there is no component "{name}"; {suggestion(name, self._by_name)}')
        return self._by_name[name]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints, and that `{ fit = ... }` reads."""
        return self.model_dump(mode="json")

    def to_frame(self) -> DataFrame:
        """One row per candidate, ranked within its component; one row with the reason for a component without any."""
        import pandas as pd

        rows: list[dict[str, Any]] = []
        for component in self.components:
            if not component.candidates:
                rows.append({"component": component.name, "selected": False, "warnings": component.error})
            rows.extend(_row(component, rank, each) for rank, each in enumerate(component.candidates, 1))
        used = [name for name in PARAMETERS if any(name in row for row in rows)]
        estimates = [name + end for name in used for end in ("", "_low", "_high")]
        scores = ["loglik", "aic", "bic", "lcv", "ks", "ks_p_value"]
        columns = ["component", "rank", "model", "selected", "failures", *estimates, *scores, "warnings"]
        types = {"rank": "Int64", "failures": "Int64", **dict.fromkeys(estimates + scores, "float64")}
        return pd.DataFrame(rows, columns=columns).astype(types)


def _row(component: ComponentFit, rank: int, candidate: Candidate) -> dict[str, Any]:
    row = candidate.model_dump(include={"model", "loglik", "aic", "bic", "lcv"}) | candidate.parameters
    for name, (low, high) in candidate.confidence.items():
        row |= {f"{name}_low": low, f"{name}_high": high}
    if candidate.ks:
        row |= {"ks": candidate.ks.statistic, "ks_p_value": candidate.ks.p_value}
    return row | {
        "component": component.name,
        "rank": rank,
        "selected": candidate.model == component.selected,
        "failures": component.failures,
        "warnings": "; ".join(candidate.warnings),
    }

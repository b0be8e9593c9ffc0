"""A fit, and the document in which it is saved."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from ...core.errors import InputError, suggestion
from ..data.records import ColumnUse
from ..data.saved import Saved, SavedLifetimes, SavedLog
from ..hazards import Hazard
from .candidate import LEVEL, Candidate, Check
from .catalogue import PARAMETERS, Repair

__all__ = ["Candidate", "Check", "Combined", "ComponentFit", "Criterion", "FitResult", "Life", "Reliability"]

if TYPE_CHECKING:
    from pandas import DataFrame

Criterion = Literal["aic", "bic", "lcv"]
WELL_BEYOND = 1.5
"""An age over this many times the oldest in the records draws a warning."""


class Life(Saved):
    """The `age` by which `percent` of new items have failed. An end of the interval is None where there is none."""

    percent: float
    age: float | None
    confidence: tuple[float | None, float | None] | None = None


class MeanLife(Saved):
    """The mean `age` at which a new item fails. None stands for an infinite one."""

    age: float | None
    confidence: tuple[float | None, float | None] | None = None


class Reliability(Saved):
    """The chance that a new item reaches `age` without failing."""

    age: float
    reliability: float
    confidence: tuple[float, float] | None = None


class Combined(Saved):
    """An item whose failure modes are the components in `modes`. `hazard` is their sum, unless `error` says why not.

    The hazard, the lives and the reliabilities hold at the values of the covariates in `given`.
    """

    name: str
    modes: tuple[str, ...]
    hazard: Hazard | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    given: dict[str, float | str] = Field(default_factory=dict)
    mean_life: MeanLife | None = None
    lives: tuple[Life, ...] = ()
    reliabilities: tuple[Reliability, ...] = ()


class ComponentFit(Saved):
    """The candidates of one component, best first. Where none could be fitted, `error` says why.

    `pms` counts the PMs that the records say something about, and `skipped` gives the reason for each model left out.
    `mean_life`, `lives` and `reliabilities` are those of the selected model, at the covariates in `given`.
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
    given: dict[str, float | str] = Field(default_factory=dict)
    mean_life: MeanLife | None = None
    lives: tuple[Life, ...] = ()
    reliabilities: tuple[Reliability, ...] = ()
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
    repair: Repair | None = None
    """What a repair was taken to do; None where the records hold no log, and in fits of release 0.1."""
    seed: int = 0
    level: float = LEVEL
    """Of every interval."""
    dated: bool | None = None
    """Whether the ages came from dates; None in fits of releases 0.1 and 0.2."""
    reading: str = ""
    columns: tuple[ColumnUse, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    components: tuple[ComponentFit, ...]
    combined: tuple[Combined, ...] = ()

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

    def only_combined(self) -> Combined | None:
        """The one item whose modes the components are, if that is what they are."""
        return self.combined[0] if len(self.combined) == 1 else None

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
        terms = (term for each in self.components for candidate in each.candidates for term in candidate.coefficients)
        used += [f"b_{term}" for term in dict.fromkeys(terms)]
        estimates = [name + end for name in used for end in ("", "_low", "_high")]
        scores = ["loglik", "aic", "bic", "lcv", "ks", "ks_p_value"]
        columns = ["component", "rank", "model", "selected", "failures", *estimates, *scores, "warnings"]
        types = {"rank": "Int64", "failures": "Int64", **dict.fromkeys(estimates + scores, "float64")}
        return pd.DataFrame(rows, columns=columns).astype(types)


def _row(component: ComponentFit, rank: int, candidate: Candidate) -> dict[str, Any]:
    row = candidate.model_dump(include={"model", "loglik", "aic", "bic", "lcv"}) | candidate.parameters
    row |= {f"b_{term}": value for term, value in candidate.coefficients.items()}
    names = {candidate.key_of(term): f"b_{term}" for term in candidate.coefficients}
    for key, (low, high) in candidate.confidence.items():
        name = names.get(key, key)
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

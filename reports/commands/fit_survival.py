"""Charts that set several survival curves side by side: by covariate and by mode."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.foreign import AltairChart
from ...estimation.data.covariates import Covariate, at_common_ages
from ...estimation.data.histories import Exposure, histories_of
from ...estimation.data.records import EventLog, Lifetimes, Records
from ...estimation.diagnostics.curves import thinned
from ...estimation.diagnostics.nonparametric import kaplan_meier
from ...estimation.fitting.candidate import Candidate, short
from ...estimation.fitting.results import Combined, ComponentFit, FitResult
from ...estimation.hazards import Family

_MOST_CURVES = 8
Curves = Mapping[str, tuple[Family, Exposure | None]]


def as_given(candidate: Candidate, data: EventLog | Lifetimes, values: Mapping[str, Any]) -> EventLog | Lifetimes:
    """The records as the fit says they would be if every item had these values of the covariates."""
    if not candidate.covariates:
        return data
    return at_common_ages(data, np.exp(candidate.stretch(data.covariates) - candidate.stretch(values)))


def _exposure(candidate: Candidate, data: EventLog | Lifetimes, members: np.ndarray | None = None) -> Exposure:
    histories = histories_of(data, candidate.repair != "minimal")
    if members is not None:
        histories = histories.weighted(histories.weight * members[histories.unit])
    return histories.exposure(candidate.maintenance, candidate.form.repair_effect(candidate.parameters))


def _groups(covariate: Covariate, values: np.ndarray) -> list[tuple[str, Any, np.ndarray]]:
    """Each with its label, the value that stands for it, and its members. Many numbers are cut in thirds."""
    if covariate.levels:
        return [(level, level, values == level) for level in covariate.levels[:_MOST_CURVES]]
    if len(distinct := np.unique(values)) <= 6:
        return [(short(value, 4), value, values == value) for value in distinct]
    third = np.searchsorted(np.quantile(values, [1 / 3, 2 / 3]), values)
    parts = [third == number for number in np.unique(third)]
    return [
        (f"{short(values[own].min(), 3)} to {short(values[own].max(), 3)}", values[own].mean(), own) for own in parts
    ]


def by_covariate(component: ComponentFit, covariate: Covariate, data: EventLog | Lifetimes, unit: str) -> AltairChart:
    candidate = component.candidate()
    curves = {}
    for label, value, members in _groups(covariate, data.covariates[covariate.name]):
        values = component.given | {covariate.name: value}
        curves[label] = candidate.at(values).hazard, _exposure(candidate, as_given(candidate, data, values), members)
    return _survival(curves, covariate.name, unit)


def by_mode(whole: Combined, result: FitResult, records: Records, unit: str) -> AltairChart:
    modes: Sequence[ComponentFit] = sorted(map(result.component, whole.modes), key=lambda each: -(each.failures or 0))
    curves: dict[str, tuple[Family, Exposure | None]] = {}
    for mode in modes[:_MOST_CURVES]:
        candidate = mode.candidate()
        data = as_given(candidate, records.components[mode.name], whole.given)
        curves[mode.name] = candidate.at(whole.given).hazard, _exposure(candidate, data)
    assert whole.hazard
    data = records.modes[whole.name].data
    plain = isinstance(data, Lifetimes) and not data.covariates
    curves["all modes"] = whole.hazard, histories_of(replace(data, mode=None)).exposure() if plain else None
    return _survival(curves, "mode", unit)


def _survival(curves: Curves, legend: str, unit: str) -> AltairChart:
    """Each fit as a smooth line, over the steps of its Kaplan-Meier estimate."""
    import altair as alt

    oldest = max(seen.oldest for _, seen in curves.values() if seen)
    ages = np.linspace(0, oldest, 120)
    frames = []
    for name, (hazard, seen) in curves.items():
        frames.append(pd.DataFrame({"x": ages, "y": np.exp(-hazard.cumulative(ages)), "group": name, "line": "fit"}))
        if seen and len(seen.leave):
            first = seen.enter.min() if seen.earliest is None else 0
            steps = thinned(kaplan_meier(seen), 150)
            shares = np.r_[1, steps.values] * np.exp(-hazard.cumulative(first))
            steps_at = {"x": np.r_[first, steps.times, seen.oldest], "y": np.r_[shares, shares[-1]]}
            frames.append(pd.DataFrame(steps_at | {"group": name, "line": "records"}))
    base = alt.Chart(pd.concat(frames)).encode(
        x=alt.X("x:Q", title=f"Age ({unit})"),
        y=alt.Y("y:Q", title="Share surviving (lines: the fit; steps: Kaplan-Meier)", scale=alt.Scale(zero=False)),
        color=alt.Color(
            "group:N", scale=alt.Scale(domain=list(curves)), legend=alt.Legend(title=legend, symbolOpacity=1)
        ),
    )
    records = base.transform_filter("datum.line == 'records'").mark_line(
        interpolate="step-after", strokeWidth=1, opacity=0.7
    )
    return alt.layer(records, base.transform_filter("datum.line == 'fit'").mark_line()).properties(
        width=560, height=320
    )

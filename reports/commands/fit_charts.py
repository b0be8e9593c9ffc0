"""The diagnostic charts of one fitted component."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.foreign import AltairChart
from ...core.wording import percent
from ...estimation.data.acceleration import Acceleration
from ...estimation.data.records import Event, EventLog, Lifetimes
from ...estimation.diagnostics.curves import FittedCurves, thinned
from ...estimation.diagnostics.nonparametric import Steps, kaplan_meier, mean_cumulative, nelson_aalen
from ...estimation.fitting.candidate import Candidate, short
from ...estimation.fitting.results import ComponentFit
from ..render.charts import COLOURS
from ..report import Chart
from .fit_survival import as_given, by_covariate

_RECORDS = "#444444"
_MODEL = COLOURS[1]
_SHARES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99)
_MOST_PANELS = 9


def component_charts(number: int, component: ComponentFit, data: EventLog | Lifetimes, unit: str | None) -> list[Chart]:
    best = component.candidate()
    unit = unit or "time units"
    if best.lower_bound:
        return []
    plots = _Plots(component, best, data, unit)
    kinds: list[tuple[str, str, Callable[[], Any]]]
    if isinstance(data, Lifetimes):
        kinds = [("survival", "survival against Kaplan-Meier", plots.survival)]
    else:
        kinds = [("failures", "failures per unit", plots.failures)]
    kinds += [("probability", "Weibull probability plot", plots.probability), ("hazard", "hazard", plots.hazard)]
    if isinstance(data, EventLog) and np.isin(data.event, (Event.PM, Event.REPLACEMENT)).any():
        kinds.append(("path", "hazard through the maintenance of one unit", plots.path))
    if len(component.candidates) > 1:
        kinds.append(("candidates", "the candidates on Weibull paper, best first", plots.candidates))
    if best.covariates:
        kinds = [
            (name, f"{title}, adjusted to {values_in_words(component.given)}", draw) for name, title, draw in kinds
        ]
    for rank, each in enumerate(best.covariates[:_MOST_PANELS], 1):
        draw = partial(by_covariate, component, each, data, unit)
        kinds.append((f"covariate-{file_stem(rank, each.name)}", f"survival by {each.name}", draw))
    stem = file_stem(number, component.name)
    return [Chart(f"{stem}-{name}", f"{component.name}: {title}", draw) for name, title, draw in kinds]


def file_stem(number: int, name: str) -> str:
    return f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', name)[:40]}".rstrip("-")


def values_in_words(values: Mapping[str, float | str]) -> str:
    """The value under an acceleration law is its column's, so that is the name given."""
    words = []
    for name, value in values.items():
        law = Acceleration.written_as(name)
        words.append(f"{law.column if law else name} {value if isinstance(value, str) else short(value, 4)}")
    return ", ".join(words)


def _layer(steps: Steps, series: str, **more: Any) -> AltairChart:
    import altair as alt

    frame = pd.DataFrame({"x": steps.times, "y": steps.values, **more}).replace([np.inf, -np.inf], np.nan).dropna()
    return alt.Chart(frame.assign(series=series, order=range(len(frame))))


@dataclass(frozen=True)
class _Plots:
    component: ComponentFit
    candidate: Candidate
    data: EventLog | Lifetimes
    unit: str

    @cached_property
    def curves(self) -> FittedCurves:
        given = self.component.given
        return FittedCurves(self.candidate.at(given), as_given(self.candidate, self.data, given))

    def _model(self, steps: Steps) -> AltairChart:
        return _layer(steps, self.curves.candidate.model).mark_line(clip=True).encode(order="order:Q")

    def _framed(self, layers: list[Any], records: str | None, x: dict[str, Any], y: dict[str, Any]) -> AltairChart:
        import altair as alt

        series = {self.curves.candidate.model: _MODEL} | ({records: _RECORDS} if records else {})
        scale = alt.Scale(domain=list(series), range=list(series.values()))
        colour = alt.Color(
            "series:N", scale=scale, legend=alt.Legend(title=None, orient="top", labelLimit=400, symbolOpacity=1)
        )
        y.setdefault("axis", alt.Axis(format=",.6~g"))
        chart = alt.layer(*layers).encode(x=alt.X("x:Q", **x), y=alt.Y("y:Q", **y), color=colour)
        return chart.properties(width=560, height=320)

    def _over_steps(self, observed: Steps, name: str, first: float, fitted: Steps, x: str, y: str) -> AltairChart:
        shown = thinned(observed)
        shown = Steps(np.append(fitted.times[0], shown.times), np.append(first, shown.values))
        layers = [_layer(shown, name).mark_line(interpolate="step-after", strokeWidth=1.5), self._model(fitted)]
        return self._framed(layers, name, {"title": f"{x} ({self.unit})"}, {"title": y})

    def survival(self) -> AltairChart:
        exposure = self.curves.exposure
        first = exposure.enter.min(initial=exposure.failures.min()) if exposure.earliest is None else 0
        ages = np.linspace(first, exposure.oldest, 150)
        fitted = Steps(ages, np.exp(-self.curves.candidate.hazard.failures(first, ages)))
        return self._over_steps(kaplan_meier(exposure), "Kaplan-Meier", 1, fitted, "Age", "Share surviving")

    def failures(self) -> AltairChart:
        assert isinstance(self.curves.data, EventLog)
        observed = mean_cumulative(self.curves.data)
        fitted = self.curves.mean_cumulative()
        return self._over_steps(observed, "mean cumulative function", 0, fitted, "Time", "Failures per unit")

    def probability(self) -> AltairChart:
        """ln H against ln age, on which a Weibull is a straight line."""
        import altair as alt

        exposure = self.curves.exposure
        hazard = self.curves.candidate.hazard
        seen = nelson_aalen(exposure)
        # The records say nothing of the ages before the first entry, so the fit supplies that part.
        unseen = float(hazard.cumulative(exposure.enter.min())) if exposure.earliest is None else 0
        seen = thinned(Steps(seen.times, unseen + seen.values - np.diff(seen.values, prepend=0) / 2))
        ages = np.geomspace(seen.times[0] / 1.1, seen.times[-1] * 1.1, 100)
        span = [seen.values[0] / 2, seen.values[-1] * 2]
        y: dict[str, Any] = {"title": "Cumulative hazard (failures)", "scale": alt.Scale(type="log", domain=span)}
        if isinstance(self.curves.data, Lifetimes):
            ticks = [tick for share in _SHARES if span[0] <= (tick := float(-np.log1p(-share))) <= span[1]]
            axis = alt.Axis(values=ticks, labelExpr="format(1 - exp(-datum.value), '.2~p')")
            y |= {"title": "Share failed (Weibull scale)", "axis": axis}
        line = Steps(ages, np.maximum(hazard.cumulative(ages), span[0] / 1e3))
        x = {"title": f"Age ({self.unit})", "scale": alt.Scale(type="log", nice=False)}
        return self._framed([_layer(seen, "records").mark_circle(size=28), self._model(line)], "records", x, y)

    def candidates(self) -> AltairChart:
        """Each has the records at its own ages, since models differ in what a PM takes off them."""
        import altair as alt

        panels = []
        for each in self.component.candidates[:_MOST_PANELS]:
            title = f"{each.model}: AIC {each.aic:,.1f}" + ("" if each.converged else " (no maximum)")
            panel = replace(self, candidate=each).probability().properties(width=230, height=190, title=title)
            panel.encoding.color.legend = None
            panels.append(panel)
        return alt.concat(*panels, columns=3).resolve_scale(color="independent")

    def hazard(self) -> AltairChart:
        import altair as alt

        ages = self.curves.ages
        rates = self.curves.candidate.hazard.hazard(ages)
        layers = [self._model(Steps(ages, rates))]
        top = rates.max()
        title = f"Hazard (failures per {self._one_unit})"
        if band := self.curves.band():
            area = _layer(Steps(ages, band[0]), self.curves.candidate.model, high=band[1])
            layers.insert(0, area.mark_area(opacity=0.2, clip=True).encode(y2="high:Q"))
            top = min(band[1].max(), 3 * top)
            title = f"{title}, with its {percent(self.curves.candidate.level)} band"
        y = {"title": title, "scale": alt.Scale(domain=[0, float(top)])}
        return self._framed(layers, None, {"title": f"Age ({self.unit})"}, y)

    def path(self) -> AltairChart:
        log = self.curves.data
        assert isinstance(log, EventLog)
        unit, line, failures = self.curves.path()
        name = f"failures of unit {log.unit_names[np.unique(log.unit)[unit]]}"
        layers = [self._model(line), _layer(failures, name).mark_circle(size=45, opacity=1)]
        y = {"title": f"Hazard (failures per {self._one_unit})"}
        return self._framed(layers, name, {"title": f"Time ({self.unit})"}, y)

    @property
    def _one_unit(self) -> str:
        return self.unit.removesuffix("s")

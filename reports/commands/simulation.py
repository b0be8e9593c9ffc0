"""The report of a simulation: each quantity's spread, and its histogram."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.values import Array
from ...core.wording import number
from ...experiments.simulate.simulation import QUANTILES, Simulation, Spread
from ..report import Chart, Report, Table

_BARS = 50
_MARK_COLOURS = {"mean": "#222222", "95% quantile": "#e69f00", "budget": "#d55e00"}


def simulation_report(simulation: Simulation, plan_notes: Sequence[str] = ()) -> Report:
    instance, spreads = simulation.instance, simulation.spreads
    labels = {
        objective.name: instance.label(objective.name.capitalize(), objective.unit) for objective in instance.objectives
    }
    return Report(
        title=f"Simulation: {instance.name or instance.kind}",
        document=simulation.to_dict(),
        summary=[_setting(simulation), *(line for name in spreads for line in _sentences(labels[name], spreads[name]))],
        warnings=[
            *instance.notes,
            *plan_notes,
            *(f"The plan breaks a limit: {fault}" for fault in simulation.violations),
        ],
        tables=[Table("spread", "Spread over the runs", _spread_table(simulation, labels))],
        charts=[
            Chart(
                f"{name}-histogram",
                f"{labels[name]} over the runs",
                partial(_histogram, values, spreads[name], labels[name]),
            )
            for name, values in simulation.samples.items()
        ],
    )


def _setting(simulation: Simulation) -> str:
    options = simulation.options
    runs = f"{options.runs:,} simulated runs with seed {options.seed}"
    if not simulation.uncertainty:
        return f"{runs}, taking the hazard's parameters as exact."
    return (
        f"{runs}, over {min(options.draws, options.runs)} sets of fitted parameters "
        f"({', '.join(simulation.uncertainty)}). The model's value holds them at their estimates."
    )


def _sentences(label: str, spread: Spread) -> list[str]:
    error = number(float(f"{spread.standard_error:.3g}"))
    lines = [
        f"{label}: mean {number(spread.mean)}, standard error {error}; the model expects {number(spread.expected)}."
    ]
    if spread.budget is None:
        return lines
    if spread.chance_over_budget in (0, 1):
        lines.append(f"{'Every' if spread.chance_over_budget else 'No'} run passed {number(spread.budget)}.")
    elif spread.chance_over_budget and spread.chance_standard_error is not None:
        lines.append(
            f"The chance of passing {number(spread.budget)} is {100 * spread.chance_over_budget:.3g}%, "
            f"with a standard error of {100 * spread.chance_standard_error:.2g} points."
        )
    return lines


def _spread_table(simulation: Simulation, labels: dict[str, str]) -> pd.DataFrame:
    statistics = ["mean", "standard error", "standard deviation", *(f"{share:.0%} quantile" for share in QUANTILES)]
    columns = {
        labels[name]: [spread.mean, spread.standard_error, spread.standard_deviation, *spread.quantiles.values()]
        for name, spread in simulation.spreads.items()
    }
    return pd.DataFrame({"statistic": statistics, **columns})


def _bars(values: Array) -> pd.DataFrame:
    """Few distinct values get a bar each. The far tail is left out, or it would squeeze the rest into one bar."""
    shown = values[values <= np.quantile(values, 0.999, method="higher")]
    distinct = np.unique(shown)
    step = np.diff(distinct).min() if len(distinct) > 1 else abs(distinct[0]) / 100 or 1.0
    # Costs often move in whole failures, and bars that held unequal numbers of such steps would look ragged.
    width = step * np.ceil((np.ptp(shown) + step) / step / _BARS)
    edges = np.arange(shown.min() - step / 2, shown.max() + width, width)
    counts, _ = np.histogram(shown, edges)
    return pd.DataFrame({"from": edges[:-1], "to": edges[1:], "share": counts / len(values)})


def _histogram(values: Array, spread: Spread, label: str) -> Any:
    import altair as alt

    # A budget far from every run would squeeze the bars into a corner.
    near = spread.budget is not None and abs(spread.budget - spread.mean) <= 8 * spread.standard_deviation
    places = {"mean": spread.mean, "95% quantile": spread.quantiles["0.95"], "budget": spread.budget if near else None}
    marks = pd.DataFrame([{"mark": mark, "from": place} for mark, place in places.items() if place is not None])
    x = alt.X("from:Q", title=label, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=8))
    y = alt.Y("share:Q", title="Share of runs", axis=alt.Axis(format="%"))
    bars = alt.Chart(_bars(values)).mark_rect(color="#56b4e9", stroke="white", strokeWidth=0.5)
    colours = alt.Scale(domain=list(marks["mark"]), range=[_MARK_COLOURS[mark] for mark in marks["mark"]])
    rules = alt.Chart(marks).mark_rule(strokeWidth=2).encode(x=x, color=alt.Color("mark:N", title=None, scale=colours))
    return (bars.encode(x=x, x2="to:Q", y=y, y2=alt.datum(0)) + rules).properties(width=640, height=320)

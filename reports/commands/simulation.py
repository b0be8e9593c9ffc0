"""The report of a simulation: each quantity's spread, and its histogram."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...core.foreign import AltairChart
from ...core.messages import Message, warning
from ...core.rounding import percent, rounded
from ...core.values import Array
from ...core.wording import number
from ...experiments.simulate.simulation import QUANTILES, Simulation, Spread
from ...models.failures import assumed_notes
from ..report import Chart, Decision, Figure, Report, Table

_BARS = 50
_MARK_COLOURS = {"mean": "#222222", "95% quantile": "#e69f00", "budget": "#d55e00"}


def simulation_report(simulation: Simulation, plan_messages: Sequence[Message] = ()) -> Report:
    instance = simulation.instance
    spreads = simulation.spreads
    labels = {
        objective.name: instance.label(objective.name.capitalize(), objective.unit) for objective in instance.objectives
    }
    summary = [_setting(simulation)]
    charts = []
    amounts = {}
    of_a_chance = any(values.dtype == bool for values in simulation.samples.values())
    for name, values in simulation.samples.items():
        label = labels[name]
        spread = spreads[name]
        if values.dtype == bool:
            summary.append(_chance_sentence(label, spread, values))
            draw = partial(_running_share, values, spread, label)
            charts.append(Chart(f"{name}-estimate", f"{label} as the runs add up", draw))
        elif of_a_chance and spread.budget is None and not np.ptp(values):
            summary.append(f"{label}: {rounded(spread.mean)} in every run.")
        else:
            summary += _sentences(label, spread)
            unspent = simulation.end_value if name == "cost" else 0.0
            draw = partial(_histogram, values, spread, label, unspent)
            amounts[label] = spread
            charts.append(Chart(f"{name}-histogram", f"{label} over the runs", draw))
    return Report(
        title=f"Simulation: {instance.name or instance.kind}",
        document=simulation.to_dict(),
        summary=[*summary, *assumed_notes(instance.failure_effects)],
        messages=[
            *instance.messages,
            *plan_messages,
            *(warning("", f"The plan breaks a limit: {breach}") for breach in simulation.violations),
        ],
        tables=[Table("spread", "Spread over the runs", _spread_table(amounts), leads=True)] if amounts else [],
        charts=charts,
        decision=_decision(simulation, labels),
    )


def _decision(simulation: Simulation, labels: dict[str, str]) -> Decision:
    name = next((name for name, values in simulation.samples.items() if values.dtype == bool), "cost")
    spread = simulation.spreads[name]
    if name == "cost":
        high = rounded(spread.quantiles["0.95"])
        advice = f"Expect a cost of {rounded(spread.mean)}, and in 19 runs of 20 no more than {high}."
    else:
        advice = f"The system comes through in {percent(spread.mean)} of the runs."
    return Decision(advice, list(_figures(simulation, labels)), _setting(simulation))


def _figures(simulation: Simulation, labels: dict[str, str]) -> Iterator[Figure]:
    for name, spread in simulation.spreads.items():
        note = (
            f"The mean; its standard error is {rounded(spread.standard_error, -2)}. " if spread.standard_error else ""
        )
        yield Figure(labels[name], rounded(spread.mean), f"{note}The model expects {rounded(spread.expected)}.")
        if spread.budget is not None and spread.chance_over_budget is not None:
            label = f"{name.capitalize()} above {number(spread.budget)}"
            share = spread.chance_over_budget
            points = 100 * (spread.chance_standard_error or 0)
            error = f", with a standard error of {points:.2g} points" if points else ""
            yield Figure(label, percent(share), f"Of the runs{error}.")


def _setting(simulation: Simulation) -> str:
    options = simulation.options
    runs = f"{options.runs:,} simulated runs with seed {options.seed}"
    left = ""
    if simulation.end_value:
        left = f" Each run's cost includes {rounded(simulation.end_value)} of end value, which no budget counts."
    if not simulation.uncertainty:
        return f"{runs}, taking the hazard's parameters as exact.{left}"
    return (
        f"{runs}, over {min(options.draws, options.runs)} sets of fitted parameters "
        f"({', '.join(simulation.uncertainty)}). The model's value holds them at their estimates.{left}"
    )


def _sentences(label: str, spread: Spread) -> list[str]:
    error = number(float(f"{spread.standard_error:.3g}"))
    lines = [
        f"{label}: mean {rounded(spread.mean)}, standard error {error}; the model expects {rounded(spread.expected)}."
    ]
    if spread.budget is None:
        return lines
    if spread.chance_over_budget in (0, 1):
        lines.append(f"{'Every' if spread.chance_over_budget else 'No'} run exceeded {number(spread.budget)}.")
    elif spread.chance_over_budget and spread.chance_standard_error is not None:
        quantity = label.partition(" (")[0].lower()
        lines.append(
            f"The chance that the {quantity} exceeds {number(spread.budget)} "
            f"is {100 * spread.chance_over_budget:.3g}%, "
            f"with a standard error of {100 * spread.chance_standard_error:.2g} points."
        )
    return lines


def _chance_sentence(label: str, spread: Spread, values: Array) -> str:
    """Where every run ends alike, the standard error is 0 and says nothing."""
    error = f", standard error {number(float(f'{spread.standard_error:.3g}'))}" if 0 < spread.mean < 1 else ""
    return (
        f"{label}: {rounded(spread.mean)} ({values.sum():,} of the runs){error}; "
        f"the model expects {rounded(spread.expected)}."
    )


def _running_share(values: Array, spread: Spread, label: str) -> AltairChart:
    import altair as alt

    runs = np.unique(np.geomspace(min(50, len(values) / 2), len(values), 200).round().astype(int))
    lines = [
        pd.DataFrame({"runs": runs, "share": share, "series": series})
        for series, share in (("simulated", values.cumsum()[runs - 1] / runs), ("the model", spread.expected))
    ]
    x = alt.X("runs:Q", title="Runs", scale=alt.Scale(type="log", nice=False))
    y = alt.Y("share:Q", title=label, scale=alt.Scale(zero=False))
    chart = alt.Chart(pd.concat(lines)).mark_line().encode(x=x, y=y, color=alt.Color("series:N", title=None))
    return chart.properties(width=640, height=320)


def _spread_table(spreads: dict[str, Spread]) -> pd.DataFrame:
    statistics = ["mean", "standard error", "standard deviation", *(f"{share:.0%} quantile" for share in QUANTILES)]
    columns = {
        label: [spread.mean, spread.standard_error, spread.standard_deviation, *spread.quantiles.values()]
        for label, spread in spreads.items()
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


def _histogram(values: Array, spread: Spread, label: str, unspent: float) -> AltairChart:
    import altair as alt

    # A budget far from every run would squeeze the bars into a corner.
    budget = None if spread.budget is None else spread.budget + unspent
    near = budget is not None and abs(budget - spread.mean) <= 8 * spread.standard_deviation
    places = {"mean": spread.mean, "95% quantile": spread.quantiles["0.95"], "budget": budget if near else None}
    marks = pd.DataFrame([{"mark": mark, "from": place} for mark, place in places.items() if place is not None])
    x = alt.X("from:Q", title=label, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=8))
    y = alt.Y("share:Q", title="Share of runs", axis=alt.Axis(format="%"))
    bars = alt.Chart(_bars(values)).mark_rect(color="#56b4e9", stroke="white", strokeWidth=0.5)
    colours = alt.Scale(domain=list(marks["mark"]), range=[_MARK_COLOURS[mark] for mark in marks["mark"]])
    rules = alt.Chart(marks).mark_rule(strokeWidth=2).encode(x=x, color=alt.Color("mark:N", title=None, scale=colours))
    return (bars.encode(x=x, x2="to:Q", y=y, y2=alt.datum(0)) + rules).properties(width=640, height=320)

"""The report of `overhaul forecast`."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ...core.foreign import AltairChart
from ...core.messages import Message
from ...core.rounding import rounded
from ...core.wording import counted, number, percent
from ...estimation.forecasting.results import ComponentForecast, Forecast
from ..render.charts import COLOURS
from ..report import Chart, Decision, Figure, Report, Table, of_result
from .fit import MOST_IN_DETAIL, answer_tables, columns_table, shared_warnings
from .fit_charts import file_stem

_RISKIEST = 10
_UNIT_COLUMNS = ["component", "unit", "age", "count", "risk", "expected", "remaining_life"]


def forecast_report(result: Forecast, reading: Sequence[Message] = ()) -> Report:
    everything = [*result.combined, *result.components]
    done = [each for each in everything if not each.error]
    brief = len(done) > MOST_IN_DETAIL
    charted = sorted(done, key=lambda each: -(each.expected or 0))[:MOST_IN_DETAIL]
    level = percent(result.fit.level)
    unit = result.time_unit or "time units"
    wholes = [each for each in result.combined if not each.error] or done
    riskiest = _units(wholes, _RISKIEST).sort_values("risk", ascending=False, kind="stable").head(_RISKIEST)
    riskiest = riskiest.round({"age": 2, "risk": 4, "expected": 3, "remaining_life": 2})
    riskiest = riskiest.drop(columns="component") if len(wholes) == 1 else riskiest
    remarks = [(each.name, f"has no forecast: {each.error}") for each in everything if each.error]
    remarks += [(each.name, warning) for each in done for warning in each.warnings]
    return Report(
        title=f"Forecast of failures in the next {number(result.period)} {unit}",
        document=result.to_dict(),
        summary=[*(() if brief else _sentences(done, result.service_level, level)), result.reading],
        decision=_decision(wholes, result.service_level, level),
        messages=of_result(result.notes, [*result.warnings, *shared_warnings(remarks)], reading),
        tables=[
            Table(
                "forecast",
                "Failures and spares",
                result.to_frame().round({"expected": 3}),
                in_terminal=brief,
                leads=len(everything) > 1,
            ),
            Table("riskiest", "The units most likely to fail", riskiest, in_files=False, leads=len(everything) == 1),
            Table("units", "All units in service, by risk", _units(done), in_terminal=False),
            *answer_tables([*result.fit.combined, *result.fit.components], level, True),
            columns_table(result.fit),
        ],
        charts=[
            Chart(
                f"{file_stem(rank, each.name)}-forecast",
                f"{each.name}: failures to come",
                partial(_band, each, unit, level),
                folded=rank > 2,
            )
            for rank, each in enumerate(charted, 1)
        ],
    )


def _decision(wholes: Sequence[ComponentForecast], service_level: float, level: str) -> Decision:
    """Intervals do not add up, so that of the component with the most failures is given."""
    if not wholes:
        return Decision("No component could be forecast.")
    expected = sum(each.expected or 0 for each in wholes)
    spares = sum(each.spares or 0 for each in wholes)
    worst = max(wholes, key=lambda each: each.expected or 0)
    several = len(wholes) > 1
    low, high = worst.interval or (0, 0)
    figures = [
        Figure(
            "Expected failures",
            rounded(expected, -1),
            f"Among {sum(each.in_service or 0 for each in wholes):,} in service.",
        ),
        Figure(
            "Spares to hold",
            f"{spares:,}",
            f"To be {100 * service_level:g}% sure of enough{' of each' if several else ''}.",
        ),
        Figure(
            "How sure" + (f", for {worst.name} alone" if several else ""),
            f"{low:,} to {high:,}",
            f"Failures, with {level} chance.",
        ),
    ]
    return Decision(f"Expect {rounded(expected, -1)} failures, and hold {counted(spares, 'spare')}.", figures)


def _sentences(components: Sequence[ComponentForecast], service_level: float, level: str) -> Iterator[str]:
    for each in components:
        low, high = each.interval or (0, 0)
        expected = number(float(f"{each.expected:.4g}"))
        yield (
            f"{each.name} ({each.model}): expect {expected} failures among {each.in_service:,} in service; "
            f"with {level} chance {low:,} to {high:,}. Hold {counted(each.spares or 0, 'spare')} to be "
            f"{100 * service_level:g}% sure of enough."
        )


def _units(components: Sequence[ComponentForecast], most: int | None = None) -> pd.DataFrame:
    rows = [{"component": each.name, **dict(unit)} for each in components for unit in each.units[:most]]
    return pd.DataFrame(rows, columns=_UNIT_COLUMNS).astype({"remaining_life": float})


def _band(forecast: ComponentForecast, unit: str, level: str) -> AltairChart:
    import altair as alt

    rows = [(0, 0, 0, 0), *((step.time, step.expected, *step.interval) for step in forecast.steps)]
    base = alt.Chart(pd.DataFrame(rows, columns=["time", "expected", "low", "high"]))
    base = base.encode(x=alt.X("time:Q", title=f"Time from now ({unit})", scale=alt.Scale(nice=False)))
    y: dict[str, Any] = {
        "title": f"Failures so far: expected, and the {level} interval",
        "axis": alt.Axis(tickMinStep=1),
    }
    band = base.mark_area(opacity=0.2, color=COLOURS[1]).encode(y=alt.Y("low:Q", **y), y2="high:Q")
    line = base.mark_line(color=COLOURS[1]).encode(y=alt.Y("expected:Q", **y))
    return alt.layer(band, line).properties(width=560, height=320)

"""A stop's timetable as a Gantt chart, with its window and the people in use."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.foreign import AltairChart
from .charts import COLOURS

MOST_LABELS = 60
_ROW_HEIGHT = 15
_WIDTH = 720
_LIMIT = "#b00020"
_ROUNDING = 1e-6


@dataclass(frozen=True)
class StopTimetable:
    """`jobs` has the columns label, what, asset, trade, workers, start and end. `what` is the same for jobs of a sort.

    `windows` are by asset, and `crews` by trade, where there are any. Times are in `unit`.
    """

    name: str
    title: str
    jobs: pd.DataFrame
    windows: Mapping[str, float]
    crews: Mapping[str, float]
    unit: str


def bars_of(timetable: StopTimetable) -> pd.DataFrame:
    """One for each job; or where those are too many to label, one for all that are alike and run together."""
    jobs = timetable.jobs
    for keys in (["asset", "what", "trade", "start", "end"], ["what", "trade", "start", "end"]):
        if len(jobs) > MOST_LABELS:
            alike = timetable.jobs.groupby(keys, sort=False, as_index=False)
            jobs = alike.agg(label=("label", "first"), count=("label", "size"), of=("asset", "first"))
            many = jobs["count"].map("{:,} x ".format) + jobs["what"]
            jobs = jobs.assign(label=jobs["label"].where(jobs["count"] == 1, many), asset=jobs["of"])
    windows = jobs["asset"].map(timetable.windows).astype(float).replace(math.inf, np.nan)
    return jobs[["label", "trade", "start", "end"]].assign(window=windows, row=range(len(jobs)))


def people_in_use(timetable: StopTimetable) -> pd.DataFrame:
    """By trade, from each moment on. Each asset has the crews to itself, so with crews it is that of the busiest."""
    jobs = timetable.jobs
    moments = np.unique(np.r_[0, jobs["start"], jobs["end"]])
    just_after = moments + _ROUNDING * moments[-1]
    frames = []
    for trade, own in jobs.groupby("trade", sort=False):
        busiest = np.zeros(len(moments))
        for _, some in own.groupby("asset", sort=False) if timetable.crews else [("", own)]:
            changes = np.bincount(just_after.searchsorted(some["start"]), some["workers"], len(moments))
            changes -= np.bincount(just_after.searchsorted(some["end"]), some["workers"], len(moments))
            busiest = np.maximum(busiest, changes.cumsum())
        frames.append(pd.DataFrame({"trade": trade, "start": moments[:-1], "end": moments[1:], "people": busiest[:-1]}))
    return pd.concat(frames)


def draw(timetable: StopTimetable, trades: list[str]) -> AltairChart:
    """`trades` are those of all the stops, so that each keeps its colour."""
    import altair as alt

    bars = bars_of(timetable)
    longest = max(bars["end"].max(), bars["window"].fillna(0).max()) or 1.0
    scale = alt.Scale(domain=[0, 1.03 * longest], nice=False)
    colours = alt.Scale(domain=trades, range=[COLOURS[at % len(COLOURS)] for at in range(len(trades))])
    colour = alt.Color("trade:N", scale=colours, legend=None)
    title = f"From the start of the stop ({timetable.unit})"
    charts = [_jobs_chart(bars, alt.X("start:Q", scale=scale, title=title, axis=alt.Axis(orient="top")), colour)]
    people = people_in_use(timetable)
    of_an_asset = " on an asset" if timetable.crews and timetable.jobs["asset"].nunique() > 1 else ""
    for trade, own in list(people.groupby("trade", sort=False))[: len(COLOURS)]:
        crew = timetable.crews.get(str(trade))
        most = int(max(own["people"].max(), crew or 1))
        label = (
            f"People at work{of_an_asset}"
            + (f": {trade}" if len(trades) > 1 else "")
            + (f", of {crew:g}" if crew else "")
        )
        y = alt.Y(
            "people:Q",
            title=None,
            scale=alt.Scale(domain=[0, most], nice=False),
            axis=alt.Axis(values=[0, most], format="d"),
        )
        x = alt.X("start:Q", scale=scale, title=None, axis=alt.Axis(labels=False, ticks=False))
        layers = [alt.Chart(own).mark_rect(opacity=0.65).encode(x=x, x2="end:Q", y=y, y2=alt.datum(0), color=colour)]
        if crew:
            layers.append(
                alt.Chart(pd.DataFrame({"people": [crew]})).mark_rule(color=_LIMIT, strokeDash=[4, 3]).encode(y=y)
            )
        heading = alt.Title(
            label, anchor="start", frame="group", fontSize=11, fontWeight="normal", offset=2, limit=_WIDTH
        )
        charts.append(alt.layer(*layers).properties(width=_WIDTH, height=36, title=heading))
    margin = 8 + min(int(bars["label"].str.len().max()), 50)
    return alt.vconcat(*charts, spacing=8, padding={"left": margin, "right": 8, "top": 5, "bottom": 5})


def _jobs_chart(bars: pd.DataFrame, x: Any, colour: Any) -> AltairChart:
    import altair as alt

    is_labelled = len(bars) <= 2 * MOST_LABELS
    y = alt.Y("row:O", axis=None, scale=alt.Scale(paddingInner=0.2 * is_labelled))
    chart = alt.Chart(bars)
    layers = [chart.mark_bar(minBandSize=0).encode(x=x, x2="end:Q", y=y, color=colour)]
    if is_labelled:
        labels = chart.mark_text(align="right", dx=-6, fontSize=11, limit=300)
        layers.append(labels.encode(x=alt.value(0), y=y, text="label:N"))
    windows = bars["window"].dropna().unique()
    if len(windows) == 1 and bars["window"].notna().all():
        window = alt.Chart(pd.DataFrame({"start": windows}))
        layers.append(window.mark_rule(color=_LIMIT, strokeWidth=2).encode(x=x))
        text = window.mark_text(text="window", color=_LIMIT, align="right", baseline="top", dx=-4, dy=2)
        layers.append(text.encode(x=x, y=alt.value(0)))
    elif len(windows):
        own = alt.Chart(bars.dropna(subset="window").assign(start=lambda rows: rows["window"]))
        layers.append(own.mark_tick(color=_LIMIT, thickness=2, opacity=1, size=_ROW_HEIGHT).encode(x=x, y=y))
    return alt.layer(*layers).properties(width=_WIDTH, height=_ROW_HEIGHT * len(bars) if is_labelled else 600)

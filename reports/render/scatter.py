"""Points of two or three objectives as a chart."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from ...core.foreign import AltairChart
from .charts import COLOURS, specification


def scatter(names: Sequence[str], points: Sequence[Sequence[float]], title: str) -> AltairChart:
    """The third value is the colour. Fields are numbered, as Vega-Lite reads a name like "x[1]" as a path."""
    fields = [(f"value{number}:Q", name) for number, name in enumerate(names)]
    rows = [{f"value{number}": value for number, value in enumerate(point)} for point in points]
    channels: list[Any] = [
        channel(field, title=name, scale=alt.Scale(zero=False, padding=10))
        for channel, (field, name) in zip((alt.X, alt.Y), fields, strict=False)
    ]
    channels += [alt.Color(field, title=name, scale=alt.Scale(scheme="viridis")) for field, name in fields[2:]]
    chart = alt.Chart({"values": rows}, title=title, width=520, height=340)
    marks = chart.mark_circle(size=50, opacity=1, color=COLOURS[0])
    tooltip = [alt.Tooltip(field, title=name) for field, name in fields]
    return alt.Chart.from_dict(specification(marks.encode(*channels, tooltip=tooltip)))

"""The chart of a curve that a kind offers."""

from functools import partial

from ...core.foreign import AltairChart
from ..kinds.base import Curve
from ..report import Chart


def curve_chart(curve: Curve) -> Chart:
    return Chart(curve.name, curve.title, partial(_draw, curve))


def _draw(curve: Curve) -> AltairChart:
    import altair as alt

    x = alt.X("x:Q", title=curve.x_label, scale=alt.Scale(zero=False, nice=False), axis=alt.Axis(tickCount=8))
    tiny = 0 < curve.lines["y"].abs().max() < 1e-3
    y = alt.Y("y:Q", title=curve.y_label, scale=alt.Scale(zero=False), axis=alt.Axis(format=".3~g" if tiny else ",~r"))
    colour = alt.Color("series:N", title=None, sort=None)
    # In the order given, or the upright strokes of a saw-tooth would be joined wrongly.
    lines = curve.lines.assign(step=range(len(curve.lines)))
    chart = alt.Chart(lines).mark_line().encode(x=x, y=y, color=colour, order="step:Q")
    if curve.marks is not None:
        chart += alt.Chart(curve.marks).mark_point(filled=True, size=80, opacity=1).encode(x=x, y=y, color=colour)
    return chart.properties(width=640, height=320)

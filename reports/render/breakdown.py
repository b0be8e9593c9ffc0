"""The chart of where a plan's cost comes from."""

from functools import partial

from pandas import DataFrame

from ...core.foreign import AltairChart
from ..report import Chart


def cost_chart(table: DataFrame, label: str) -> Chart:
    """`table` has a column of labels, then `cost`."""
    return Chart("cost-by-cause", "Where the cost comes from", partial(_draw, table, label))


def _draw(table: DataFrame, label: str) -> AltairChart:
    import altair as alt

    bars = DataFrame({"cause": table.iloc[:, 0], "cost": table["cost"]})
    chart = alt.Chart(bars[bars["cost"] != 0]).mark_bar(color="#0072b2")
    return chart.encode(x=alt.X("cost:Q", title=label), y=alt.Y("cause:N", title=None, sort="-x")).properties(width=560)

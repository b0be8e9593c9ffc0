"""A plan's spending and its expected failures by calendar year, against their limits."""

from functools import partial

import numpy as np
import pandas as pd

from ....core.foreign import AltairChart
from ....models.replacement import evaluator
from ....models.replacement.description.amounts import amounts_of
from ....models.replacement.description.limits import budgets_in, years_of
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ...render.charts import COLOURS
from ...report import Chart

_LIMIT_OF = {"spending": "yearly_budget", "failures": "failure_limit"}


def has_years(instance: Replacement) -> bool:
    return instance.format >= 3 and bool(instance.stop_dates)


def by_year(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """Not discounted. A period's failures and their limit count in the year of the stop that begins it."""
    system = instance.system
    years, stops = years_of(system)
    table = pd.DataFrame(
        {
            "year": list(map(str, years)),
            "jobs": (stops @ plan.sum(axis=0)).astype(int),
            "spending": stops @ evaluator.amount_in(system, plan, amounts_of(system).spending),
            "yearly_budget": budgets_in(system, years),
            "failures": stops @ evaluator.failures(system, plan).sum(axis=0),
            "failure_limit": stops @ system.by_stop(system.limits.failures),
        }
    )
    return table.replace(np.inf, np.nan).dropna(axis="columns", how="all")


def year_charts(instance: Replacement, plan: Plan) -> list[Chart]:
    table = by_year(instance, plan)
    spending = instance.label("Spending", "{currency}")
    return [
        Chart("spending-by-year", "Spending by year", partial(_draw, table, "spending", spending)),
        Chart("failures-by-year", "Expected failures by year", partial(_draw, table, "failures", "Expected failures")),
    ]


def _draw(table: pd.DataFrame, column: str, label: str) -> AltairChart:
    import altair as alt

    shown = {"plan": column, **({"limit": _LIMIT_OF[column]} if _LIMIT_OF[column] in table else {})}
    colour = alt.Color(
        "series:N",
        title=None,
        scale=alt.Scale(domain=list(shown), range=list(COLOURS[: len(shown)])),
        legend=alt.Legend(orient="top") if len(shown) > 1 else None,
    )
    layers = []
    for series, key in shown.items():
        chart = alt.Chart(pd.DataFrame({"year": table["year"], "y": table[key], "series": series}).dropna())
        marked = (
            chart.mark_bar() if series == "plan" else chart.mark_tick(thickness=3, opacity=1, size=560 / len(table))
        )
        x = alt.X("year:O", title=None, axis=alt.Axis(labelAngle=0, labelOverlap=True))
        layers.append(marked.encode(x=x, y=alt.Y("y:Q", title=label), color=colour))
    return alt.layer(*layers).properties(width=560, height=220)

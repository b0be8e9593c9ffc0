"""A report in a notebook: its first lines and a table, and its charts."""

from html import escape
from typing import Any

from pandas import DataFrame

from ...core.errors import InputError, suggestion
from ..report import Report
from .charts import specification

_MOST_ROWS = 40


def html(report: Report, table: DataFrame) -> str:
    lines = "".join(f"<br>{escape(line)}" for line in (*report.summary, *report.instance_notes, *report.warnings))
    return f"<p><b>{escape(report.title)}</b>{lines}</p>{table.to_html(max_rows=_MOST_ROWS, escape=True)}"


def chart(report: Report, name: str | None) -> Any:
    """The named chart, or else the first, as an Altair chart."""
    import altair as alt

    charts = {each.name: each for each in report.charts}
    if not charts:
        raise InputError("this result has no chart")
    if name is not None and name not in charts:
        raise InputError(f'this result has no chart "{name}"; {suggestion(name, charts)}')
    wanted = charts[name or next(iter(charts))]
    return alt.Chart.from_dict(specification(wanted.draw()) | {"title": wanted.title})

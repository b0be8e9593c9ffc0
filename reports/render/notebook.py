"""A report in a notebook: its first lines and a table, and its charts."""

from html import escape

from pandas import DataFrame

from ...core.errors import InputError, suggestion
from ...core.foreign import AltairChart
from ...core.messages import Severity, notes_in
from ..report import Report
from .charts import specification

_MOST_ROWS = 40


def html(report: Report, table: DataFrame) -> str:
    notes = notes_in(each for each in report.messages if each.severity > Severity.ROUTINE)
    lines = "".join(f"<br>{escape(line)}" for line in (*report.summary, *notes, *report.warnings))
    return f"<p><b>{escape(report.title)}</b>{lines}</p>{table.to_html(max_rows=_MOST_ROWS, escape=True)}"


def chart(report: Report, name: str | None) -> AltairChart:
    """The named chart, or else the first, as an Altair chart."""
    import altair as alt

    charts = {each.name: each for each in report.charts}
    if not charts:
        raise InputError("this result has no chart")
    if name is not None and name not in charts:
        raise InputError(f'this result has no chart "{name}"; {suggestion(name, charts)}')
    wanted = charts[name or next(iter(charts))]
    return alt.Chart.from_dict(specification(wanted.draw()) | {"title": wanted.title})

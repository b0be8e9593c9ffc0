"""report.html: one file that needs no network."""

import base64
from collections.abc import Mapping
from importlib.resources import files

import jinja2

from ..report import Report
from .cells import is_numeric, text_rows

_MOST_ROWS = 1_000
_EXPORTS = "window.vegaEmbed = vegaEmbed;"


def page(report: Report, svgs: Mapping[str, str]) -> str:
    """Pictures go in as images, so that nothing in one can act on the page."""
    templates = files(__package__.rpartition(".")[0]) / "templates"
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    explorer = report.explorer() if report.explorer else None
    tables = [
        {
            "table": table,
            "numeric": [is_numeric(column) for _, column in table.frame.items()],
            "rows": text_rows(table.frame.head(_MOST_ROWS)),
        }
        for table in report.tables
        if table.in_files
    ]
    charts = [
        (chart.title, base64.b64encode(svgs[chart.name].encode()).decode())
        for chart in report.charts[1 if explorer else 0 :]
    ]
    scripts = [_vega(), (templates / "explorer.js").read_text("utf-8")] if explorer else []
    template = environment.from_string((templates / "report.html").read_text("utf-8"))
    return template.render(report=report, tables=tables, charts=charts, explorer=explorer, scripts=scripts)


def _vega() -> str:
    import vl_convert

    return vl_convert.javascript_bundle(_EXPORTS).replace("</script", r"<\/script")

"""report.html: one file that needs no network."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import jinja2

from ...core.version import VERSION
from ..report import Chart, Report, Table
from .cells import is_numeric, rows_to_show, text_rows

_MOST_ROWS = 1_000
_HALF_WIDTH = 860
"""A chart wider than this, in pixels, would be too small to read beside another."""
_EXPORTS = "window.vegaEmbed = vegaEmbed;"


@dataclass(frozen=True)
class _Listing:
    table: Table
    numeric: list[bool]
    rows: list[tuple[int, tuple[str, ...]]]

    @classmethod
    def of(cls, table: Table) -> "_Listing":
        rows = rows_to_show(table, _MOST_ROWS)
        numeric = [is_numeric(column) for _, column in table.frame.items()]
        return cls(table, numeric, list(zip(rows, text_rows(table.frame.iloc[rows]), strict=True)))


@dataclass(frozen=True)
class _Picture:
    """It goes in as an image, so that nothing in it can act on the page."""

    chart: Chart
    source: str
    wide: bool

    @classmethod
    def of(cls, chart: Chart, svg: str) -> "_Picture":
        width = re.search(r'width="(\d+)', svg)
        return cls(chart, base64.b64encode(svg.encode()).decode(), bool(width and int(width[1]) > _HALF_WIDTH))


def _asset(name: str) -> str:
    return (files(__package__.rpartition(".")[0]) / "templates" / name).read_text("utf-8")


def page(report: Report, svgs: Mapping[str, str]) -> str:
    explorer = report.explorer() if report.explorer else None
    has_front = bool(explorer and explorer["spec"])
    scripts = [_asset("tables.js")]
    if explorer:
        scripts += [*([_vega()] if has_front else []), *map(_asset, ("matrix.js", "work_list.js", "explorer.js"))]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(_asset("report.html")).render(
        report=report,
        listings=[_Listing.of(table.as_shown()) for table in report.tables if len(table.frame)],
        pictures=[_Picture.of(chart, svgs[chart.name]) for chart in report.charts[has_front:]],
        notes=report.notes,
        explorer=explorer,
        style=_asset("report.css"),
        scripts=scripts,
        version=VERSION,
    )


@cache
def _vega() -> str:
    """Bundling takes over a second."""
    import vl_convert

    return vl_convert.javascript_bundle(_EXPORTS).replace("</script", r"<\/script")

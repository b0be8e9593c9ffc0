"""report.html: one file that needs no network."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2

from ...core.version import VERSION
from ..report import Chart, Report, Table
from .cells import is_numeric, rows_to_show, text_rows
from .pictures import Picture, chart_library

_MOST_ROWS = 1_000
_HALF_WIDTH = 860
"""A chart wider than this, in pixels, would be too small to read beside another."""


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
class _Image:
    """It goes in as an image, so that nothing in it can act on the page. The page draws one without `source`."""

    chart: Chart
    source: str | None
    spec: dict[str, Any]
    wide: bool

    @classmethod
    def of(cls, picture: Picture) -> "_Image":
        if picture.svg is None:
            return cls(picture.chart, None, picture.spec, wide=False)
        width = re.search(r'width="(\d+)', picture.svg)
        source = base64.b64encode(picture.svg.encode()).decode()
        return cls(picture.chart, source, picture.spec, wide=bool(width and int(width[1]) > _HALF_WIDTH))


def _asset(name: str) -> str:
    return (files(__package__.rpartition(".")[0]) / "templates" / name).read_text("utf-8")


def page(report: Report, pictures: Sequence[Picture]) -> str:
    explorer = report.explorer() if report.explorer else None
    has_front = bool(explorer and explorer["spec"])
    images = [_Image.of(each) for each in pictures if not (has_front and each.chart is report.charts[0])]
    has_undrawn = any(each.source is None for each in images)
    scripts = [_asset("tables.js")]
    if (has_front or has_undrawn) and (library := chart_library()):
        scripts.append(library)
    if has_undrawn:
        scripts.append(_asset("pictures.js"))
    if explorer:
        scripts += map(_asset, ("matrix.js", "work_list.js", "explorer.js"))
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(_asset("report.html")).render(
        report=report,
        listings=[_Listing.of(table.as_shown()) for table in report.tables if len(table.frame)],
        pictures=images,
        half_width=_HALF_WIDTH,
        notes=report.notes,
        explorer=explorer,
        style=_asset("report.css"),
        scripts=scripts,
        version=VERSION,
    )

"""What a command has to say, in a form that suits the terminal, the page, the workbook and CSV files alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its CSV file, and `marked` a row to point out. The frame's index is not shown."""

    name: str
    title: str
    frame: DataFrame
    in_terminal: bool = True
    in_files: bool = True
    marked: int | None = None


@dataclass(frozen=True)
class Chart:
    """`name` is the stem of its PNG and SVG files. `draw` makes the Altair chart, and runs only for `--out`."""

    name: str
    title: str
    draw: Callable[[], Any]


@dataclass(frozen=True)
class Report:
    """`document` is result.json. `warnings` go to standard error. `files` are further text files, by name."""

    title: str
    document: Mapping[str, Any]
    summary: Sequence[str] = ()
    warnings: Sequence[str] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    """How the input was read. They come last in the terminal, and folded on the page."""
    explorer: Callable[[], Mapping[str, Any]] | None = None
    """The data of the page's interactive front, which takes the place of the first chart."""

"""A report in the terminal. Everything is printed as plain text, so that a name cannot be taken for markup."""

import sys
from collections.abc import Iterable

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from ...core.messages import Severity, notes_in
from ...core.wording import printable
from ..report import Report, Table
from .cells import is_numeric, rows_to_show, text_rows

_MOST_ROWS = 60


def _plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(printable(warning), file=sys.stderr)


def show(report: Report, verbose: bool) -> None:
    console = Console(width=None if sys.stdout.isatty() else 200)
    console.print(_plain(report.title, "bold"), soft_wrap=True)
    for line in report.summary:
        console.print(_plain(line), soft_wrap=True)
    for table in map(Table.as_shown, report.tables):
        if table.in_terminal and len(table.frame):
            console.print()
            console.print(_plain(table.title, "bold"), soft_wrap=True)
            _show_table(console, table)
    if notes := notes_in(each for each in report.messages if verbose or each.severity > Severity.ROUTINE):
        console.print()
        console.print(_plain("Notes", "bold"))
        console.print(_plain("\n".join(notes)), soft_wrap=True)


def _show_table(console: Console, table: Table) -> None:
    when_cut = _MOST_ROWS // (2 if table.marked is None else 3)
    rows = rows_to_show(table, _MOST_ROWS if len(table.frame) <= _MOST_ROWS else when_cut)
    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = text_rows(table.frame.iloc[rows])
    for index, (heading, column) in enumerate(table.frame.items()):
        numeric = is_numeric(column)
        width = max(len(row[index]) for row in cells) if numeric else None  # a number is never broken in two
        drawn.add_column(_plain(str(heading)), justify="right" if numeric else "left", overflow="fold", min_width=width)
    for row, texts in zip(rows, cells, strict=True):
        drawn.add_row(*map(_plain, texts), style="bold" if row == table.marked else None)
    with console.capture() as captured:
        console.print(drawn, crop=False)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if len(rows) < len(table.frame):
        console.print(f"{len(rows)} of {len(table.frame):,} rows; --out DIR writes them all.", highlight=False)

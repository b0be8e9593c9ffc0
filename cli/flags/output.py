"""The flags that say where a report goes, and the progress line."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from ...core.atomic import check_writable
from ...core.interrupts import work_is_over
from ...core.wording import printable
from ...reports.report import Report
from .spelling import report_with_flags

JsonFlag = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else, on standard output.")]

_QUIET_SECONDS = 2.0
_LOG_EVERY = 5.0
_WRITES_AS = {"report": "solve"}
"""Commands whose files stand for those of another."""


@dataclass(frozen=True)
class Output:
    json: JsonFlag = False
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write result.json, report.html, tables and charts here.")
    ] = None
    verbose: Annotated[bool, Option("--verbose", help="Also show the routine notes on how the input was read.")] = False
    context: Context = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        """Before the work, not after it."""
        if self.out is not None:
            from ...reports.render.pictures import get_ready

            check_writable(self.out)
            get_ready()

    def emit(self, report: Report, empty: bool = False) -> None:
        """An `empty` report, one with no plan, does not take the place of an earlier result."""
        from ...reports.render.folder import RESULT
        from ...reports.render.json_text import json_text
        from ...reports.render.terminal import show, show_warnings

        hurry = work_is_over()
        report = report_with_flags(report)
        show_warnings([*(report.notes if self.json and self.verbose else ()), *report.warnings])
        try:
            if self.out is not None and empty and (self.out / RESULT).exists():
                show_warnings([f"The earlier results in {self.out} are left as they were."])
            elif self.out is not None:
                from ...reports.render.files import write_report

                command = self.context.info_name or ""
                show_warnings(write_report(report, self.out, _WRITES_AS.get(command, command), hurry))
        finally:
            if self.json:
                sys.stdout.write(json_text(report.document))
            else:
                show(report, self.verbose)


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Around a command's work. After it, only the result is left to write, and no signal should cost that."""
    with _progress_line() as callback:
        yield callback
        work_is_over()


@contextmanager
def _progress_line() -> Iterator[Callable[[str, float | None], None]]:
    """On standard error: a moving line at a terminal, and elsewhere a line now and then once the work proves long."""
    if not sys.stderr.isatty():
        due = time.monotonic() + _QUIET_SECONDS

        def log(message: str, share: float | None) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _LOG_EVERY
                print(printable(message) + ("" if share is None else f" ({share:.0%})"), file=sys.stderr, flush=True)

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("working", total=1.001)
        yield lambda message, share: bar.update(task, description=printable(message), completed=share or 0)

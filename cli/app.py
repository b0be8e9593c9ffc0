"""The `overhaul` program: its commands, and the one place where errors become messages and exit statuses."""

import io
import os
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from ..core.errors import InputError, OverhaulError
from ..core.interrupts import command_interrupts
from ..core.spelling import with_flags
from ..core.version import VERSION
from ..core.wording import printable
from .flags.groups import with_groups
from .startup import quick_start

COMMANDS = (
    "solve",
    "report",
    "evaluate",
    "export",
    "fit",
    "forecast",
    "fleet",
    "simulate",
    "compare",
    "sweep",
    "convert",
    "generate",
    "examples",
)
_BY_A_SIGNAL = 128
"""The exit status of a command that a signal ends is this plus the signal's number."""

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _name in COMMANDS:
    _command = import_module(f"{__package__}.commands.{_name}").command
    app.command(_name, short_help=_command.__doc__.partition(". ")[0].rstrip("."))(quick_start()(with_groups(_command)))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"overhaul {VERSION}")
        raise typer.Exit


@app.callback()
def _overhaul(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Turn failure and maintenance records into optimal maintenance plans. Try: overhaul solve certa"""


def _drop_unwritten_output() -> None:
    """Or Python would try again as it ends, and print that error too."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: list[str] | None) -> None:
    with command_interrupts() as interrupts:
        try:
            app(arguments, prog_name="overhaul")
        except SystemExit as end:
            if interrupts.terminated and end.code == _BY_A_SIGNAL + signal.SIGINT:
                sys.exit(_BY_A_SIGNAL + signal.SIGTERM)
            raise
        finally:
            sys.stdout.flush()


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may hold letters that the terminal lacks
    try:
        _run(arguments)
    except OverhaulError as error:
        print(printable(with_flags(str(error))), file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:  # a full disk above all, also behind standard output
        _drop_unwritten_output()
        if not isinstance(error, BrokenPipeError):
            print(printable(f"{error.filename or 'The output'}: {error.strerror or error}"), file=sys.stderr)
        sys.exit(InputError.exit_status)
    except MemoryError:
        sys.exit("The machine ran out of memory. Try a smaller instance, fewer --points or a lower --memory-limit.")

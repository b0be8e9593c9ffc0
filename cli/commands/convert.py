"""overhaul convert"""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..flags.output import JsonFlag
from ..flags.reading import TableFlags


def command(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="An instance file, a workbook, or a bundled name.")],
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="The file to write: .xlsx or .toml.")],
    as_json: JsonFlag = False,
    *,
    tables: TableFlags,
) -> None:
    """Write an instance as one workbook, or as TOML with its tables."""
    from ...instances.converting.convert import convert
    from ...reports.render.terminal import show_warnings

    paths, warnings = convert(source, target, tables.options())
    files = list(map(str, paths))
    show_warnings(warnings)
    typer.echo(
        json.dumps({"format": 1, "files": files, "warnings": warnings}) if as_json else "Wrote " + ", ".join(files)
    )

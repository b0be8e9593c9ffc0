"""`overhaul examples`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..flags.output import JsonFlag


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy.")] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The folder to copy it into.")] = Path(),
    as_json: JsonFlag = False,
) -> None:
    """List the bundled instances and data files, or copy one out to edit."""
    from ...instances.examples import copy_example, list_examples

    if name is not None:
        files = [str(path) for path in copy_example(name, folder)]
        typer.echo(json.dumps({"format": 1, "name": name, "files": files}) if as_json else "Wrote " + ", ".join(files))
        return
    examples = list_examples()
    if as_json:
        typer.echo(json.dumps({"format": 1, "examples": [asdict(example) for example in examples]}))
        return
    width = max(len(example.name) for example in examples)
    for example in examples:
        typer.echo(f"{example.name:<{width}}  {example.kind:<11}  {example.description}")
    typer.echo("\nUse one by name (overhaul solve NAME, or overhaul fit NAME for data).")
    typer.echo("Copy one out to edit with: overhaul examples NAME DIR")

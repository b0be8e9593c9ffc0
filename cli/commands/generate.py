"""overhaul generate"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...core.atomic import write_new_files
from ...reports.report import Report
from ..flags.output import JsonFlag, Output
from ..flags.solving import SeedOption


def command(
    kind: Annotated[str, Argument(metavar="KIND", help="replacement, intervals or mission.")],
    size: Annotated[
        int, Option("--size", "--elements", "--components", metavar="N", help="The elements or components.")
    ] = 20,
    stops: Annotated[int | None, Option(metavar="J", help="The stops of a replacement system (6).")] = None,
    family: Annotated[
        str, Option(metavar="NAME", help="easy or hard; for replacement, also mill, wind or utility.")
    ] = "easy",
    site: Annotated[bool, Option("--site", help="With dates, crews by trade, needed branches and a budget.")] = False,
    seed: SeedOption = 0,
    name: Annotated[str | None, Option(metavar="STEM", help="The name of the files, without an ending.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write them.")] = Path(),
    json: JsonFlag = False,
) -> None:
    """Write a seeded, simulated system as an instance file and its tables."""
    from ...core.validation import flag_place, validate
    from ...experiments.generate.recipes import Recipe, generate, instance_files

    recipe = validate(Recipe, {"size": size, "family": family, "seed": seed, "stops": stops, "site": site}, flag_place)
    instance = generate(kind, recipe)
    paths = [
        str(path)
        for path in write_new_files(out, instance_files(instance, recipe.stem(kind) if name is None else name))
    ]
    document = {"format": 1, "kind": kind, "instance": paths[0], "files": paths}
    Output(json).emit(Report(instance.name or kind, document, [f"Wrote {', '.join(paths[:-1])} and {paths[-1]}."]))

"""The public functions that make instances, and Pyomo models from them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Unpack, overload

from ..core.atomic import write_new_files
from ..core.errors import InputError
from ..instances import loading
from ..instances.loading import Source
from ..instances.options import TableOptions
from ..models.base import Instance, InstanceT
from ..solvers.base import Customise
from .arguments import File, TableReading, instance_in, known_keywords, settings, settings_among, warn_of


@overload
def load(
    source: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    kind: type[InstanceT],
    **reading: Unpack[TableReading],
) -> InstanceT: ...
@overload
def load(source: Source, overrides: Mapping[str, Any] | None = None, **reading: Unpack[TableReading]) -> Instance: ...
def load(
    source: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    kind: type[Instance] = Instance,
    **reading: Unpack[TableReading],
) -> Instance:
    """Read and validate an instance. It is frozen, and its attributes are its file's keys.

    Args:
        source: The path of a TOML file or a workbook, a bundled name, a dictionary with a file's keys, or an instance.
        overrides: Other values by dotted key, such as "stops.interval" or "elements.*.age". A hazard that came from a
            fit keeps that fit's uncertainty unless it is overridden.
        kind: The class that the instance must have, such as `Replacement`. A type checker then knows its attributes,
            and those of its results' points.
        reading: How to read its tables: `sheet`, `encoding`, `delimiter`, `decimal`, `date_order` and `header_row`.

    Example:
        >>> overhaul.load("certa", {"stops.count": 6}, kind=overhaul.Replacement).stops.count
        6
    """
    if not (isinstance(kind, type) and issubclass(kind, Instance)):
        raise InputError(f"argument kind: {kind!r} is not a class of instance, such as overhaul.Replacement")
    instance = loading.load(source, settings(TableOptions, reading), overrides)
    if not isinstance(instance, kind):
        raise InputError(f'the instance is of the kind "{instance.kind}", so it is no {kind.__name__}')
    return instance


def convert(source: Source, target: File, **reading: Unpack[TableReading]) -> list[Path]:
    """Write an instance as one workbook, or as TOML with its tables, and return the paths of the files.

    What is written reads back as the same instance. A file that differs is never replaced.

    Args:
        source: Anything that `load` takes. From a file or a bundled name, the log and the lives go along.
        target: Its ending chooses the form: .xlsx or .toml.
        reading: As for `load`.

    Example:
        >>> (book,) = overhaul.convert("certa", "certa.xlsx")
        >>> len(overhaul.solve(book).points)
        9
    """
    from ..instances.converting.convert import convert as write_instance

    files, warnings = write_instance(source, Path(target), settings(TableOptions, reading))
    warn_of(warnings, depth=1)
    return files


@known_keywords
def generate(
    kind: str,
    size: int = 20,
    *,
    stops: int | None = None,
    family: Literal["easy", "hard", "mill", "wind", "utility"] = "easy",
    site: bool = False,
    seed: int = 0,
    out: File | None = None,
    name: str | None = None,
) -> Instance:
    """Make a seeded, simulated system.

    Args:
        kind: The kind of instance.
        size: Its elements or components.
        stops: The stops of a `replacement` system; by default 6.
        family: In a "hard" system the items differ far more. For `replacement`, there are also a "mill", a "wind"
            farm of `size` turbines, and a "utility" with circuit breakers.
        site: Give a `replacement` system dates, crews by trade, needed branches and a total budget.
        seed: The same seed gives the same system.
        out: A folder to write it to, as an instance file and its table. A file that differs is never replaced.
        name: The name of those files, without an ending.

    Example:
        >>> len(overhaul.generate("replacement", 30, stops=8).elements)
        30
    """
    from ..experiments.generate import recipes

    recipe = settings_among(recipes.Recipe, locals())
    instance = recipes.generate(kind, recipe)
    if out is not None:
        write_new_files(Path(out), recipes.instance_files(instance, name or recipe.stem(kind)))
    return instance


@known_keywords
def build_model(instance: Source, formulation: str | None = None, *, count: int | None = None) -> Any:
    """Build the instance's Pyomo model, with nothing left out that a further constraint could need.

    Elements and components are indexed by name, and stops from 1. The first objective is the active one. Each kind's
    page lists the model's parts.

    Args:
        instance: An instance, or anything that `load` takes.
        formulation: For `replacement`: "milp" (the default), "levels" (the same, quicker to solve) or "minlp".
            For `mission`: "milp" (the default) or "minlp".
        count: The model of a single item has a fixed number of intervals (`horizon`), PMs (`sequential` with `until`)
            or periods (`cycle`). By default it is a likely one.

    Example:
        >>> model = overhaul.build_model("certa")
        >>> model.replace["8", 2].value = 1
        >>> overhaul.evaluate("certa", model).point.plan
        ((), ('8',), ())
    """
    from ..models.customising import editable_model

    return editable_model(instance_in(instance), formulation, count)


@known_keywords
def export(
    instance: Source,
    file: File,
    *,
    formulation: str | None = None,
    objective: str | None = None,
    names: bool = False,
    customise: Customise | None = None,
) -> Path:
    """Write the instance's Pyomo model as a file for another solver, and return its path.

    Args:
        instance: An instance, or anything that `load` takes.
        file: Its ending chooses the format: .lp or .mps for a linear model, or .nl.
        formulation: As for `build_model`.
        objective: The name of the objective to write; by default the cost.
        names: Write the model of `build_model`, indexed by name. Otherwise indices count from 0, and a model that
            has been pruned for speed comes with an `OverhaulWarning`.
        customise: As for `solve`. It implies `names`.

    Example:
        >>> "replace(8,2)" in overhaul.export("certa", "certa.lp", names=True).read_text()
        True
    """
    from ..reports.commands.export import export as write_model

    report = write_model(instance_in(instance), Path(file), formulation, objective, names, customise)
    warn_of(report.document["warnings"])
    return Path(file)

"""The arguments that the solving commands share."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...core.errors import InputError
from .customising import CustomiseFile, CustomiseOption
from .groups import given

if TYPE_CHECKING:
    from ...solvers.base import Options

InstanceArgument = Annotated[str, Argument(metavar="INSTANCE", help="An instance file or workbook, or a bundled name.")]
SolverOption = Annotated[
    str, Option(metavar="NAME", help="highs, dp, search, ipopt, bonmin, scip, nsga2, slsqp, pyomo:NAME, ...")
]
SeedOption = Annotated[int, Option(metavar="N", help="The seed of anything random.")]
PlanOption = Annotated[Path, Option(metavar="FILE", help="A point in JSON, a result.json, or a plan table.")]
PreviousOption = Annotated[
    Path | None, Option(metavar="RESULT", help="An earlier result.json, or its folder: say what has changed since.")
]
PointOption = Annotated[int | None, Option(metavar="N", help="Which point of a result.json, from 1.")]


def typed(text: str) -> Any:
    """A value as TOML would read it, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def key_and_value(flag: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'{flag}: "{text}" must be a name, an equals sign and a value')
    return key.strip(), value.strip()


@dataclass(frozen=True)
class SolveFlags:
    points: Annotated[int | None, Option(metavar="K", help="At most K points, spread from end to end.")] = None
    resolution: Annotated[
        float | None, Option(metavar="R", help="A thinner front that gives up at most R downtime at any cost.")
    ] = None
    method: Annotated[str | None, Option(metavar="epsilon|weighted", help="How a front is traced.")] = None
    max_downtime: Annotated[float | None, Option(metavar="D", help="Only the cheapest plan within D downtime.")] = None
    min_reliability: Annotated[
        float | None, Option(metavar="R", help="Only the cheapest plan that is at least this reliable.")
    ] = None
    budget: Annotated[float | None, Option(metavar="B", help="Only the best plan whose whole cost is at most B.")] = (
        None
    )
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop then, and keep what was found.")] = None
    gap: Annotated[float | None, Option(metavar="G", help="Stop once this gap is proved: 0.02 for 2%.")] = None
    memory_limit: Annotated[float | None, Option(metavar="GB", help="What a solver may use (4).")] = None
    threads: Annotated[int | None, Option(metavar="N", help="The threads that one solve may use.")] = None
    option: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="An option of the solver itself. Repeatable.")
    ] = None
    customise: CustomiseOption = None

    def options(self, **more: Any) -> "Options":
        from ...core.validation import flag_place, validate
        from ...solvers.base import Options

        settings = given(self)
        settings["customise"] = CustomiseFile.read(self.customise)
        pairs = [key_and_value("--option", text) for text in settings.pop("option", ())]
        return validate(Options, {**settings, "solver_options": {k: typed(v) for k, v in pairs}, **more}, flag_place)

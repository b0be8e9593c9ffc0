"""Seeded benchmark systems, as ordinary instance files."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import pandas as pd
import tomli_w
from pydantic import Field

from ...core.errors import InputError, suggestion
from ...core.values import Count, Value
from ...instances.schema import list_fields
from ...models.base import Instance
from ...models.mission.instance import Mission
from ...models.replacement.instance import Replacement
from . import intervals as generate_intervals, mission as generate_mission, replacement as generate_replacement

_FORMAT = 3
_OF_ANY_KIND = ("easy", "hard")
GENERATORS: dict[str, Callable[..., Instance]] = {
    "replacement": generate_replacement.generate,
    "intervals": generate_intervals.generate,
    "mission": generate_mission.generate,
}


class Recipe(Value):
    size: Annotated[Count, Field(le=100_000)]
    family: generate_replacement.Family = "easy"
    seed: Annotated[int, Field(ge=0)] = 0
    stops: Count | None = None
    site: bool = False

    def stem(self, kind: str) -> str:
        size = f"{self.size}x{self.stops}" if self.stops else self.size
        return f"{kind}-{self.family}{'-site' if self.site else ''}-{size}-seed{self.seed}"


def generate(kind: str, recipe: Recipe) -> Instance:
    if kind not in GENERATORS:
        raise InputError(f'there is no generator for "{kind}"; {suggestion(kind, GENERATORS)}')
    settings = recipe.model_dump(exclude_none=True, exclude=None if recipe.site else {"site"})
    for unused in settings.keys() - inspect.signature(GENERATORS[kind]).parameters.keys():
        raise InputError(f'`{unused}` does not apply to the kind "{kind}"')
    if kind != "replacement" and recipe.family not in _OF_ANY_KIND:
        raise InputError(f'`family`: "{recipe.family}" is for the kind "replacement"; choose from easy, hard')
    instance = GENERATORS[kind](**settings)
    changes: dict[str, object] = {"format": _FORMAT}
    if isinstance(instance, Replacement) and instance.format < _FORMAT:  # a seed keeps its front in the new format
        changes["after_end"] = "retired"
        if instance.crews:
            changes["stops"] = instance.stops.model_copy(update={"length": "workload"})
    if isinstance(instance, Mission) and (instance.system.crew > 1).any():
        instance = instance.by_workload()
    return instance.model_copy(update=changes)


def instance_files(instance: Instance, stem: str) -> dict[str, str]:
    """STEM.toml, STEM.csv for its first list, and STEM-KEY.csv for each other."""
    if not stem or Path(stem).name != stem:
        raise InputError(f'`name`: "{stem}" is not a plain file name; give the folder with `out`')
    data = instance.model_dump(include={"format", "kind"}) | instance.model_dump(exclude_unset=True, exclude_none=True)
    files: dict[str, str] = {}
    for key in (key for key in list_fields(type(instance)) if getattr(instance, key)):
        data[key] = f"{stem}-{key}.csv" if files else f"{stem}.csv"
        files[data[key]] = _table(getattr(instance, key))
    return {f"{stem}.toml": tomli_w.dumps(data), **files}


def _table(entries: Sequence[Value]) -> str:
    """The hazard and the maintenance are flat columns."""
    items = pd.json_normalize([item.model_dump(exclude_none=True) for item in entries])
    items = items.map(lambda value: ";".join(map(str, value)) or None if isinstance(value, tuple) else value)
    items = items.dropna(axis="columns", how="all")
    if "workers" in items and "name" in items:
        items = items.fillna({"workers": 1})  # a dump leaves the default out
    items = items.rename(columns=lambda name: name.rpartition(".")[2])
    return str(items.to_csv(index=False, lineterminator="\n", float_format="%.12g"))

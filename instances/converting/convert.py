"""Converting an instance. What is written is first read back, and must be the same instance."""

import math
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...core.atomic import as_bytes, write_new_files
from ...core.errors import InputError
from ...models.base import Instance
from ..loader import load_document
from ..loading import Source, document_of, load
from ..options import TableOptions
from .as_toml import toml_files
from .as_workbook import workbook_of
from .contents import Contents, as_given, worked_out

_BY_STOP = ("rates", "limits", "crews", "resources")
_WORKED_OUT = (
    "The fits and the log could not go along, so the hazards and the ages are written as they were worked out. "
    "They no longer follow their records, and a simulation leaves out their uncertainty."
)


class Converted(NamedTuple):
    """The instance's own file comes first."""

    files: list[Path]
    warnings: list[str]


def convert(source: Source, target: Path, options: TableOptions | None = None) -> Converted:
    """A file that exists with other contents is never replaced."""
    if target.suffix.lower() not in (".xlsx", ".toml"):
        raise InputError(f"{target}: must end in .xlsx for one workbook, or in .toml for a file with its tables")
    for_workbook = target.suffix.lower() == ".xlsx"
    document = document_of(source, options or TableOptions())
    instance = load_document(document, {})
    ways: list[tuple[Callable[[], Contents], bool]] = [
        (lambda: as_given(document, typed=True, for_workbook=for_workbook), False),
        (lambda: as_given(document, typed=False, for_workbook=for_workbook), False),
        (lambda: worked_out(instance), True),
    ]
    for contents, loses_records in ways:
        files = {target.name: workbook_of(contents())} if for_workbook else toml_files(contents(), target.name)
        if _reads_as(instance, files):
            lost = [_WORKED_OUT] if loses_records or (instance.fitted and document.origin) else []
            return Converted(write_new_files(target.parent, files), lost)
    raise InputError(f"{target}: would not read back as the same instance, so nothing was written")


def _reads_as(instance: Instance, files: Mapping[str, bytes | str]) -> bool:
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        for name, content in files.items():
            Path(folder, name).write_bytes(as_bytes(content))
        return _same(_meaning(instance), _meaning(load(Path(folder, next(iter(files))))))
    return False


def _meaning(instance: Instance) -> dict[str, Any]:
    dump = instance.model_dump(mode="json", exclude_none=True)
    return {key: _one_for_all(value) if key in _BY_STOP else value for key, value in dump.items()}


def _one_for_all(value: Any) -> Any:
    """The same value at every stop means what that value means alone."""
    if isinstance(value, dict):
        return {key: _one_for_all(member) for key, member in value.items()}
    return value[0] if isinstance(value, list) and len(set(value)) == 1 else value


def _same(first: Any, second: Any) -> bool:
    """A workbook keeps 16 digits, and a blank among the planner's own columns is as good as none."""
    if isinstance(first, dict) and isinstance(second, dict):
        return all(_same(first.get(key, ""), second.get(key, "")) for key in first.keys() | second.keys())
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-12)
    return bool(first == second)

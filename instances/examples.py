"""The bundled instances and data files: finding them by name, listing them, and copying them out."""

import fnmatch
import re
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.atomic import write_new_files
from ..core.errors import InputError, suggestion
from .documents import read_toml
from .tables.sheets import is_sheet

BUNDLED = Path(__file__).parent / "bundled"


@dataclass(frozen=True)
class Example:
    """`kind` is an instance's kind, or "data" for records. `files` starts with the example's own."""

    name: str
    kind: str
    description: str
    files: tuple[str, ...]


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list):
        for member in node.values() if isinstance(node, dict) else node:
            yield from _texts(member)


def _instance(path: Path, bundled: set[str]) -> Example:
    data = read_toml(path)[0]
    named = dict.fromkeys(text for text in _texts(data) if text in bundled)
    return Example(path.stem, data["kind"], data.get("name", ""), (path.name, *named))


def _data_files() -> Iterator[Example]:
    """Records describe themselves in a first line that starts with #, which the table reader skips."""
    for path in sorted(BUNDLED.glob("*.csv")):
        first_line = path.read_text(encoding="utf-8").partition("\n")[0]
        if first_line.startswith("#"):
            yield Example(path.stem, "data", first_line.lstrip("# "), (path.name,))


def list_examples() -> list[Example]:
    bundled = {path.name for path in BUNDLED.glob("*")}
    return [*(_instance(path, bundled) for path in sorted(BUNDLED.glob("*.toml"))), *_data_files()]


def locate_instance(source: str | PathLike[str]) -> Path:
    """A file of the user's outranks a bundled instance of the same name."""
    path = Path(source)
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            f'{path}: is a table, not an instance; name it in a TOML file, as "overhaul examples certa DIR" shows'
        )
    return _locate(source, {found.stem: found for found in sorted(BUNDLED.glob("*.toml"))}, "instance")


def matching_examples(pattern: str | PathLike[str]) -> list[str]:
    """The bundled instances that a pattern such as suite-* stands for, or else the text itself."""
    return fnmatch.filter(sorted(path.stem for path in BUNDLED.glob("*.toml")), str(pattern)) or [str(pattern)]


def locate_data(source: str | PathLike[str]) -> Path:
    if Path(source).is_file() or is_sheet(Path(source)):
        return Path(source)
    return _locate(source, {example.name: BUNDLED / example.files[0] for example in _data_files()}, "data file")


def _locate(source: str | PathLike[str], bundled: dict[str, Path], noun: str) -> Path:
    path = Path(source)
    name = str(source)
    # A URL may hold a password, so no message shows it. On Windows, its slashes have become backslashes by now.
    if re.search(r":[/\\]", name[2:]) and not path.exists():
        raise InputError(f"the {noun} must be a file, not a URL; fleet reads a database with --database and --sql")
    if name in bundled and not path.is_file():
        return bundled[name]
    if path.suffix or len(path.parts) > 1 or path.exists() or not bundled:
        return path
    raise InputError(f'"{name}" is neither a file nor a bundled {noun}; {suggestion(name, bundled)}')


def copy_example(name: str, folder: Path) -> list[Path]:
    """Write an example's files into `folder`, unless that would overwrite one that differs."""
    examples = {example.name: example for example in reversed(list_examples())}
    example = next((found for found in examples.values() if name in (found.name, found.files[0])), None)
    if example is None:
        raise InputError(f'"{name}" is not an example; {suggestion(name, sorted(examples))}')
    return write_new_files(folder, {file: (BUNDLED / file).read_bytes() for file in example.files})

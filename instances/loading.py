"""Loading an instance: from a file, a bundled name, a mapping or another instance."""

from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.messages import Message
from ..core.wording import refuse
from ..models.base import Instance
from .documents import read_toml
from .examples import locate_instance, matching_examples
from .loader import load_document
from .options import TableOptions
from .stages.beginning import Document
from .stages.draft import plain
from .tables.sheets import WORKBOOK_ENDINGS
from .workbook import read_workbook_instance

Source = Instance | str | PathLike[str] | Mapping[str, Any]


def load(
    source: Source, table_options: TableOptions | None = None, overrides: Mapping[str, Any] | None = None
) -> Instance:
    """The instance in a TOML file or a workbook, a bundled one, a mapping with a file's keys, or another instance.

    `overrides` maps dotted paths to new values: stops.interval, components.valve.pm_cost, elements.*.age.
    """
    return load_document(document_of(source, table_options or TableOptions()), overrides or {})


def document_of(source: Source, options: TableOptions) -> Document:
    if isinstance(source, Instance):
        return Document(plain(source), "the instance", Path(), options, origin=source.origin)
    if isinstance(source, Mapping):
        return Document(plain(source), "the instance", Path(), options)
    if not isinstance(source, str | PathLike):
        raise InputError(f"an instance is a path, a bundled name or a dictionary, not a {type(source).__name__}")
    path = locate_instance(source)
    if path.suffix.lower() in WORKBOOK_ENDINGS:
        return read_workbook_instance(path, options)
    data, messages = read_toml(path, options.encoding)
    return Document(data, path.name, path.parent, options, tuple(messages))


def load_all(sources: Sequence[Source], table_options: TableOptions | None = None) -> dict[str, Instance]:
    """Instances by their files' names, or by their paths where names repeat. A pattern stands for bundled ones.

    One that has no file goes by its own name or its kind, with its position where that is taken.
    """
    files = [source for source in sources if isinstance(source, str | PathLike)]
    stems = Counter(path.stem for path in {Path(name) for source in files for name in matching_examples(source)})
    instances = dict[str, Instance]()
    faults = list[Message]()
    for position, source in enumerate(sources, 1):
        for each in map(Path, matching_examples(source)) if isinstance(source, str | PathLike) else [source]:
            try:
                instance = each if isinstance(each, Instance) else load(each, table_options)
            except InputError as error:
                faults += error.messages
                continue
            if isinstance(each, Path):
                instances[each.stem if stems[each.stem] == 1 else str(each)] = instance
            else:
                name = instance.name or instance.kind
                instances[f"{name} ({position})" if name in instances or name in stems else name] = instance
    refuse(faults)
    return instances

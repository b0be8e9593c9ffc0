"""The formats of instance files. A field that came with a later one says so by its number."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

from ..core.messages import Code, Keys, Message, key_fault
from ..core.validation import MISSING, models_in

FORMATS = (1, 2, 3)

_SINCE = "since format"
_OPTIONAL_SINCE = "optional since format"


def since(format: int, default: Any) -> Any:
    """Marks a field of an instance or of any of its parts, as in `workers: Count = since(2, 1)`.

    At its default the field is left out of `model_dump`, so that the dump of an earlier format's instance is one too.
    """
    return Field(default=default, exclude_if=lambda value: value == default, json_schema_extra={_SINCE: format})


def optional_since(format: int, default: Any) -> Any:
    """Marks a field that earlier formats require."""
    return Field(default=default, json_schema_extra={_OPTIONAL_SINCE: format})


def _number(field: FieldInfo, mark: str) -> int:
    marks: Any = field.json_schema_extra or {}
    return marks.get(mark, 1)


def first_format(field: FieldInfo) -> int:
    return _number(field, _SINCE)


def first_format_without(field: FieldInfo) -> int:
    """The first in which a field with a default may be left out."""
    return _number(field, _OPTIONAL_SINCE)


def needs_format(format: int) -> str:
    return f"needs format = {format} at the top of the instance"


@cache
def _marked_fields(model: type[BaseModel], format: int) -> list[tuple[str, int, int]]:
    """Those that this format lacks or requires, unlike some later one; each with its two numbers."""
    numbers = [(name, first_format(each), first_format_without(each)) for name, each in model.model_fields.items()]
    return [entry for entry in numbers if max(entry[1:]) > format]


@cache
def _marked_parts(model: type[BaseModel], format: int) -> list[tuple[str, type[BaseModel]]]:
    """The fields of this format that have such a field somewhere within."""
    return [
        (name, part)
        for name, field in model.model_fields.items()
        for part in models_in(field.annotation)
        if first_format(field) <= format and (_marked_fields(part, format) or _marked_parts(part, format))
    ]


def _misfits(model: type[BaseModel], data: Any, format: int, keys: Keys = ()) -> Iterator[tuple[Message, int]]:
    """What the format does not allow in a model's data, which need not be valid; each with the first that does."""
    if isinstance(data, list | tuple):
        for at, entry in enumerate(data):
            yield from _misfits(model, entry, format, (*keys, at))
    elif isinstance(data, BaseModel):
        fields = type(data).model_fields
        yield from _misfits(model, {name: value for name, value in data if value != fields[name].default}, format, keys)
    elif isinstance(data, Mapping):
        for name, first, first_without in _marked_fields(model, format):
            if data.get(name) is not None and first > format:
                yield key_fault((*keys, name), needs_format(first), Code.NEEDS_LATER_FORMAT), first
            elif data.get(name) is None and first_without > format:
                yield key_fault((*keys, name), MISSING, Code.MISSING), first_without
        for name, part in _marked_parts(model, format):
            yield from _misfits(part, data.get(name), format, (*keys, name))


def format_faults(model: type[BaseModel], data: Any, format: int) -> list[Message]:
    return [fault for fault, _ in _misfits(model, data, format)]


def least_format(model: type[BaseModel], data: Any) -> int:
    """The first that has the kind, and allows its keys as they are."""
    format = model.model_fields["format"].default
    while later := [number for fault, number in _misfits(model, data, format) if not _is_left_out_of_a_section(fault)]:
        format = max(later)
    return format


def _is_left_out_of_a_section(fault: Message) -> bool:
    """Such as a rate, which is more likely forgotten than meant to choose another format."""
    return fault.code is Code.MISSING and not any(isinstance(key, int) for key in fault.keys)

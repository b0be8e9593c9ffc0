"""The keys that need `format = 2`, in an instance of any kind."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, Field

from .faults import Fault, Keys

FORMATS = (1, 2)
NEEDS_FORMAT_2 = "needs format = 2 at the top of the instance"
MISSING = "is missing"
OPTIONAL_IN_FORMAT_2 = "with format = 2 it may be left out"

_NEW: dict[str, Any] = {"since format": 2}
_OPTIONAL: dict[str, Any] = {"optional since format": 2}


def format_2(default: Any) -> Any:
    """Marks a field of an instance or of any of its parts, as in `workers: Count = format_2(1)`.

    At its default the field is left out of `model_dump`, so that the dump of a format-1 instance is one too.
    """
    return Field(default=default, exclude_if=lambda value: value == default, json_schema_extra=_NEW)


def required_in_format_1(default: Any) -> Any:
    """Marks a field that only format 2 may leave out."""
    return Field(default=default, json_schema_extra=_OPTIONAL)


@cache
def format_2_fields(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(name for name, field in model.model_fields.items() if field.json_schema_extra == _NEW)


@cache
def format_1_required(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(name for name, field in model.model_fields.items() if field.json_schema_extra == _OPTIONAL)


def models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


@cache
def _marked_parts(model: type[BaseModel]) -> list[tuple[str, type[BaseModel]]]:
    """The fields of format 1 that have a field of format 2 somewhere within."""
    return [
        (name, part)
        for name, field in model.model_fields.items()
        for part in models_in(field.annotation)
        if name not in format_2_fields(model) and (format_2_fields(part) or _marked_parts(part))
    ]


def _groups(
    model: type[BaseModel], data: Any, keys: Keys = ()
) -> Iterator[tuple[Keys, type[BaseModel], Mapping[str, Any]]]:
    """Each group of keys in the data for a model, which need not be valid, with its path and its own model."""
    if isinstance(data, list | tuple):
        for at, entry in enumerate(data):
            yield from _groups(model, entry, (*keys, at))
    elif isinstance(data, BaseModel):
        fields = type(data).model_fields
        yield from _groups(model, {name: value for name, value in data if value != fields[name].default}, keys)
    elif isinstance(data, Mapping):
        yield keys, model, data
        for name, part in _marked_parts(model):
            yield from _groups(part, data.get(name), (*keys, name))


def format_2_keys(model: type[BaseModel], data: Any) -> list[Keys]:
    return [
        (*keys, name)
        for keys, part, group in _groups(model, data)
        for name in format_2_fields(part)
        if group.get(name) is not None
    ]


def format_1_faults(model: type[BaseModel], data: Any) -> list[Fault]:
    """The keys that format 1 lacks, and those that it requires of the entries of a list."""
    omitted = [
        Fault((*keys, name), MISSING)
        for keys, part, group in _groups(model, data)
        for name in format_1_required(part)
        if keys and isinstance(keys[-1], int) and group.get(name) is None
    ]
    return [*(Fault(keys, NEEDS_FORMAT_2) for keys in format_2_keys(model, data)), *omitted]

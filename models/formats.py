"""The keys that need `format = 2`, in an instance of any kind."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, Field

FORMATS = (1, 2)
NEEDS_FORMAT_2 = "needs format = 2 at the top of the instance"

_MARK: dict[str, Any] = {"format": 2}


def format_2(default: Any) -> Any:
    """Marks a field of an instance or of any of its parts, as in `workers: Count = format_2(1)`.

    At its default the field is left out of `model_dump`, so that the dump of a format-1 instance is one too.
    """
    return Field(default=default, exclude_if=lambda value: value == default, json_schema_extra=_MARK)


@cache
def format_2_fields(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(name for name, field in model.model_fields.items() if field.json_schema_extra == _MARK)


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


def format_2_keys(model: type[BaseModel], data: Any) -> Iterator[tuple[str | int, ...]]:
    """The path of each key of format 2 in the data for a model, which need not be valid."""
    if isinstance(data, list | tuple):
        yield from ((at, *keys) for at, entry in enumerate(data) for keys in format_2_keys(model, entry))
        return
    if isinstance(data, BaseModel):
        fields = type(data).model_fields
        data = {name: value for name, value in data if value != fields[name].default}
    if isinstance(data, Mapping):
        yield from ((name,) for name in format_2_fields(model) if data.get(name) is not None)
        for name, part in _marked_parts(model):
            yield from ((name, *keys) for keys in format_2_keys(part, data.get(name)))

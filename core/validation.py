"""Pydantic's errors as plain sentences, one for each fault."""

from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError, suggestion
from .messages import Code, Keys, Message, key_fault
from .wording import counted, quoted, refuse

MISSING = "is missing"

Place = str | Callable[[Keys], str]
Model = TypeVar("Model", bound=BaseModel)

_SENTENCES = {
    "greater_than": "{value} must be more than {gt:g}",
    "greater_than_equal": "{value} must be at least {ge:g}",
    "less_than": "{value} must be less than {lt:g}",
    "less_than_equal": "{value} must be at most {le:g}",
    "finite_number": "{value} is not a finite number",
    "string_too_short": "is blank",
    "string_type": "{value} is not text; put it between quotes",
    "tuple_type": "{value} is not a list; write it as [first, second, ...]",
    **dict.fromkeys(("float_type", "float_parsing"), "{value} is not a number"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "{value} is not a whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "{value} is neither true nor false"),
    **dict.fromkeys(
        ("model_type", "model_attributes_type", "dict_type"), "{value} is not a group of keys, as in {{ key = value }}"
    ),
}


def models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def validate(model_type: type[Model], data: Any, place: Place) -> Model:
    """The value, or InputError with every fault. `place` is a file's name, or a function that names a path of keys."""
    value, faults = check(model_type, data)
    if faults:
        refuse(each.within(place(each.keys) if callable(place) else key_place(place, each.keys)) for each in faults)
    assert value is not None
    return value


def key_place(place: str, keys: Keys) -> str:
    """As in: plant.toml, key "stops.interval", value 2."""
    names = ".".join(key for key in keys if isinstance(key, str))
    return place + (f", key {quoted(names)}" if names else "") + position_place(keys)


def position_place(keys: Keys) -> str:
    return "".join(f", value {key + 1}" for key in keys if isinstance(key, int))


def flag_place(keys: Keys) -> str:
    """The place of an option that came from the command line."""
    return "--" + str(keys[0]).replace("_", "-") if keys else "the options"


def check(model_type: type[Model], data: Any) -> tuple[Model | None, list[Message]]:
    try:
        return model_type.model_validate(data), []
    except ValidationError as error:
        located = [(detail, *_follow(model_type, detail["loc"])) for detail in error.errors(include_url=False)]
    # A misspelt key is one fault, not also a missing one.
    meant = {
        (*keys[:-1], close)
        for detail, keys, known in located
        if detail["type"] == "extra_forbidden"
        for close in get_close_matches(str(keys[-1]).lower(), known, n=1)
    }
    telling = {keys for detail, keys, _ in located if not _wrong_branch(detail)}
    parents = {keys[:depth] for keys in telling for depth in range(len(keys))}
    faults = [
        fault
        for detail, keys, known in located
        if not (detail["type"] == "missing" and keys in meant)
        and not (_wrong_branch(detail) and (keys in telling or keys in parents))
        and not (detail["type"] == "too_short" and keys in parents)
        for fault in _faults(detail, keys, known)
    ]
    return None, list(dict.fromkeys(faults))


def _wrong_branch(detail: ErrorDetails) -> bool:
    """Where a key takes a number or a list, the complaint of the form that was not meant."""
    if isinstance(detail["input"], list | tuple):
        return detail["type"] in ("float_type", "int_type")
    return detail["type"] == "tuple_type"


def _follow(model_type: type[BaseModel], location: Keys) -> tuple[Keys, list[str]]:
    """The user's keys in a location, which also names union branches; and the keys known beside the last one."""
    models: list[type[BaseModel]] = [model_type]
    keys: list[str | int] = []
    known: list[str] = []
    in_mapping = False
    for depth, part in enumerate(location, 1):
        fields = {field.alias or name: field for model in models for name, field in model.model_fields.items()}
        if isinstance(part, int) or in_mapping:
            keys.append(part)
            in_mapping = False
        elif len(models) > 1 and (tagged := [model for model in models if _is_tag(model, part)]):
            models = tagged
        elif part in fields or (models and depth == len(location)):
            keys.append(part)
            known = list(fields)
            models = models_in(fields[part].annotation) if part in fields else []
            in_mapping = part in fields and any(get_origin(arg) is dict for arg in get_args(fields[part].annotation))
    return tuple(keys), known


def _is_tag(model: type[BaseModel], part: str) -> bool:
    return part == model.__name__ or any(part in get_args(field.annotation) for field in model.model_fields.values())


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, float):
        return f"{value:.12g}"
    return quoted(value) if isinstance(value, str) else quoted(value)[1:-1].lower()


def _choices(expected: str) -> list[str]:
    return [choice.strip("'") for choice in expected.replace("' or '", "', '").split(", ")]


def _faults(detail: ErrorDetails, keys: Keys, known: list[str]) -> Iterator[Message]:
    context = detail.get("ctx", {})
    value = detail["input"]
    match detail["type"]:
        case "extra_forbidden":
            yield key_fault(keys, f"is not known here; {suggestion(str(keys[-1]), known)}", Code.UNKNOWN_KEY)
        case "missing":
            yield key_fault(keys, MISSING, Code.MISSING)
        case "value_error" if isinstance(context["error"], InputError):
            yield from (each.under(*keys) for each in context["error"].messages)
        case "value_error" | "assertion_error":
            yield from (key_fault(keys, line) for line in str(context["error"]).splitlines())
        case "literal_error":
            yield key_fault(
                keys, f"{_shown(value)} is not known; {suggestion(str(value), _choices(context['expected']))}"
            )
        case "union_tag_invalid":
            advice = suggestion(context["tag"], _choices(context["expected_tags"]))
            yield key_fault(
                (*keys, context["discriminator"].strip("'")), f"{quoted(context['tag'])} is not known; {advice}"
            )
        case "union_tag_not_found":
            yield key_fault((*keys, context["discriminator"].strip("'")), MISSING, Code.MISSING)
        case "too_short":
            yield key_fault(keys, f"needs at least {counted(context['min_length'], 'item')}")
        case "too_long":
            yield key_fault(keys, f"has more than the limit of {counted(context['max_length'], 'item')}")
        case known_type if known_type in _SENTENCES:
            yield key_fault(keys, _SENTENCES[known_type].format(value=_shown(value), **context))
        case _:
            yield key_fault(keys, f"{_shown(value)} is not allowed: {detail['msg'][0].lower()}{detail['msg'][1:]}")

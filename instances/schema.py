"""What a kind's fields declare about its tables: the columns, with their types, dimensions and usual headings."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ..core.dimensions import NUMBER, Dimension, of_time_power
from ..core.messages import Message, key_fault
from ..core.validation import models_in
from ..core.values import Headed
from ..estimation.hazards import Hazard
from ..estimation.hazards.family import Parameter
from ..estimation.maintenance import Maintenance
from ..models.formats import first_format, first_format_without
from .tables.cells import as_identifier, trimmed
from .tables.headers import Column, ColumnType

Mark = TypeVar("Mark")
FlatKeys = Mapping[str, tuple[str, str]]
"""The keys that may stand directly in an entry, each with its group and its key there."""

OTHER_COLUMNS = "other_columns"
RESOURCES = "resources"
FITTED_PM = "fitted_pm"
SERVICES = "services"
NO_COLUMNS = (RESOURCES, FITTED_PM, SERVICES)
"""Fields that loading fills in."""
USUAL_HEADINGS_FORMAT = 3
"""The first that recognises a field's other usual headings."""

_GROUPS: dict[str, list[type[BaseModel]]] = {"hazard": models_in(Hazard), "maintenance": [Maintenance]}
GROUP_FIELDS = {
    group: {name: field for model in models for name, field in model.model_fields.items()}
    for group, models in _GROUPS.items()
}
_FLAT_REFERENCE = {"fit": "fit", "fit_component": "component"}
_ALWAYS_READ = {"family", "scale", "shape", "rate", "power", "times", "rates"}
"""Any other parameter is read only where a row's family has it: "location" may well say where an element stands."""
_KEYWORDS = ("family", "effect")


@cache
def list_fields(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    """The fields that may be tables, each with the type of its items."""
    return {
        name: models_in(field.annotation)[0]
        for name, field in model.model_fields.items()
        if get_origin(field.annotation) is tuple and models_in(field.annotation)
    }


@cache
def flat_keys(item_type: type[BaseModel], resources: tuple[str, ...] = ()) -> FlatKeys:
    """`resources` are the instance's."""
    fields = item_type.model_fields
    keys = {name: (group, name) for group, names in GROUP_FIELDS.items() if group in fields for name in names}
    if "hazard" in fields:
        keys |= {name: ("hazard", key) for name, key in _FLAT_REFERENCE.items()}
    if RESOURCES in fields:
        keys = {name: (RESOURCES, name) for name in resources} | keys
    return {name: path for name, path in keys.items() if name not in fields}


def nested(item: dict[str, Any], flat: FlatKeys) -> tuple[dict[str, Any], list[Message]]:
    """The item with its flat keys moved into their groups."""
    result = {key: value for key, value in item.items() if key not in flat}
    faults = []
    for name in (key for key in item if key in flat):
        group, key = flat[name]
        if group == RESOURCES and isinstance(item.get(group, {}), dict):
            result[group] = {**result.get(group, {}), key: item[name]}
        elif group in item:
            faults.append(key_fault((name,), f'"{group}" is given too; put this key inside it'))
        else:
            value = item[name]
            keyword = key in _KEYWORDS and isinstance(value, str)
            result.setdefault(group, {})[key] = as_identifier(value) if keyword else value
    if isinstance(result.get("name"), str):
        result["name"] = trimmed(result["name"])
    return result, faults


def _parts(annotation: Any) -> Iterator[Any]:
    """The types and the marks anywhere within it."""
    arguments = get_args(annotation)
    yield get_origin(annotation) if arguments else annotation
    for argument in arguments:
        yield from _parts(argument)


def _marks(field: FieldInfo, sort: type[Mark]) -> list[Mark]:
    return [each for each in (*field.metadata, *_parts(field.annotation)) if isinstance(each, sort)]


def dimension_of(field: FieldInfo) -> Dimension:
    of_parameter = [of_time_power(each.time_power) for each in _marks(field, Parameter)]
    return next(iter([*_marks(field, Dimension), *of_parameter]), NUMBER)


def words_for(field: FieldInfo) -> set[str]:
    """Those that a field with a choice of them takes."""
    return set(_marks(field, str))


def _type(role: str, field: FieldInfo) -> ColumnType:
    types = set(_marks(field, type))
    if date in types:
        return "date"
    if not types & {int, float} or str in types:
        return "keyword" if role in _KEYWORDS else "text"
    if tuple in types:
        return "numbers" if float in types else "stops"
    return "number"


def _headings(fields: Collection[FieldInfo], format: int) -> dict[str, Any]:
    usual = tuple(
        each.strip() for field in fields for mark in _marks(field, Headed) for each in mark.headings.split(",")
    )
    return {"synonyms" if format >= USUAL_HEADINGS_FORMAT else "hints": usual}


def own_column(name: str, field: FieldInfo, format: int) -> Column:
    required = field.is_required() or format < first_format_without(field)
    return Column(name, _type(name, field), required, dimension=dimension_of(field), **_headings([field], format))


def item_columns(item_type: type[BaseModel], format: int, parameters: Collection[str] = ()) -> list[Column]:
    """`parameters` are further ones of the hazard to read."""
    columns = [
        own_column(name, field, format)
        for name, field in item_type.model_fields.items()
        if name not in (*_GROUPS, OTHER_COLUMNS, *NO_COLUMNS) and first_format(field) <= format
    ]
    for name, (group, key) in flat_keys(item_type).items():
        if name in _FLAT_REFERENCE:
            columns.append(Column(name, required=False))
        elif group != "hazard" or name in {*_ALWAYS_READ, *parameters}:
            columns.append(_group_column(group, key, format))
    return columns


def _group_column(group: str, key: str, format: int) -> Column:
    having = [model.model_fields for model in _GROUPS[group] if key in model.model_fields]
    fields = [each[key] for each in having]
    by_family = {each["family"].default: dimension_of(each[key]) for each in having if "family" in each}
    dimension = by_family or dimension_of(fields[0])
    return Column(key, _type(key, fields[-1]), required=False, dimension=dimension, **_headings(fields, format))

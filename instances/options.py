"""What a user can tell the readers about a file. Whatever is left out is found from the file itself."""

import codecs
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from ..core.errors import suggestion
from ..core.messages import Message
from ..core.spelling import Option, respelt
from ..core.values import Count, Value

_MARKS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "point": ".", "dot": "."}


class TableOptions(Value):
    """`sheet` is a name, or a position from 1. `header_row` counts from 1."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    header_row: Count | None = None

    @field_validator("delimiter", "decimal", "date_order", mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        return _MARKS.get(value.lower(), value.lower()) if isinstance(value, str) else value

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, value: str | None) -> str | None:
        if value is not None and (len(value) != 1 or value in '"\r\n'):
            raise ValueError("give one character, or one of the words comma, semicolon, tab and space")
        return value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            if value is not None:
                "a".encode(codecs.lookup(value).name)
        except (LookupError, UnicodeError):
            raise ValueError(f'"{value}" is not an encoding; examples are utf-8, utf-16, cp1252 and cp1251') from None
        return value


COLUMN_ROLES = (
    *("unit", "time", "event", "component", "entry", "count", "earliest", "installed"),
    *("mode", "failures", "survivors", "inspected", "ignore"),
)
EVENT_ROLES = ("failure", "pm", "replacement", "start", "end", "censored", "retired", "left", "interval", "ignore")

Layout = Literal["log", "lifetimes", "gaps", "inspections", "nevada", "nevada-intervals"]

Texts = Annotated[
    tuple[str, ...], BeforeValidator(lambda value: value if isinstance(value, list | tuple | set) else (value,))
]
Moment = Annotated[str, BeforeValidator(lambda value: value.isoformat() if isinstance(value, date) else value)]


class ItemOptions(TableOptions):
    """Of an instance's own table. `column` maps keys to headings, and "ignore" to those that do not matter."""

    column: Mapping[str, Texts] = Field(default_factory=dict)


class RecordOptions(Value):
    """The flags of `overhaul fit` that concern reading, by the same names. Wherever texts are listed, one will do.

    `column` maps roles to headings, `event` roles to codes, `file_event` roles to files, and `where` headings to the
    values to keep. After a heading, "~" asks for text within the cell: `where={"Text~": "seal"}`, or
    `group_by="Text~seal,bearing"`.
    """

    column: Mapping[str, Texts] = Field(default_factory=dict)
    event: Mapping[str, Texts] = Field(default_factory=dict)
    file_event: Mapping[str, Texts] = Field(default_factory=dict)
    observed_from: Moment | None = None
    observed_to: Moment | None = None
    new_at: Moment | None = None
    time_unit: str | None = None
    duplicates: Literal["keep", "drop"] | None = None
    skip_bad_rows: bool = False
    layout: Layout | None = None
    population: Count | None = None
    blank_earliest: Literal["zero", "exact"] | None = None
    covariate: Texts = ()
    group_by: Texts = ()
    where: Mapping[str, Texts] = Field(default_factory=dict)
    table: TableOptions = TableOptions()

    @property
    def named_headings(self) -> list[str]:
        """All that these options give a use."""
        return [
            *(each for names in self.column.values() for each in names),
            *self.covariate,
            *self.group_by,
            *self.where,
        ]

    @field_validator("column", "event", "file_event")
    @classmethod
    def _known_roles(cls, given: Mapping[str, Any], info: ValidationInfo) -> Mapping[str, Any]:
        roles = COLUMN_ROLES if info.field_name == "column" else EVENT_ROLES
        merged: dict[str, tuple[str, ...]] = {}
        for name, values in given.items():
            role = name.lower().replace("failed", "failure" if "failure" in roles else "failures")
            merged[role] = (*merged.get(role, ()), *values)
        if unknown := [role for role in merged if role not in roles]:
            raise ValueError("\n".join(f'"{role}" is not a role; {suggestion(role, roles)}' for role in unknown))
        return merged


def as_keys(message: Message) -> Message:
    """For records that an instance names. Their options are keys there, and no flags or keywords."""

    def spell(option: Option) -> str:
        is_key = option.name in (*RecordOptions.model_fields, "criterion", "repair")
        return option.as_key() if is_key else str(option)

    return replace(message, place=respelt(message.place, spell), text=respelt(message.text, spell))

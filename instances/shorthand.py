"""Columns of the elements' table that stand for other keys, as planners' own sheets have them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel

from ..models.replacement.data import Element
from ..models.replacement.tables import Group, Spare
from .schema import USUAL_HEADINGS_FORMAT, own_column
from .tables.headers import Column

STANDBY_GROUP = "standby_group"
"""A component in which each element is a branch of its own."""


class SharedColumn(NamedTuple):
    """It gives the key `field` of the row of the list `table` that an element names under `link`."""

    table: str
    link: str
    model: type[BaseModel]
    field: str
    headings: tuple[str, ...]


SHARED_COLUMNS: Mapping[str, SharedColumn] = {
    "group_cost": SharedColumn("groups", "groups", Group, "setup_cost", ("access cost", "set-up cost")),
    "stock": SharedColumn("spares", "spare", Spare, "stock", ("in stock", "on hand")),
    "lead_time": SharedColumn("spares", "spare", Spare, "lead_time", ("delivery time",)),
}


def shorthand_columns(item_type: Any, format: int) -> Iterator[Column]:
    if item_type is Element and format >= USUAL_HEADINGS_FORMAT:
        yield Column(STANDBY_GROUP, required=False, synonyms=("redundancy group",))
        for role, shared in SHARED_COLUMNS.items():
            column = own_column(role, shared.model.model_fields[shared.field], format)
            yield replace(column, required=False, synonyms=shared.headings)

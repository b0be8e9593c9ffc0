"""The planner's own columns, which the tables of jobs carry along."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import pandas as pd

from ...instances.tables.headers import same_heading


class HasOwnColumns(Protocol):
    @property
    def other_columns(self) -> Mapping[str, str] | None: ...


def own_headings(elements: Sequence[HasOwnColumns]) -> list[str]:
    return list(dict.fromkeys(heading for element in elements for heading in element.other_columns or ()))


def own_cells(elements: Sequence[HasOwnColumns], heading: str) -> list[str]:
    return [(element.other_columns or {}).get(heading, "") for element in elements]


def with_own_columns(
    every: Sequence[HasOwnColumns], columns: Mapping[str, Any], elements: Sequence[HasOwnColumns]
) -> pd.DataFrame:
    """The planner's own columns go last, renamed where they could be taken for one of the others."""
    table = dict(columns)
    for heading in own_headings(every):
        name = heading
        while name in table or any(same_heading(ours, name) for ours in columns):
            name = f"own {name}"
        table[name] = own_cells(elements, heading)
    return pd.DataFrame(table)

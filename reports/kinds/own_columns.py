"""The planner's own columns, which the tables of jobs carry along."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ...instances.tables.headers import same_heading
from .base import Facts

_DESCRIPTIONS = ("description", "designation", "desc", "descr", "long name", "equipment name", "short text", "title")
_PHRASE = re.compile(r"[^\W\d]{3}.* |\s.*[^\W\d]{3}")


class HasOwnColumns(Protocol):
    @property
    def name(self) -> str: ...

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


def description_heading(elements: Sequence[HasOwnColumns]) -> str | None:
    """Of the planner's column that says what each element is: by a usual heading, or else by its varied phrases."""
    headings = own_headings(elements)
    if usual := [heading for name in _DESCRIPTIONS for heading in headings if same_heading(name, heading)]:
        return usual[0]
    phrases = {
        heading: {cell for cell in own_cells(elements, heading) if _PHRASE.search(cell[:200])} for heading in headings
    }
    best = max(phrases, key=lambda heading: len(phrases[heading]), default=None)
    return best if best and len(phrases[best]) > max(len(elements) / 2, 1) else None


def descriptions(elements: Sequence[HasOwnColumns]) -> dict[str, str]:
    """By name, for the elements that have one."""
    heading = description_heading(elements)
    cells = own_cells(elements, heading) if heading else [""] * len(elements)
    return {element.name: cell for element, cell in zip(elements, cells, strict=True) if cell}


def described_names(elements: Sequence[HasOwnColumns]) -> list[str]:
    """Such as "P-101 (Feed pump A)"."""
    known = descriptions(elements)
    return [f"{each.name} ({shortened(known[each.name])})" if each.name in known else each.name for each in elements]


def shortened(text: str, most: int = 40) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."


def job_facts(elements: Sequence[HasOwnColumns], rows: Sequence[int], ours: Collection[str]) -> tuple[Facts, Facts]:
    """For the elements of some rows: their description, if there is one, and the planner's other columns."""
    chosen = [elements[row] for row in rows]
    heading = description_heading(elements)
    described = {"description": np.array(own_cells(chosen, heading), dtype=object)[:, None]} if heading else {}
    others = with_own_columns(elements, dict.fromkeys([*ours, *described], range(len(rows))), chosen)
    kept = [
        name
        for name, own in zip(others.columns[len(ours) + len(described) :], own_headings(elements), strict=True)
        if own != heading
    ]
    return described, {name: others[name].to_numpy(dtype=object)[:, None] for name in kept}


def with_times(
    instance: Any, columns: Mapping[str, Any], elements: Sequence[HasOwnColumns], *times: Any
) -> pd.DataFrame:
    """plan.csv, with the jobs' starts and ends last. Before format 3, a planner's columns of those names keep them."""
    own = own_headings(instance.elements) if instance.format < 3 else []
    is_taken = any(same_heading(ours, heading) for ours in ("start", "end") for heading in own)
    last = dict(zip(("job_start", "job_end") if is_taken else ("start", "end"), times, strict=True))
    return with_own_columns(instance.elements, {**columns, **last}, elements).drop(columns=list(last)).assign(**last)

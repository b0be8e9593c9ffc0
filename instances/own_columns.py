"""A planner's own columns that look like rules, which a plan would break without a word."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from pydantic import BaseModel

from ..core.messages import Code, Message, warning
from ..core.wording import quoted
from ..estimation.hazards.table import FAMILIES
from .schema import words_for
from .tables.body import unit_row
from .tables.contents import Contents, sampled
from .tables.grids import Grid, Rows
from .tables.headers import Column, Header, hinted, unit_in
from .tables.stated_units import money_in, stated_unit, time_unit_in

_WORDS_OF_A_REMARK = 3


def own_column_doubts(
    grid: Grid,
    header: Header,
    own: Mapping[int, str],
    rows: Rows,
    columns: Sequence[Column],
    item_type: type[BaseModel],
    start: date | None,
    dismissal: Callable[[str], str],
) -> Iterator[Message]:
    """`own` has the headings to look at, by position. `dismissal` says how a user tells that one does not matter."""
    absent = [each for each in columns if each.role not in header.positions]
    if "age" in header.positions:  # the one stands in for the other
        absent = [each for each in absent if each.role != "last_replaced"]
    names = (
        set(Contents.of(grid, header.positions["name"], rows).texts) if own and "name" in header.positions else set()
    )
    for position, heading in own.items():
        contents = Contents.of(grid, position, sampled(rows))
        if not contents.texts:
            continue
        role = next((each for each in absent if hinted(header, each) == heading), None)
        role = role or next((each for each in absent if _holds_words_of(each, contents, item_type)), None)
        unit = stated_unit(heading) or unit_row(grid, header).get(position)
        if role and role.naming:
            reason = f"it may be {quoted(role.role)}. If so, give {role.naming(heading)}"
        elif found := _rule_like(contents, heading, unit, names, start):
            reason = f"{found}. If it is a rule, the plan may break it"
        else:
            continue
        text = f"no plan uses the column {quoted(heading)}, but {reason}. If not, give {dismissal(heading)}"
        yield replace(warning(grid.place, text), code=Code.UNUSED_COLUMNS, keys=(heading,))


def unused_column_doubts(
    grid: Grid, header: Header, own: Mapping[int, str], rows: Rows, dismissal: Callable[[str], str]
) -> Iterator[Message]:
    """For a table of actions, rules and the like, which has no columns of the planner's own: all but remarks."""
    for position in range(max(len(grid.row(row)) for row in (header.index, *sampled(rows).tolist()))):
        heading = header.headings[position] if position < len(header.headings) else ""
        if position in own or not heading:
            texts = Contents.of(grid, position, sampled(rows)).texts
            is_prose = sum(len(text.split()) for text in texts) >= _WORDS_OF_A_REMARK * len(texts)
            if not heading and texts:
                yield warning(
                    grid.place, f"column {position + 1} has no heading, so its {quoted(texts[0])} is not read"
                )
            elif not is_prose:
                text = f"no plan uses the column {quoted(heading)}. If it does not matter, give {dismissal(heading)}"
                yield replace(warning(grid.place, text), code=Code.UNUSED_COLUMNS, keys=(heading,))


def _holds_words_of(column: Column, contents: Contents, item_type: type[BaseModel]) -> bool:
    field = item_type.model_fields.get(column.role)
    words = set(FAMILIES) if column.role == "family" else words_for(field) if field else set()
    return {"_".join(text.casefold().split()) for text in contents.texts} <= words


def _rule_like(contents: Contents, heading: str, unit: str | None, names: set[str], start: date | None) -> str | None:
    """What makes it look like one."""
    if contents.numbers is not None:
        if time_unit_in(unit) or money_in(unit, known_only=True):
            return None if contents.is_years and not unit_in(heading) else f"it holds amounts in {unit}"
        is_label = contents.is_years or contents.is_numbering or (contents.is_code and not contents.has_blanks)
        # Anything else in brackets is a unit such as kg or kW, of which plans know nothing.
        return None if is_label or unit_in(heading) else "it holds numbers, as a limit or a need for people would"
    if contents.dates is not None:
        is_due = start is not None and bool((contents.dates > np.datetime64(start)).any())
        return "it holds dates that are still to come" if is_due else None
    parts = [part.strip() for text in contents.texts for part in text.replace(",", ";").split(";")]
    if contents.has_blanks and set(parts) <= names:
        return "it names other rows"
    if all(word.isdecimal() and int(word[:9]) <= 200 for part in parts for word in part.split()):
        return "it holds lists of small numbers, as of stops"
    return None

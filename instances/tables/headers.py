"""Finding a table's header, and which of its columns plays which role."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, Literal

from ...core.dimensions import NUMBER, Dimension
from ...core.errors import InputError
from ...core.messages import Code, Message, fault, note, routine
from ...core.wording import listed, quoted
from .grids import Grid, Recogniser, filled

ColumnType = Literal["text", "keyword", "number", "numbers", "stops", "time", "date", "duration"]

_UNIT = re.compile(r"\s*[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]\s*$")
# How alike two headings must be, for the one to pass for a slip.
_NEAR = 0.85
_NEAR_A_REQUIRED_ONE = 0.7


@dataclass(frozen=True)
class Column:
    """A column that a reader wants. A required one must be there, with no blank cell.

    Plural types are lists in one cell, and `stops` are numbers or dates;
    a `keyword` is text whose case means nothing; `time` is numbers or dates; and a
    `duration` is a number of `unit`, or hours and minutes as in 7:30. The heading is the first of `chosen` (by the
    user), `role` and `synonyms` that the file has. `hints` are only suggested. A `shared` column may also play another
    role. A heading that is nearly that of an optional column is taken for a slip, unless `may_be_near`.
    """

    role: str
    type: ColumnType = "text"
    required: bool = True
    synonyms: tuple[str, ...] = ()
    chosen: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    naming: Callable[[str], str] | None = None
    """Says how a user gives a heading this role, where there is a way."""
    may_be_near: bool = False
    shared: bool = False
    unit: str | None = None
    dimension: Dimension | Mapping[str, Dimension] = NUMBER
    """That of a hazard's parameter is by family."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.chosen, self.role, *self.synonyms)


@dataclass(frozen=True)
class Header:
    """`index` is the header's row in the grid, and `positions` gives each role that was found its column."""

    index: int
    headings: list[str]
    positions: dict[str, int]
    messages: list[Message] = field(default_factory=list)

    @property
    def unused(self) -> dict[int, str]:
        """The headings that have no role, by position."""
        used = set(self.positions.values())
        return {position: heading for position, heading in enumerate(self.headings) if heading and position not in used}


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """A name without its case, spacing and punctuation: "Replace Time" and "replace_time" are the same."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold()) or text.strip()


def unit_in(heading: str) -> str | None:
    """The "h" of "Age (h)"."""
    found = _UNIT.search(heading)
    return found[1].strip() if found else None


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading[:200]) or heading


@lru_cache(maxsize=4096)
def _spellings(heading: str) -> tuple[str, str]:
    return folded(heading), folded(_UNIT.sub("", heading[:200]))


def same_heading(name: str, heading: str) -> bool:
    return folded(name) in _spellings(heading)


def recogniser(columns: Sequence[Column]) -> Recogniser:
    roles = {folded(name): column.role for column in reversed(columns) for name in column.names}

    def recognise(row: Sequence[Any]) -> int:
        texts = (cell for cell in row if isinstance(cell, str) and cell)
        return len({roles[name] for text in texts for name in _spellings(text) if name in roles})

    return recognise


def find_header(grid: Grid, columns: Sequence[Column], header_row: int | None) -> Header:
    index = _header_index(grid, columns, header_row)
    header = Header(index, [" ".join(str(cell).split()) for cell in grid.row(index)], {})
    # What the user chose goes first, so that no other role takes that column by a synonym.
    for tier in (lambda column: column.chosen, lambda column: (column.role,), lambda column: column.synonyms):
        for column in columns:
            if column.role not in header.positions and not column.shared:
                _claim(header, column, tier(column), grid.place)
    for column in columns:
        if column.shared:
            _claim(header, column, column.chosen, grid.place)
    _tell_synonyms(header, columns, grid.place)
    _account_for_the_rest(header, columns, grid.place)
    return header


def _header_index(grid: Grid, columns: Sequence[Column], header_row: int | None) -> int:
    head = grid.head()
    if not any(map(filled, head)):
        raise InputError(fault(grid.place, "is empty"))
    if grid.first_row == 0:
        return 0
    if header_row is None:
        by_name = recogniser(columns)
        by_hint = recogniser([replace(column, synonyms=column.hints) for column in columns])
        scores = [(by_name(row), by_hint(row)) for row in head]
        if not any(max(scores)):
            return max(range(len(head)), key=lambda index: min(len(filled(head[index])), 2))
        return scores.index(max(scores))
    if not 0 <= header_row - grid.first_row < len(grid) or not filled(grid.row(header_row - grid.first_row)):
        raise InputError(
            fault(grid.place, f"row {header_row} is empty, so it cannot be the header; check `header_row`")
        )
    return header_row - grid.first_row


def _claim(header: Header, column: Column, names: Sequence[str], place: str) -> None:
    taken = () if names is column.chosen else header.positions.values()
    free = {position: heading for position, heading in enumerate(header.headings) if position not in taken}
    for name in names:
        found = [position for position, heading in free.items() if same_heading(name, heading)]
        if name in column.chosen:
            found = [position for position in found if free[position] == name] or found
        if len(found) > 1:
            twins = f"columns {listed([position + 1 for position in found])} are all headed {quoted(name)}"
            header.messages.append(fault(place, f"{twins}; rename or remove all but one"))
        if found:
            header.positions[column.role] = found[0]
            return


def _tell_synonyms(header: Header, columns: Sequence[Column], place: str) -> None:
    """A guess may be wrong: "Qty" could count spare parts, not failures."""
    found = [
        (column, header.headings[header.positions[column.role]])
        for column in columns
        if column.role in header.positions
    ]
    guessed = [
        f"{quoted(heading)} as {column.role}"
        for column, heading in found
        if not any(same_heading(name, heading) for name in (column.role, *column.chosen))
    ]
    if guessed:
        header.messages.append(
            routine(place, f"took the column{'s' if len(guessed) > 1 else ''} {listed(guessed, 20)}")
        )


def hinted(header: Header, column: Column) -> str | None:
    """An unused heading that is a usual one for the column."""
    return next((each for hint in column.hints for each in header.unused.values() if same_heading(hint, each)), None)


def _account_for_the_rest(header: Header, columns: Sequence[Column], place: str) -> None:
    unused = list(header.unused.values())
    by_spelling = {_spellings(heading)[1]: heading for heading in unused}
    for column in columns:
        if column.role in header.positions or column.shared:
            continue
        name = column.chosen[0] if column.chosen else column.role
        close = get_close_matches(
            folded(name), by_spelling, n=1, cutoff=_NEAR_A_REQUIRED_ONE if column.required else _NEAR
        )
        guess = by_spelling[close[0]] if close else None
        if column.required:
            usual = hinted(header, column)
            text = _missing(name, usual or guess, column, header) + (
                ", or let format = 3 recognise it" if usual else ""
            )
            header.messages.append(replace(fault(place, text, Code.MISSING), keys=(column.role,)))
        elif guess and column.may_be_near and column.naming:
            text = f"column {quoted(guess)} is not read as {quoted(name)}; if it is, give {column.naming(guess)}"
            header.messages.append(note(place, text))
        elif guess:
            text = f"did you mean {quoted(name)}? Correct it, or give it a name less like that"
            header.messages.append(fault(f"{place}, column {quoted(guess)}", text))
    if unused:
        text = f"ignored the column{'s' if len(unused) > 1 else ''} {listed([*map(quoted, unused)])}"
        header.messages.append(routine(place, text, Code.UNUSED_COLUMNS))


def _missing(name: str, guess: str | None, column: Column, header: Header) -> str:
    seen = (
        f"is it {quoted(guess)}?"
        if guess
        else f"the headings are {listed([*map(quoted, filled(header.headings))], 15)}."
    )
    remedy = f" Name it with {column.naming(guess or 'HEADER')}" if column.naming else ""
    return f"the column {quoted(name)} is missing; {seen}{remedy}".removesuffix(".")

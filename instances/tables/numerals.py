"""Numbers as people write them: with a decimal point or comma, thousands separators, a currency or a percent sign."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.messages import Message, fault, note, routine
from ...core.spelling import option
from ...core.values import Array
from ...core.wording import quoted
from .grids import Cells, Grid

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_FULL_WIDTH = {ord(letter) + 0xFEE0: letter for letter in "0123456789.,+-%"}
_TIDY = {**_FULL_WIDTH, 0x2212: "-", 0x2019: "'"}
_CURRENCY = re.compile(r"^([-+]?)[$€£¥₹] ?| ?[$€£¥₹]$")
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.\n]")
_GRAMMARS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{2,3}}(?P=group))*\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_ENOUGH_EVIDENCE = 200
"""So many telling cells settle a column."""


def parse_number(cell: Any, mark: str) -> float:
    """NaN for anything that is not a finite number with this decimal mark."""
    try:
        number = _from_text(cell, mark) if isinstance(cell, str) else _from_value(cell)
    except (ValueError, OverflowError):
        return np.nan
    return number if abs(number) < np.inf else np.nan


def _from_value(cell: Any) -> float:
    return float(cell) if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) else np.nan


def _from_text(text: str, mark: str) -> float:
    if not text.isascii() or "$" in text:
        text = _CURRENCY.sub(r"\1", text.translate(_TIDY))
    if text.endswith("%"):
        return _from_text(text[:-1].rstrip(" %"), mark) / 100
    if not (found := _GRAMMARS[mark].fullmatch(text)):
        return np.nan
    return float((text.replace(found["group"], "") if found["group"] else text).replace(mark, "."))


def parse_numbers(cells: Cells, mark: str) -> Array:
    """Columns of plain numbers, which the long ones are, go through NumPy in one call."""
    kinds = set(map(type, cells))
    try:
        if kinds <= {float, int}:
            return _finite(cells)
        if kinds == {str} and _OTHER[mark] not in (text := "\n".join(cells)):
            plain = text.replace(mark, ".")
            if not _NOT_PLAIN.search(plain) and len(lines := plain.split("\n")) == len(cells):
                return _finite([line or "nan" for line in lines])
    except (ValueError, OverflowError):
        pass
    return np.array([parse_number(cell, mark) for cell in cells], dtype=float)


def _finite(cells: Any) -> Array:
    numbers = np.array(cells, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def why_not_a_number(cell: Any, mark: str) -> str:
    if np.isnan(parse_number(cell, _OTHER[mark])):
        return f"{quoted(cell)} is not a number"
    return f"{quoted(cell)} is not a number where the decimal mark is a {_NAMES[mark]}; use one mark throughout"


def _evidence(columns: Iterable[Cells]) -> tuple[dict[str, list[str]], list[str]]:
    """The cells that only one decimal mark can explain, by mark, and those that read differently under each."""
    only: dict[str, list[str]] = {".": [], ",": []}
    either = []
    for cells in columns:
        telling = 0
        for cell in cells:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                marks = [mark for mark in only if not np.isnan(parse_number(cell, mark))]
                if len(marks) == 2:
                    either.append(cell)
                elif marks:
                    only[marks[0]].append(cell)
                    if (telling := telling + 1) == _ENOUGH_EVIDENCE:
                        break
    return only, either


def decimal_mark(grid: Grid, columns: Sequence[Cells], others: Iterable[Cells]) -> tuple[str, list[Message]]:
    """The file's decimal mark, with notes. `others`, the unused columns, are consulted only to settle a doubt."""
    only, doubtful = _evidence(columns)
    if doubtful and not any(only.values()):
        if grid.delimiter == "," and any("." in cell for cell in doubtful):
            only["."] = doubtful
        else:
            only = _evidence(others)[0]
    if any(only.values()):
        mark = max(only, key=lambda candidate: len(only[candidate]))
        notes = [routine(grid.place, f"read decimal commas, as in {quoted(only[mark][0])}")] if mark == "," else []
        if grouped := next((cell for cell in doubtful if mark not in cell), None):
            notes.append(note(grid.place, f"read {quoted(grouped)} as {parse_number(grouped, mark):g}; see `decimal`"))
        return mark, notes
    if not doubtful:
        return ".", []
    if not grid.delimiter and all("." in cell for cell in doubtful):
        return ".", [routine(grid.place, f"took the point in {quoted(doubtful[0])} as a decimal point; see `decimal`")]
    raise InputError(
        fault(
            grid.place,
            f"{quoted(doubtful[0])} may be {parse_number(doubtful[0], '.'):g} or "
            f"{parse_number(doubtful[0], ','):g}, and nothing else in the file settles it; "
            f"give {option('decimal', 'point')} or {option('decimal', 'comma')}",
        )
    )

"""Phrases and numbers as messages, notes and tables show them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from .errors import InputError
from .messages import Message, fault, faults_in

DIGITS = 7
_FAULTS_SHOWN = 50
_FORMULA = re.compile(r"'*[=+\-@\t\r\n]")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def quoted(value: Any) -> str:
    """A cell or a key as a message shows it: short, on one line, and with no control characters."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text) + '"'


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that none of it can steer a terminal."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def digits_for(value: float) -> int:
    """The significant digits to show. A reliability such as 0.99999987 needs more, to keep four after its nines."""
    return max(DIGITS, 4 - math.ceil(math.log10(1 - value))) if 0.5 < value < 1 - 1e-12 else DIGITS


def number(value: float, decimals: int | None = None) -> str:
    """Seven significant digits, or the given decimals; an exponent only for the very large and the very small."""
    if not math.isfinite(value) or (value and not 1e-4 <= abs(value) < 1e15):
        return f"{value:.{DIGITS}g}"
    if decimals is not None:
        return f"{value:,.{decimals}f}"
    return f"{value:,.0f}" if abs(value) >= 10 ** (DIGITS - 1) else f"{value:,.{digits_for(value)}g}"


def guarded(text: str) -> str:
    """For a CSV file: a leading apostrophe makes a spreadsheet take the cell as text, and not as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def percent_up(share: float) -> str:
    """Rounded up, beyond rounding errors, so that a gap claims no more than is proved."""
    return f"{math.ceil((share - 1e-9) * 1e4) / 100:.2f}%"


def listed(items: Sequence[Any], most: int = 8) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(str(item) for item in items[:most]) + rest


def rows_named(rows: Sequence[Any]) -> str:
    return f"row{'' if len(rows) == 1 else 's'} {listed(rows, 5)}"


def refuse(messages: Iterable[Message | str]) -> None:
    """Raise all the faults among them at once, if there are any. A plain sentence is a fault."""
    faults = faults_in(each if isinstance(each, Message) else fault("", each) for each in messages)
    faults = list({str(each): each for each in faults}.values())
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [fault("", f"... and {counted(len(faults) - _FAULTS_SHOWN, 'more fault')}")]
    if faults:
        raise InputError(*faults)

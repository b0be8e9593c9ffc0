"""Phrases that the readers' notes and faults share."""

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from . import limits


def quoted(value: Any) -> str:
    """A cell or a key as a message shows it: short, on one line, and with no control characters."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text) + '"'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[Any], most: int = 8) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(str(item) for item in items[:most]) + rest


def rows_named(rows: Sequence[Any]) -> str:
    return f"row{'' if len(rows) == 1 else 's'} {listed(rows, 5)}"


def refuse(faults: Sequence[str]) -> None:
    """Raise all the faults at once, if there are any."""
    faults = list(dict.fromkeys(faults))
    if len(faults) > limits.FAULTS_SHOWN:
        faults[limits.FAULTS_SHOWN :] = [f"... and {counted(len(faults) - limits.FAULTS_SHOWN, 'more fault')}"]
    if faults:
        raise InputError(*faults)

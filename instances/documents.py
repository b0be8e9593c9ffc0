"""TOML and JSON files, in any encoding that an editor may have saved them in."""

import json
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.messages import Message, fault
from ..core.wording import quoted
from . import limits
from .tables.decoding import decode, read_bytes

_HINTS = (
    ("\u00a0", "replace the no-break space with a plain one"),
    (r"[\u2018\u2019\u201c\u201d]", 'use straight quotes ("), not curly ones'),
    (r'"[^"]*\\', "write a path with / in place of \\, or between single quotes"),
    (r"=\s*-?\d+,\d", "write numbers with a decimal point and no thousands separator"),
    (r"=\s*(?!true|false)[^\W\d]", "text goes between quotes"),
)


def read_toml(path: Path, encoding: str | None = None) -> tuple[dict[str, Any], list[Message]]:
    """The document, and notes on what was assumed."""
    text, notes = decode(read_bytes(path, limits.INSTANCE_BYTES), path.name, encoding)
    text = re.sub(r"\r+\n?", "\n", text)
    try:
        return _parse(tomllib.loads, text, path.name), notes
    except tomllib.TOMLDecodeError as error:
        raise InputError(_toml_fault(path.name, text, str(error))) from None


def read_json(path: Path | str) -> Any:
    path = Path(path)
    place = path.name
    text = decode(read_bytes(path, limits.JSON_BYTES), place)[0]
    if not text.strip():
        raise InputError(fault(place, "is empty"))
    try:
        return _parse(json.loads, text, place)
    except json.JSONDecodeError as error:
        raise InputError(f"{place}, line {error.lineno}, column {error.colno}: is not JSON ({error.msg})") from None


def _parse(loads: Callable[[str], Any], text: str, place: str) -> Any:
    too_deep = InputError(fault(place, f"is nested more than the limit of {limits.NESTING} levels deep"))
    try:
        document = loads(text)
    except RecursionError:
        raise too_deep from None
    except (json.JSONDecodeError, tomllib.TOMLDecodeError):
        raise
    except ValueError:
        raise InputError(fault(place, "holds a number with too many digits")) from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.NESTING):
        members = (parent.values() if isinstance(parent, dict) else parent for parent in level)
        level = [child for children in members for child in children if type(child) in (dict, list)]
    if level:
        raise too_deep
    return document


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _toml_fault(place: str, text: str, report: str) -> str:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", report, re.DOTALL)  # tomllib gives it no other way
    if not found:
        return f"{place}: is not valid TOML: {report}"
    *before, line = (each.strip() for each in text.split("\n")[: int(found[2])])
    if _is_toml(line) and _is_toml("\n".join(before)):
        return f"{place}, line {found[2]}: {quoted(line)} is not valid TOML (the key is given twice)"
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    cause = found[1][0].lower() + found[1][1:]
    return f"{place}, line {found[2]}: {quoted(line)} is not valid TOML ({cause}){hint}"

"""Putting a run's files into a folder that may hold earlier ones, and users' changes to them, without losing any."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ...core.atomic import ReplacingError, as_bytes, write_files
from ...core.errors import InputError

RESULT = "result.json"
_LEDGER = ".overhaul-files"
"""What runs have written to the folder. Release 0.1 listed only its tables, by name, one to a line."""
_EDITABLE = (".csv", ".xlsx")
_KEPT_AS = {"fit": "fit.json", "solve": "solution.json"}
"""Where a result goes that later commands read, when that of another command takes its place."""
_MARKS = {"fit": b'\n "components": [', "solve": b'\n "points": ['}
"""What tells those results apart where the ledger names no command."""


class _Written(NamedTuple):
    command: str = ""
    digest: str = ""


def _digest(content: bytes | str) -> str:
    return hashlib.sha256(as_bytes(content)).hexdigest()


def store(folder: Path, files: Mapping[str, bytes | str], command: str) -> list[str]:
    """Write the files, remove this command's stale ones, and return a sentence for each file that was moved aside.

    If they cannot take the place of what is there, that stays as it is, and they go into a new folder inside it.
    """
    try:
        return _replace(folder, dict(files), command)
    except ReplacingError as error:
        other = next(path for number in count(2) if not (path := folder / f"result-{number}").exists())
        _replace(other, dict(files), command)
        raise InputError(*error.faults, f"Nothing in {folder} was changed. This run's files are in {other}.") from None


def _replace(folder: Path, files: dict[str, bytes | str], command: str) -> list[str]:
    ledger = _ledger(folder)
    own = set(files)
    stale = [name for name, written in ledger.items() if written.command == command and name not in files]
    present = {name: _content(folder / name) for name in (*files, *stale, *_KEPT_AS.values())}
    present_files = {name: content for name, content in present.items() if content is not None}
    if foreign := [name for name in files if name.endswith(".csv") and name in present_files and name not in ledger]:
        raise ReplacingError(*(f"{folder / name}: exists, and no earlier run wrote it" for name in foreign))
    displaced = _displaced(present_files.get(RESULT, b""), ledger.get(RESULT, _Written()).command, command)
    notes = [f"The earlier {RESULT} is kept as {name}." for name in displaced]
    files |= displaced
    kept = {}
    for name in files.keys() & present_files.keys() - ({RESULT} if displaced else set()):
        if _is_the_users(name, present_files[name], ledger) and present_files[name] != as_bytes(files[name]):
            kept[free := _free_name(folder, name)] = present_files[name]
            notes.append(f"{name} is not as a run left it, so it is kept as {free}.")
    unchanged = [
        name for name in stale if name not in present_files or not _is_the_users(name, present_files[name], ledger)
    ]
    ledger = {name: written for name, written in ledger.items() if name not in unchanged}
    ledger |= {name: _Written(command if name in own else "", _digest(content)) for name, content in files.items()}
    write_files(folder, {**kept, **files, _LEDGER: json.dumps(ledger, indent=1)}, remove=unchanged)
    return sorted(notes)


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise ReplacingError(f"{path}: cannot be replaced: {error.strerror}; is it open in another program?") from None


def _ledger(folder: Path) -> dict[str, _Written]:
    """Only plain names count, so that a ledger cannot lead out of its folder."""
    with suppress(OSError, ValueError, TypeError):
        text = (folder / _LEDGER).read_text("utf-8")
        entries = json.loads(text) if text.startswith("{") else dict.fromkeys([RESULT, *text.splitlines()], ())
        return {name: _Written(*entry) for name, entry in entries.items() if Path(name).name == name}
    return {}


def _is_the_users(name: str, content: bytes, ledger: Mapping[str, _Written]) -> bool:
    """Whether the file may hold a user's work. In a folder of release 0.1, any table or workbook may."""
    if name in ledger and ledger[name].digest:
        return _digest(content) != ledger[name].digest
    return name.endswith(_EDITABLE) or ledger.get(RESULT) != _Written()


def _free_name(folder: Path, name: str) -> str:
    path = Path(name)
    names = (f"{path.stem}.edited{f'-{number}' if number > 1 else ''}{path.suffix}" for number in count(1))
    return next(each for each in names if not (folder / each).exists())


def _displaced(earlier: bytes, written_by: str, command: str) -> dict[str, bytes]:
    written_by = written_by or next((name for name, mark in _MARKS.items() if mark in earlier), "")
    return {_KEPT_AS[written_by]: earlier} if earlier and written_by in _KEPT_AS and written_by != command else {}

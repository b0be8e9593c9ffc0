"""Workbooks (xlsx, xls, ods) and frames in memory, as grids."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, suggestion
from ...core.messages import fault, note, routine
from ...core.wording import counted, listed, quoted, rows_named
from .. import limits
from ..options import TableOptions
from .decoding import read_bytes
from .grids import Grid, Recogniser, filled, gather
from .hidden import has_percent_format, hidden_rows
from .spread import WORKSHEET, Extent, check_extents, check_ods, check_xlsx

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """By content, since exports often carry the wrong extension."""
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, place: str, options: TableOptions, recognise: Recogniser, usual: str | None) -> Grid:
    """The sheet that `options` names, or else the one called `usual`, or else the one with the wanted headings."""
    from python_calamine import CalamineWorkbook

    with _opening(place):
        percent = True  # an xls file does not tell
        if content.startswith(_ZIP):
            content = _vetted(content, place)
            percent = has_percent_format(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = _sheets_to_read(book, options.sheet, usual, place)
        if content.startswith(_ZIP):
            check_xlsx(content, names, place)
        if options.sheet is not None:
            return _sheet(book, content, names[0], place, percent)
        return _likeliest({name: _sheet(book, content, name, place, percent) for name in names}, place, recognise)


@contextmanager
def _opening(place: str) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            fault(place, f"cannot be opened as a workbook ({error}); save it again as xlsx or CSV, with no password")
        ) from None


def sheet_names(path: Path) -> list[str]:
    """Hidden ones too."""
    content = read_bytes(path, limits.TABLE_BYTES)
    if not is_workbook(content):
        raise InputError(fault(path.name, "cannot be opened as a workbook; save it again as xlsx"))
    return list(_sheet_names(content, path.name))


@lru_cache(maxsize=1)
def _sheet_names(content: bytes, place: str) -> tuple[str, ...]:
    from python_calamine import CalamineWorkbook

    with _opening(place):
        book = CalamineWorkbook.from_filelike(io.BytesIO(_vetted(content, place) if content[:4] == _ZIP else content))
        return tuple(_worksheets(book))


def _worksheets(book: Any) -> list[str]:
    from python_calamine import SheetTypeEnum

    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def is_workbook_file(path: Path) -> bool:
    return os.path.isfile(path) and path.suffix.lower() in WORKBOOK_ENDINGS  # noqa: PTH113 (it never raises)


def is_sheet(path: Path) -> bool:
    """A workbook is a folder of tables: the path book.xlsx/log stands for its sheet "log"."""
    return is_workbook_file(path.parent)


def _vetted(content: bytes, place: str) -> bytes:
    """Check the sizes before the library takes the memory, and turn error cells, which it reads as blank, to text."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size(place, size, limits.UNZIPPED_BYTES, " when unzipped")
        check_ods(archive, place)
        mended = {}
        for name in archive.namelist():
            if WORKSHEET.fullmatch(name) and b' t="e"' in (xml := archive.read(name)):
                mended[name] = xml.replace(b' t="e"', b' t="str"')
        if not mended:
            return content
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, mended.get(name) or archive.read(name))
    return buffer.getvalue()


def _sheets_to_read(book: Any, wanted: str | None, usual: str | None, place: str) -> list[str]:
    from python_calamine import SheetVisibleEnum

    names = _worksheets(book)
    if wanted is not None:
        return [_named(wanted, names, place)]
    shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    names = [name for name in names if name in shown] or names
    return [name for name in names if name.casefold() == usual] or names


def _named(wanted: str, names: list[str], place: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(fault(place, f"has no sheet {quoted(wanted)}; {suggestion(wanted, names)}"))


def _sheet(book: Any, content: bytes, name: str, place: str, percent: bool) -> Grid:
    place = f"{place}, sheet {quoted(name)}"
    sheet = book.get_sheet_by_name(name)
    limits.check_extent(place, sheet.height, sheet.height * sheet.width)
    top, left = sheet.start or (0, 0)
    if content.startswith(_OLE):  # each of its cells takes some bytes
        check_extents([Extent(name, top + sheet.height, left + sheet.width, len(content) // 6)], place)
    rows = sheet.to_python()
    merged = [
        (first - top, last - top, column - left)
        for (first, column), (last, last_column) in sheet.merged_cell_ranges or ()
        if column == last_column and 0 <= first - top < len(rows) and 0 <= column - left < sheet.width
    ]
    for first, last, column in merged:
        for row in rows[first + 1 : last + 1]:
            row[column] = rows[first][column]
    notes = [routine(place, "gave each row of a merged cell that cell's value")] if merged else []
    if hidden := [
        row for row in hidden_rows(content, name) if 0 < row - top <= len(rows) and filled(rows[row - top - 1])
    ]:
        notes.append(note(place, f"read {counted(len(hidden), 'hidden row')} like any other ({rows_named(hidden)})"))
    return Grid(
        place,
        *gather(place, rows),
        first_row=top + 1,
        messages=tuple(notes),
        may_hide_percent=percent,
        first_column=left,
    )


def _likeliest(grids: dict[str, Grid], place: str, recognise: Recogniser) -> Grid:
    scores = {name: max(map(recognise, grid.head())) for name, grid in grids.items() if any(map(filled, grid.head()))}
    if not scores:
        raise InputError(fault(place, "is empty"))
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            fault(
                place,
                f"the table could be on any of the sheets {listed([*map(quoted, best)])}; "
                'choose with `sheet` (in an instance file: { table = "...", sheet = "..." })',
            )
        )
    others = [quoted(name) for name in scores if name != best[0]]
    notes = [note(place, f"left out the other sheets ({listed(others)}); `sheet` chooses one")] if others else []
    return replace(grids[best[0]], messages=(*notes, *grids[best[0]].messages))


def frame_grid(frame: pd.DataFrame, place: str) -> Grid:
    """The header is row 0, so that the frame's rows count from 1."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    limits.check_extent(place, len(frame), frame.size)
    cells = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    cells[0] = [str(name) for name in frame.columns]
    cells[1:] = frame.astype(object).to_numpy()
    cells[1:][frame.isna().to_numpy()] = ""
    return Grid(place, cells.ravel(), np.full(len(cells), frame.shape[1]), first_row=0)


def beside(folder: Path, name: str | Path) -> Path:
    """A path that an instance names, which may have been written on Windows. A workbook's own sheets come first."""
    if is_workbook_file(folder):
        sheets = {sheet.strip().casefold(): sheet for sheet in sheet_names(folder)}
        if (sheet := sheets.get(str(name).strip().casefold())) or not Path(name).suffix:
            return folder / (sheet or name)
        folder = folder.parent
    return folder / str(name).replace("\\", "/")

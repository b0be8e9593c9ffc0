"""One stray cell in a far corner makes a sheet of millions. It is found before the library takes the memory."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from html import unescape
from typing import NamedTuple

from ...core.errors import InputError
from ...core.messages import fault
from ...core.wording import quoted
from .. import limits
from .hidden import sheet_path

WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")

_SPARSE = 20
"""A table has fewer empty cells than this for each filled one."""
_SMALL_XML = 2_000_000
"""A sheet of fewer bytes is looked through whatever size it states."""
_STATED_CORNER = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>/]*>\s*<(?:\w+:)?[vfi]')
_ODS_ROW = re.compile(rb"<table:table-row(?=[\s>/])")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell(?=[\s>/])[^>]*")
_ODS_VALUE = b"office:value-type="


class Extent(NamedTuple):
    """A sheet's last row and last column with anything in them, and about how many cells it has filled."""

    sheet: str
    rows: int
    columns: int
    filled: int


def check_ods(archive: zipfile.ZipFile, place: str) -> None:
    """The library reads all its sheets on opening it."""
    if "content.xml" in archive.namelist():
        check_extents(list(_ods_extents(archive.read("content.xml"))), place)


def check_xlsx(content: bytes, sheets: Sequence[str], place: str) -> None:
    """The library reads only the sheets that are asked for."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        paths = {sheet_path(archive, sheet): sheet for sheet in sheets}
        if None in paths:
            paths = {name: name for name in archive.namelist() if WORKSHEET.fullmatch(name)}
        check_extents([_xlsx_extent(sheet, archive.read(path)) for path, sheet in paths.items() if path], place)


def check_extents(extents: Sequence[Extent], place: str) -> None:
    sparse = [each for each in extents if each.rows * each.columns > _SPARSE * each.filled]
    if sum(each.rows * each.columns for each in sparse) > limits.EMPTY_CELLS:
        widest = max(sparse, key=lambda each: each.rows * each.columns)
        text = (
            f"the sheet {quoted(widest.sheet)} reaches out to {_letters(widest.columns)}{widest.rows} "
            "but is nearly empty, so some cell must be astray; find it with Ctrl+End, "
            "delete its row or column, and save again"
        )
        raise InputError(fault(place, text))
    for each in extents:
        limits.check_extent(place, 0, each.rows * each.columns)


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _xlsx_extent(sheet: str, xml: bytes) -> Extent:
    """A large sheet's stated size will do if it is modest. Formatting alone may stretch it, though."""
    if len(xml) > _SMALL_XML and (corner := _STATED_CORNER.search(xml, 0, 10_000)):
        stated = Extent(sheet, int(corner[2]), _number(corner[1]), xml.count(b"</v>"))
        if stated.rows * stated.columns <= min(_SPARSE * stated.filled, limits.CELLS):
            return stated
    cells = _XLSX_CELL.findall(xml)
    columns = max(map(_number, {column for column, _ in cells}), default=0)
    return Extent(sheet, max((int(row) for _, row in cells), default=0), columns, len(cells))


def _repeats(tag: bytes, axis: bytes) -> int:
    found = re.search(rb'number-%b-repeated="(\d{1,12})"' % axis, tag)
    return int(found[1]) if found else 1


def _ods_extents(xml: bytes) -> Iterator[Extent]:
    for sheet in re.split(rb"<table:table(?=[\s>])", xml)[1:]:
        rows = columns = passed = 0
        for row in _ODS_ROW.split(sheet)[1:]:
            passed += _repeats(row[: row.find(b">")], b"rows")
            if (last_value := row.rfind(_ODS_VALUE)) >= 0:
                rows = passed
                filled_part = row[: row.find(b">", last_value)]
                if b"columns-repeated" in filled_part:
                    columns = max(columns, sum(_repeats(tag, b"columns") for tag in _ODS_CELL.findall(filled_part)))
                else:
                    columns = max(columns, filled_part.count(b"<table:table-cell"))
        name = re.search(rb'table:name="([^"]*)"', sheet)
        yield Extent(unescape(name[1].decode(errors="replace")) if name else "", rows, columns, sheet.count(_ODS_VALUE))

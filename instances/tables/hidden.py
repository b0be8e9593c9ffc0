"""What the workbook library does not tell: which rows are hidden, and whether cells show as percentages."""

import io
import re
import zipfile
from html import unescape

from .. import limits


def hidden_rows(content: bytes, sheet: str) -> list[int]:
    """Their numbers, from 1, in an xlsx or ods file whose size has been checked. An xls file shows none."""
    if not content.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _in_ods(archive.read("content.xml"), sheet)
        path = sheet_path(archive, sheet)
        return _in_xlsx(archive.read(path)) if path else []


def sheet_path(archive: zipfile.ZipFile, sheet: str) -> str | None:
    """Where an xlsx file keeps the sheet of that name."""
    names = archive.namelist()
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names):
        return None
    links = [each.get("id") for each in _tags(archive.read("xl/workbook.xml"), "sheet") if each.get("name") == sheet]
    for link in _tags(archive.read("xl/_rels/workbook.xml.rels"), "Relationship"):
        path = "xl/" + link.get("Target", "").removeprefix("/xl/")
        if link.get("Id") in links and path in names:
            return path
    return None


def has_percent_format(content: bytes) -> bool:
    """Whether any cell of an xlsx or ods file may."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            return b'value-type="percentage"' in archive.read("content.xml")
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
    own = [each.get("numFmtId") for each in _tags(styles, "numFmt") if "%" in each.get("formatCode", "")]
    of_cells = re.split(rb"cellXfs\b", styles)[1:2]
    return any(each.get("numFmtId") in ("9", "10", *own) for part in of_cells for each in _tags(part, "xf"))


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    """The attributes of each tag of that name, whatever its namespace."""
    return [_attributes(text) for text in re.findall(rb"<(?:\w+:)?%b\s([^<>]*)" % name.encode(), xml)]


def _attributes(text: bytes) -> dict[str, str]:
    pairs = re.findall(r'(?:^|\s)(?:\w+:)?([\w-]+)="([^"]*)"', text.decode(errors="replace"))
    return {key: unescape(value) for key, value in pairs}


def _in_xlsx(xml: bytes) -> list[int]:
    if b'hidden="1"' not in xml and b'hidden="true"' not in xml:
        return []
    rows = _tags(xml, "row")
    return [int(row["r"]) for row in rows if row.get("hidden") in ("1", "true") and row.get("r", "").isdecimal()]


def _in_ods(xml: bytes, sheet: str) -> list[int]:
    if b"table:visibility" not in xml:
        return []
    hidden = list[int]()
    number = 1
    inside = False
    for tag, text in re.findall(rb"<table:(table|table-row)(?=[\s>])([^<>]*)", xml):
        attributes = _attributes(text)
        if tag == b"table":
            inside = attributes.get("name") == sheet
        elif inside:
            repeats = attributes.get("number-rows-repeated", "1")
            after = min(number + (int(repeats) if repeats.isdecimal() else 1), limits.ROWS)
            hidden += range(number, after) if attributes.get("visibility") in ("collapse", "filter") else ()
            number = after
    return hidden

"""What every writer for Excel needs: Excel's limits, and text that stays text."""

from typing import Any

# The rows of a sheet under its headings, its columns, and the length of a cell's text in UTF-16 units.
EXCEL_ROWS = 1_048_575
EXCEL_COLUMNS = 16_384
EXCEL_LETTERS = 32_767
FIRST_EXCEL_YEAR = 1901


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """XlsxWriter would take a text within <r> and </r> for its own markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def with_byte_order_mark(text: str) -> str:
    """For a CSV file, and only where Excel needs one to read its letters."""
    return text if text.isascii() else "\ufeff" + text

"""CSV and its relatives: finding the delimiter, and splitting the text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ...core.errors import InputError
from ...core.messages import fault
from .. import limits
from ..options import TableOptions
from .decoding import decode
from .grids import Grid, Recogniser, filled, gather

_DELIMITERS = ("", "\t", ";", "|", ",", " ")  # ties go to the earlier, since a comma may be a decimal mark
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"\s*[-+]?\d[\d.]*,?\d*\s*")
_SAMPLE = 200_000


def read_delimited(content: bytes, place: str, options: TableOptions, recognise: Recogniser) -> Grid:
    text, notes = decode(content, place, options.encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"\s*(<[?!a-zA-Z]|%PDF)", text):
        raise InputError(fault(place, "is a web page, XML or PDF, not a table; open it and save it as xlsx or CSV"))
    delimiter = options.delimiter
    first_row = 1
    if declared := _DECLARATION.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() :]
        first_row = 2
    if delimiter is None:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fitness(text[:_SAMPLE], candidate, recognise))
    try:
        cells, widths = gather(place, _rows(text, delimiter, strict=True))
    except csv.Error:
        _check_quotes(text, delimiter, place, first_row)
        cells, widths = gather(place, _rows(text, delimiter))
    return Grid(place, cells, widths, delimiter, first_row, tuple(notes))


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter or "\x1f", skipinitialspace=True, strict=strict)


def _fitness(sample: str, delimiter: str, recognise: Recogniser) -> tuple[int, int]:
    """How many headings the delimiter uncovers, and how many rows it makes as wide as the header."""
    try:
        rows = [row for row in islice(_rows(sample, delimiter), 2 * limits.ROWS_ABOVE_HEADER) if filled(row)]
    except csv.Error:
        return -1, 0
    header = max(rows, key=recognise, default=[])
    widths = Counter(len(row) for row in rows)
    if delimiter == " " and (recognise(header) < 2 or widths[len(header)] < 0.9 * len(rows) - 1):
        return -1, 0  # spaces also part the words of a heading or a title
    if len(header) == 1 and header[0].endswith((",", ";", "\t")):
        return -1, 0
    if headings := recognise(header):
        return headings, widths[len(header)]
    if not delimiter:
        return 0, sum(bool(_LONE_NUMBER.fullmatch(row[0])) for row in rows)
    return 0, max((count for width, count in widths.items() if width > 1), default=0)


def _check_quotes(text: str, delimiter: str, place: str, first_row: int) -> None:
    """Text after a closing quote is harmless. A quote left open would swallow the rows below it."""
    lines = io.StringIO(text + "\n\n").readlines()
    start = 0
    row = first_row
    reader = csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True)
    try:
        for _ in reader:
            if reader.line_num > start + 1:
                list(_rows("".join(lines[start : reader.line_num]), delimiter, strict=True))
            start = reader.line_num
            row += 1
    except csv.Error:
        raise InputError(
            f'{place}, row {row}: a cell opens with a quote (") that is not closed, '
            f"or is longer than {csv.field_size_limit():,} characters"
        ) from None

"""A report as the command line words it: with flags in place of Python's keywords."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.spelling import with_flags
from ...reports.report import Report, Table

_SENTENCES = ("notes", "warnings", "error", "reason", "skipped")
"""The keys of a document, and the columns of a table, that hold messages."""
_PARTS = ("components", "candidates", "combined", "fit", "items", "runs")
"""The keys under which a document has more of them."""


def _sentences(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _sentences(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_sentences, value))
    return with_flags(value) if isinstance(value, str) else value


def _document(document: Any) -> Any:
    if isinstance(document, list):
        return list(map(_document, document))
    if not isinstance(document, Mapping):
        return document
    sentences = {key: _sentences(document[key]) for key in _SENTENCES if key in document}
    return {**document, **sentences, **{key: _document(document[key]) for key in _PARTS if key in document}}


def _table(table: Table) -> Table:
    columns = {key: table.frame[key].map(_sentences) for key in _SENTENCES if key in table.frame}
    return replace(table, frame=table.frame.assign(**columns)) if columns else table


def report_with_flags(report: Report) -> Report:
    return replace(
        report,
        document=_document(report.document),
        summary=list(map(with_flags, report.summary)),
        messages=[replace(each, place=with_flags(each.place), text=with_flags(each.text)) for each in report.messages],
        tables=list(map(_table, report.tables)),
    )

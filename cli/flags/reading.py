"""The flags that say how to read tables and records."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .solving import key_and_value

if TYPE_CHECKING:
    from ...instances.options import RecordOptions, TableOptions


def _flag(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation, show_default=False)


@dataclass(frozen=True)
class TableFlags:
    sheet: Annotated[str | None, _flag("NAME", "The workbook's sheet, by name or by position from 1.")] = None
    encoding: Annotated[str | None, _flag("NAME", "The encoding of text that is not Unicode, such as cp1250.")] = None
    delimiter: Annotated[str | None, _flag("CHAR", "What parts the cells: a character, or tab.")] = None
    decimal: Annotated[str | None, _flag("point|comma", "The decimal mark, where the file leaves it open.")] = None
    date_order: Annotated[str | None, _flag("dmy|mdy|ymd", "How to read a date such as 03/04/2020.")] = None
    header_row: Annotated[int | None, _flag("N", "The row that holds the headings.")] = None

    def options(self) -> "TableOptions":
        from ...core.validation import flag_place, validate
        from ...instances.options import TableOptions

        return validate(TableOptions, asdict(self), flag_place)


@dataclass(frozen=True, kw_only=True)
class RecordFlags:
    column: Annotated[
        list[str] | None,
        _flag(
            "ROLE=HEADER",
            "Name the column for unit, time, event, component, entry, count, earliest, installed or mode; for counts "
            "of failures, survivors or items inspected; or one to ignore. Repeat it for other roles, "
            "or for files whose headers differ.",
        ),
    ] = None
    event: Annotated[
        list[str] | None,
        _flag(
            "ROLE=VALUE",
            "Say that an event code means failure, pm, replacement, start, end, censored, retired, left "
            "(failed by then), interval or ignore. Repeatable. The value * stands for every other code.",
        ),
    ] = None
    file_event: Annotated[
        list[str] | None, _flag("ROLE=FILE", "Say what every row of a file is, as in failure=breakdowns.csv.")
    ] = None
    observed_from: Annotated[
        str | None, _flag("TIME", "When the recording of failures began. Earlier rows only set the age.")
    ] = None
    observed_to: Annotated[str | None, _flag("TIME", "When recording ended. Later rows are left out.")] = None
    new_at: Annotated[str | None, _flag("DATE", "When the units of a dated log were new.")] = None
    time_unit: Annotated[
        str | None, _flag("UNIT", "The unit of the times, or the one to count dates in (by default days).")
    ] = None
    duplicates: Annotated[
        str | None, _flag("keep|drop", "Identical rows: by default dropped from dated logs, and kept elsewhere.")
    ] = None
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Set aside, and report, rows that cannot be used.")
    ] = False
    layout: Annotated[
        str | None,
        _flag(
            "NAME",
            "What the rows are, where the file leaves it open: log, lifetimes, gaps (times between a unit's events), "
            "inspections (each failure came after the previous age in the table), or nevada or nevada-intervals "
            "(a warranty chart).",
        ),
    ] = None
    population: Annotated[
        int | None, _flag("N", "The number of items in all; those not in the file survived to its greatest age.")
    ] = None
    blank_earliest: Annotated[
        str | None, _flag("zero|exact", "Whether a failure with a blank earliest came by its time, or at it.")
    ] = None
    group_by: Annotated[
        list[str] | None,
        _flag(
            "COLUMN",
            "Treat each combination of these columns as a component. Repeatable. "
            "COLUMN~seal,bearing groups by the words in a description.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        _flag("COLUMN=VALUE", "Use only the rows with this value, or with COLUMN~TEXT that text in it. Repeatable."),
    ] = None
    table: TableFlags

    def options(self, **more: Any) -> "RecordOptions":
        from ...core.validation import flag_place, validate
        from ...instances.options import RecordOptions

        given: dict[str, Any] = asdict(self) | {"table": self.table.options(), "group_by": self.group_by or ()}
        given["where"] = [text if "=" in text else text.replace("~", "~=", 1) for text in self.where or ()]
        for name in ("column", "event", "file_event", "where"):
            given[name] = _pairs(flag_place((name,)), given[name] or [])
        return validate(RecordOptions, given | more, flag_place)


def _pairs(flag: str, texts: list[str]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for key, value in (key_and_value(flag, text) for text in texts):
        pairs.setdefault(key, []).append(value)
    return pairs

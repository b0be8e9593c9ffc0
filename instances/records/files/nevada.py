"""A warranty ("Nevada") chart: for each month of sale, the number sold and the returns in each later month."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.messages import Message, fault, note, routine, warning
from ....core.spelling import option
from ....core.values import Array
from ....core.wording import counted, listed, quoted, refuse
from ....estimation.data.records import ColumnUse
from ...options import RecordOptions
from ...tables.body import TOTAL
from ...tables.cells import as_text, trimmed
from ...tables.contents import Contents
from ...tables.grids import Grid, Rows, filled, gather
from ...tables.headers import same_heading
from .periods import Periods, is_period, periods_of

_HEADER_WITHIN = 12
_TELLING_SILENCE = 7
"""Where this many returns are expected, chance gives none once in a thousand times."""
_JUST_SOLD = 1e-6
"""The age of those sold in the last month. It adds nothing to a fit, but keeps them in service for a forecast."""


class Chart(NamedTuple):
    """The chart as a lifetime table, with the options that read it, and the chart's row for each of the table's."""

    grid: Grid
    options: RecordOptions
    columns: tuple[ColumnUse, ...]
    rows: Rows


@dataclass(frozen=True)
class _Outline:
    """The header's row, the rows of sales, the column of their dates, and the columns of returns."""

    header: int
    rows: Rows
    sold_at: int
    returns: list[int]


def _outline(grid: Grid, options: RecordOptions, is_asked: bool) -> _Outline | None:
    """Dates in a row with numbers under them, and to their left a column of dates."""
    given = options.table.header_row
    for header in [given - grid.first_row] if given else range(min(len(grid) - 1, _HEADER_WITHIN)):
        if not 0 <= header < len(grid) - 1 or grid.widths[header] < 4:
            continue
        cells = grid.row(header)
        returns = [at for at, cell in enumerate(cells) if is_period(cell, is_asked)]
        if len(returns) < 2 or returns[0] < 2:
            continue
        below = np.arange(header + 1, min(len(grid), header + 200))
        under = Contents(np.concatenate([Contents.of(grid, at, below).cells for at in returns]))
        if under.numbers is None:
            continue
        for may_be_number in {False, is_asked}:
            for at in range(returns[0]):
                labels = filled(grid.column(at, below))
                if 2 * sum(is_period(cell, may_be_number) for cell in labels) > len(labels):
                    return _Outline(header, _rows_of_sales(grid, header, at, may_be_number), at, returns)
    return None


def _rows_of_sales(grid: Grid, header: int, sold_at: int, may_be_number: bool) -> Rows:
    rows = []
    faults = []
    for row in range(header + 1, len(grid)):
        cells = filled(grid.row(row))
        label = grid.column(sold_at, np.array([row]))[0]
        if is_period(label, may_be_number):
            rows.append(row)
        elif len(cells) > 1 and not TOTAL.fullmatch(str(cells[0])):
            faults.append(fault(f"{grid.place}, row {row + grid.first_row}", f"{quoted(label)} is no date of sale"))
    refuse(faults)
    return np.array(rows)


def read_chart(grid: Grid, options: RecordOptions) -> Chart | None:
    """None for a table that is no such chart."""
    is_asked = options.layout in ("nevada", "nevada-intervals")
    outline = _outline(grid, options, is_asked) if is_asked or options.layout is None else None
    if outline is None and is_asked:
        text = (
            "is no warranty chart, which has columns for the month of sale, the number sold, and each month's returns"
        )
        raise InputError(fault(grid.place, text))
    if outline is None:
        return None
    headings = [as_text(trimmed(cell)) for cell in grid.row(outline.header)]
    returns = np.column_stack([_counts(grid, at, outline.rows, headings[at]) for at in outline.returns])
    others = [at for at, heading in enumerate(headings) if heading and at not in (outline.sold_at, *outline.returns)]
    totals = [
        at for at in others if np.array_equal(Contents.of(grid, at, outline.rows).values, np.nansum(returns, axis=1))
    ]
    sold = _column_of_sales(grid, outline, headings, [at for at in others if at not in totals], options)
    carried = [at for at in others if at not in (sold, *totals)]
    sales = [trimmed(cell) for cell in grid.column(outline.sold_at, outline.rows)]
    columns = [trimmed(grid.row(outline.header)[at]) for at in outline.returns]
    periods = periods_of(sales, columns, returns, grid.place, options)
    as_intervals = options.layout == "nevada-intervals"
    numbers_sold = _counts(grid, sold, outline.rows, headings[sold])
    lives = _lives(grid, outline, periods, returns, numbers_sold)

    table: list[list[Any]] = [[periods.unit, "event", headings[sold], "earliest", *(headings[at] for at in carried)]]
    for row, age, event, count, earliest in lives:
        own = [grid.column(at, np.array([row]))[0] for at in carried]
        table.append([age, event, count, earliest if as_intervals else age, *own])
    cells, widths = gather(grid.place, table)
    messages = (
        *grid.messages,
        *_remarks(grid.place, outline, periods, returns, as_intervals),
        *_unread_returns(grid, outline, {at: headings[at] for at in carried}, options),
        *_suspect_silence(grid.place, periods, returns, numbers_sold),
    )
    long = replace(grid, cells=cells, widths=widths, first_row=0, messages=messages)
    changes = {
        "column": {**options.column, "time": (periods.unit,), "count": (headings[sold],)},
        "layout": "lifetimes",
        "duplicates": None,
        "table": options.table.model_copy(update={"header_row": None}),
    }
    span = f"{headings[outline.returns[0]]} to {headings[outline.returns[-1]]}"
    roles = [(headings[outline.sold_at], "date of sale"), (headings[sold], "number sold"), (span, "returns")]
    roles += [(headings[at], "total of the returns") for at in totals]
    uses = tuple(ColumnUse(file=grid.place, column=heading, role=role) for heading, role in roles)
    return Chart(long, options.model_copy(update=changes), uses, np.array([row for row, *_ in lives]) + grid.first_row)


def _counts(grid: Grid, position: int, rows: Rows, heading: str) -> Array:
    """With NaN for a blank."""
    contents = Contents.of(grid, position, rows)
    numbers = contents.as_numbers
    wrong = (contents.cells != "") & ~((numbers >= 0) & (numbers % 1 == 0))
    refuse(
        fault(f"{grid.place}, row {row + grid.first_row}, column {quoted(heading)}", f"{quoted(cell)} is not a count")
        for row, cell in zip(rows[wrong], contents.cells[wrong], strict=True)
    )
    return numbers


def _column_of_sales(
    grid: Grid, outline: _Outline, headings: Sequence[str], others: Sequence[int], options: RecordOptions
) -> int:
    named = [at for at in others if any(same_heading(name, headings[at]) for name in options.column.get("count", ()))]
    free = [at for at in others if not any(same_heading(name, headings[at]) for name in options.named_headings)]
    found = named or [at for at in free if Contents.of(grid, at, outline.rows).numbers is not None] or free
    if len(found) == 1:
        return found[0]
    cause = f"any of {listed([quoted(headings[at]) for at in found])} may be" if found else "no column is"
    remedy = f"name it with {option('column', count='HEADER')}"
    raise InputError(fault(grid.place, f"is a warranty chart, but {cause} the number sold; {remedy}"))


def _lives(
    grid: Grid, outline: _Outline, periods: Periods, returns: Array, sold: Array
) -> list[tuple[int, float, str, float, float]]:
    """Each with its row, its age, its event, its count, and the age at which its period began."""
    lives = []
    faults = []
    step = periods.step
    for row, ages, counts, total, reached in zip(
        outline.rows, periods.ages, np.nan_to_num(returns), sold, periods.reached, strict=True
    ):
        place = f"{grid.place}, row {row + grid.first_row}"
        if counts[ages < 0].any():
            faults.append(fault(place, "has returns from before its date of sale"))
        if not counts.sum() <= total:
            faults.append(
                fault(
                    place,
                    f"has {counts.sum():,.0f} returns, but "
                    f"{'no number' if np.isnan(total) else f'only {total:,.0f}'} sold",
                )
            )
        for age, count in zip(ages[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True):
            lives.append((row, age or step / 2, "failure", count, max(age - step, 0.0)))
        reached = max(float(reached), step / 2 if counts.any() else _JUST_SOLD)
        if total > counts.sum():
            lives.append((row, reached, "censored", float(total - counts.sum()), reached))
    refuse(faults)
    return lives


def _remarks(place: str, outline: _Outline, periods: Periods, returns: Array, as_intervals: bool) -> list[Message]:
    timing = f"at its whole age; {option('layout', 'nevada-intervals')} takes it to be somewhere in the period before"
    remarks = [
        routine(place, f"read {counted(len(outline.rows), 'row')}"),
        note(
            place,
            "read as a warranty chart of the new returns in each period, with each return "
            + ("somewhere in the period before its age" if as_intervals else timing),
        ),
    ]
    apart = np.diff(np.unique(periods.sold))
    if len(apart) and apart.min() > periods.step and (periods.ages == periods.ages[0]).all():
        text = (
            f"took its columns as {periods.unit} in service, though the sales lie {apart.min():g} {periods.unit} "
            f"apart; if they are longer periods, head them by their {periods.unit}"
        )
        remarks.append(warning(place, text))
    if np.nansum(returns[periods.ages == 0]):
        remarks.append(note(place, "took a return in the period of its sale to be half a period old"))
    return remarks


def _unread_returns(
    grid: Grid, outline: _Outline, unused: Mapping[int, str], options: RecordOptions
) -> Iterator[Message]:
    for at, heading in unused.items():
        is_named = any(same_heading(name, heading) for name in options.named_headings)
        if at >= outline.returns[0] - 1 and not is_named and Contents.of(grid, at, outline.rows).is_whole:
            yield warning(
                grid.place,
                f"the column {quoted(heading)} is not used. If it holds returns, head it like the other periods. "
                f"If it does not matter, give {option('column', ignore=heading)}",
            )


def _suspect_silence(place: str, periods: Periods, returns: Array, sold: Array) -> Iterator[Message]:
    """Periods still to come, or after the warranty's end, must not count as service without a failure."""
    has_returns = returns > 0
    if not has_returns.any():
        return
    exposure = sold[:, None] * ((periods.ages > 0) & (periods.ages <= periods.reached[:, None]))
    times = periods.sold[:, None] + periods.ages
    oldest = periods.ages[has_returns].max()
    by_service = f"list the returns by {periods.unit} in service up to its end, and give {option('layout', 'nevada')}"
    for is_silent, where, remedy in (
        (times > times[has_returns].max(), "in its last periods", "If those are still to come, leave them blank"),
        (periods.ages > oldest, f"past the age {oldest:g}", f"If the warranty ends there, {by_service}"),
    ):
        expected = np.nansum(returns) * exposure[is_silent].sum() / max(exposure[~is_silent].sum(), 1)
        if expected >= _TELLING_SILENCE:
            text = f"has no returns {where}, where the earlier rate would give {expected:,.0f}"
            yield warning(place, f"{text}; took that as service without a failure. {remedy}")
            return

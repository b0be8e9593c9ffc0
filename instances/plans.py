"""Reading a plan back: from a JSON point, a result.json, or a table as the product writes it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from statistics import mode
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.messages import Message, Messages, as_messages, fault, note, warning
from ..core.wording import counted, listed, quoted, refuse, rows_named, unguarded
from ..models.base import Instance, PlanColumn
from ..models.kinds import point_of
from ..models.plant.dates import as_moment, elapsed, no_stop_on, stop_on, written
from .documents import read_json
from .tables.contents import Contents
from .tables.dates import parse_dates
from .tables.grids import Grid
from .tables.headers import Header, find_header
from .tables.reader import Column, Source, Table, TableOptions, open_grid
from .units import Units, scan_in_units

_WITHOUT_ADDITIONS = "was solved under `customise`, whose added constraints and costs are left out here"


class GivenPlan(NamedTuple):
    """`instance` gives the plan the timetable that it came with. `messages` are about its reading."""

    instance: Instance
    plan: Any
    messages: Messages = ()


def read_plan(
    instance: Instance,
    path: Source,
    point: int | None = None,
    table_options: TableOptions | None = None,
    customised: bool = False,
) -> GivenPlan:
    """`point` counts from 1. The plan may be judged as `customised`."""
    if isinstance(path, pd.DataFrame) or not _is_json(path):
        if point is not None:
            raise InputError(
                "`point` chooses among the points of a result.json, but a table holds one plan; leave it out"
            )
        return _from_table(instance, path, table_options or TableOptions())
    place = Path(path).name
    document = read_json(Path(path))
    chosen = _choose_point(document, instance.kind, point, place)
    messages = [warning(place, _WITHOUT_ADDITIONS)] if document.get("customised") and not customised else []
    with _placed(place):
        if (dates := dates_in(document)) and (own := instance.dates_for_plans):
            chosen = instance.on_own_stops(chosen, dates)
            if past := [written(each) for each in dates if elapsed(own[0], each) < 0 and not stop_on(each, own)]:
                messages.append(note(place, f"left out the jobs of {listed(past)}, which is before the first stop"))
        given = from_point(instance, chosen)
    return given._replace(messages=(*messages, *(each.within(place) for each in given.messages)))


def from_point(instance: Instance, point: Mapping[str, Any]) -> GivenPlan:
    plan = instance.plan_from_point(point)
    instance, sentences = instance.keeping_starts([point])
    return GivenPlan(instance, plan, as_messages(warnings=sentences))


def dates_in(document: Mapping[str, Any]) -> list[date]:
    """Those of the stops in a result of solve or of evaluate, if it has them."""
    with suppress(KeyError, TypeError, ValueError):
        return [as_moment(each) for each in document.get("dates") or [stop["date"] for stop in document["stops"]]]
    return []


def _from_table(instance: Instance, source: Source, options: TableOptions) -> GivenPlan:
    columns = [_column(each) for each in instance.plan_columns]
    columns += [replace(_column(each), required=False) for each in instance.optional_plan_columns]
    if instance.dates_for_plans:
        columns = [Column("stop", "stops", required=False) if each.role == "stop" else each for each in columns]
        columns.append(Column("date", "date", required=False))
    grid = open_grid(source, columns, options, usual_sheet="plan")
    header = find_header(grid, columns, options.header_row)
    table = scan_in_units(grid, header, columns, options, Units(instance.time_unit)).table
    refuse([*table.faults(), *_under_other_headings(grid, header, table.frame, instance)])
    frame = table.frame.copy()
    for column in columns:
        if column.type == "text" and grid.delimiter is not None and column.role in frame:
            frame[column.role] = frame[column.role].map(unguarded, na_action="ignore")
    messages = list(table.messages)
    if instance.dates_for_plans:
        frame = _by_dates(replace(table, frame=frame), instance, messages)
    with _placed(table.place):
        plan = instance.plan_from_table(frame)
    if not instance.dates_for_plans:
        messages += _other_dates(grid, header, frame, instance.stop_dates)
    if "start" in frame and frame["start"].notna().any():
        # A row that was deleted leaves a gap in the timetable, which the planner would close.
        point = {**dict(point_of(instance, plan)), "starts": instance.starts_from_table(frame)}
        instance, sentences = instance.keeping_starts([point], unless_longer=True)
        messages += [note(table.place, sentence) for sentence in sentences]
    return GivenPlan(instance, plan, tuple(messages))


def _column(column: PlanColumn) -> Column:
    return Column(column.name, "number", dimension=column.dimension) if column.dimension else Column(column.name)


def _by_dates(table: Table, instance: Instance, messages: list[Message]) -> pd.DataFrame:
    """With each row's stop as a number. A date counts before a number, and a row from before the first stop is past."""
    dates = instance.dates_for_plans
    frame = table.frame.reindex(columns=dict.fromkeys([*table.frame.columns, "stop", "date"]))
    if not {"stop", "date"} & set(table.frame.columns):
        raise InputError(fault(table.place, 'the column "stop" is missing; give it, or "date"'))
    numbers = {}
    faults = []
    by_number = []
    shifts = {}
    for row, stops, day in zip(frame.index, frame["stop"], frame["date"], strict=True):
        role = "stop" if pd.isna(day) else "date"
        given = (day.to_pydatetime(),) if role == "date" else stops if isinstance(stops, tuple) else ()
        if len(given) != 1:
            faults.append(fault(table.cell(row, role), "must be one stop, by its number or its date"))
        elif not isinstance(given[0], date):
            numbers[row] = given[0]
            by_number.append(row)
        elif number := stop_on(moment := as_moment(given[0]), dates):
            numbers[row] = number
            if role == "date" and isinstance(stops, tuple) and isinstance(stops[0], int | float):
                shifts[row] = stops[0] - number
        elif elapsed(dates[0], moment) > 0:
            faults.append(fault(table.cell(row, role), no_stop_on(moment, dates)))
    refuse(faults)
    if past := [row for row in frame.index if row not in numbers]:
        messages.append(note(table.place, f"left out {rows_named(past)}, from before the first stop"))
    # An old plan's numbers are all off by the stops that have passed since.
    usual = max(mode(shifts.values()), 0) if shifts else 0
    if odd := [row for row, shift in shifts.items() if shift != usual]:
        text = f"in {rows_named(odd)} the stop is not that of the date; took the date. To move a job, change its date"
        messages.append(warning(table.place, text))
    if by_number and instance.origin.past_stops:
        text = (
            f"{rows_named(by_number)} gives no date, so took stop 1 to be {written(dates[0])}, the first that is left"
        )
        messages.append(warning(table.place, text))
    return frame.loc[list(numbers)].assign(stop=list(numbers.values()))


def _under_other_headings(grid: Grid, header: Header, frame: pd.DataFrame, instance: Instance) -> Iterator[Message]:
    """An optional column that is missed would change the plan without a word: every action into a replacement."""
    for column in (each for each in instance.optional_plan_columns if each.name not in header.positions):
        words = {word.casefold() for word in column.words}
        for position, heading in header.unused.items():
            texts = Contents.of(grid, position, frame.index.to_numpy() - grid.first_row).texts
            if words & {text.casefold() for text in texts}:
                yield fault(f"{grid.place}, column {quoted(heading)}", f'seems to be the "{column.name}"; head it so')


def _other_dates(grid: Grid, header: Header, frame: pd.DataFrame, dates: Sequence[str]) -> list[Message]:
    """Stops are renumbered when a past one is dropped, so an old work list would be read for the wrong dates."""
    if not dates or "date" not in header.headings:
        return []
    cells = grid.column(header.headings.index("date"), frame.index.to_numpy() - grid.first_row)
    stated = parse_dates(cells, "ymd", [], grid.place)[0].astype("datetime64[D]")
    actual = np.array(dates, dtype="datetime64[m]").astype("datetime64[D]")[frame["stop"].to_numpy(dtype=int) - 1]
    rows = frame.index[~np.isnat(stated) & (stated != actual)].tolist()
    text = f"in {rows_named(rows)} the date is not that of the stop; took the stop's number"
    return [warning(grid.place, text)] if rows else []


def _is_json(source: str | PathLike[str]) -> bool:
    path = Path(source)
    if path.suffix.lower() == ".json":
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
    except OSError:
        return False  # the table reader will say what is wrong with it


def _choose_point(document: Any, kind: str, point: int | None, place: str) -> Mapping[str, Any]:
    if not isinstance(document, dict):
        raise InputError(fault(place, 'must hold one point of a result, as in {"plan": ...}, or a whole result.json'))
    if document.get("format", 1) != 1:
        raise InputError(fault(place, f"this version of overhaul reads only format 1, not {document['format']!r}"))
    if document.get("kind", kind) != kind:
        raise InputError(
            fault(place, f'is a result of the kind {quoted(document["kind"])}, but the instance is "{kind}"')
        )
    points = document.get("points", [document])
    if not isinstance(points, list) or not points or not all(isinstance(found, dict) for found in points):
        raise InputError(fault(place, "holds no points"))
    if (point is None and len(points) > 1) or (point is not None and not 1 <= point <= len(points)):
        raise InputError(fault(place, f"holds {counted(len(points), 'point')}; give `point`, from 1 to {len(points)}"))
    return points[(point or 1) - 1]


@contextmanager
def _placed(place: str) -> Iterator[None]:
    """A kind knows the row or key at fault, but not the file."""
    try:
        yield
    except InputError as error:
        refuse(each.within(place) for each in error.messages)
        raise

"""Reading a plan back: from a JSON point, a result.json, or a table as the product writes it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.messages import Message, Messages, fault, warning
from ..core.wording import counted, quoted, refuse, rows_named, unguarded
from ..models.base import Instance
from .documents import read_json
from .tables.contents import Contents
from .tables.dates import parse_dates
from .tables.grids import Grid
from .tables.headers import Header, find_header
from .tables.reader import Column, Source, TableOptions, open_grid
from .units import Units, scan_in_units

_WITHOUT_ADDITIONS = "was solved under `customise`, whose added constraints and costs are left out here"


def read_plan(
    instance: Instance, path: Source, point: int | None = None, table_options: TableOptions | None = None
) -> Any:
    """The plan in the form that the instance's methods take. `point` counts from 1."""
    return read_plan_with_messages(instance, path, point, table_options)[0]


def read_plan_with_messages(
    instance: Instance,
    path: Source,
    point: int | None = None,
    table_options: TableOptions | None = None,
    customised: bool = False,
) -> tuple[Any, Messages]:
    """The plan, and what there is to say of its reading. It may be judged as `customised`."""
    if not isinstance(path, pd.DataFrame) and _is_json(path):
        place = Path(path).name
        document = read_json(Path(path))
        chosen = _choose_point(document, instance.kind, point, place)
        lacks_additions = document.get("customised") and not customised
        with _placed(place):
            return instance.plan_from_point(chosen), (warning(place, _WITHOUT_ADDITIONS),) if lacks_additions else ()
    if point is not None:
        raise InputError("`point` chooses among the points of a result.json, but a table holds one plan; leave it out")
    options = table_options or TableOptions()
    columns = [
        Column(each.name, "number", dimension=each.dimension) if each.dimension else Column(each.name)
        for each in instance.plan_columns
    ]
    columns += [Column(each.name, required=False) for each in instance.optional_plan_columns]
    grid = open_grid(path, columns, options, usual_sheet="plan")
    header = find_header(grid, columns, options.header_row)
    table = scan_in_units(grid, header, columns, options, Units(instance.time_unit)).table
    refuse([*table.faults(), *_under_other_headings(grid, header, table.frame, instance)])
    frame = table.frame.copy()
    for column in columns:
        if column.type == "text" and grid.delimiter is not None and column.role in frame:
            frame[column.role] = frame[column.role].map(unguarded, na_action="ignore")
    with _placed(table.place):
        plan = instance.plan_from_table(frame)
    return plan, (*table.messages, *_other_dates(grid, header, frame, instance.stop_dates))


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
    actual = np.array([date[:10] for date in dates], dtype="datetime64[D]")[frame["stop"].to_numpy(dtype=int) - 1]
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

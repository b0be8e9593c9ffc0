"""Which column of a file of records plays which role, and whether an ignored column should have played one."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ....core.errors import InputError
from ....core.messages import Message, fault, routine, warning
from ....core.spelling import option
from ....core.units import canonical_unit
from ....core.wording import quoted, refuse
from ....estimation.data.acceleration import Acceleration
from ....estimation.data.records import ColumnUse
from ...options import RecordOptions
from ...tables.body import unit_row
from ...tables.cells import NO_VALUE, Distinct, as_text
from ...tables.grids import Grid, filled
from ...tables.headers import Column, ColumnType, Header, find_header, folded, recogniser, same_heading, unit_in
from ...tables.stated_units import USAGE, temperature_unit, time_unit_in
from .bare_lists import is_number
from .event_codes import looks_like_events, says_survived

BETWEEN_FAILURES = ("time_between_failures", "times_between_failures", "tbf", "interarrival", "interarrival_time")
_SYNONYMS = {
    "unit": "unit_id system system_id machine machine_id asset asset_id equipment equipment_id id engine vehicle "
    "serial serial_number serial_no tag item",
    "time": "age lifetime life failure_time time_to_failure ttf event_time times failure_times lifetimes "
    "operating_hours running_hours datetime timestamp date event_date failure_date "
    f"hours days weeks months years minutes {' '.join(USAGE)} mileage t duration",
    "event": "event_type status type failed failure censored is_censored suspended state event_code",
    "component": "comp component_name component_id part",
    "entry": "entry_age entry_time age_at_entry start_age left_truncation truncation",
    "count": "quantity qty frequency freq number_of_units",
    "earliest": "",
    "installed": "install_date installation_date installed_on date_installed in_service_date commissioned",
}
_ONLY_IF_NAMED = ("mode", "failures", "survivors", "inspected")
_TYPES: dict[str, ColumnType] = {
    "event": "keyword",
    "time": "time",
    "installed": "time",
    **dict.fromkeys(("entry", "count", "earliest", "failures", "survivors", "inspected"), "number"),
}
_TIME_WITH_UNIT = tuple(
    f"{name}_{unit}" for name in ("time", "age", "life", "lifetime") for unit in ("h", "hours", "days", "years", "km")
)
_BOUNDS = {
    "upper": "lower",
    "right": "left",
    "upper_bound": "lower_bound",
    "upper_limit": "lower_limit",
    "interval_end": "interval_start",
    "latest": "earliest",
}
"""The headings of an interval's end, each with that of its start."""

_COUNTED = {
    "failures": {"failed", "fail", "fails", "failure", "failures", "deaths", "died", "dead", "events", "cracked"},
    "survivors": {"suspended", "suspension", "suspensions", "censored", "survived", "surviving", "survivors"}
    | {"unfailed", "withdrawn", "withdrawals"},
    "inspected": {"inspected", "tested", "examined"},
}
_FILLERS = {"n", "no", "nr", "num", "number", "of", "count", "qty", "quantity", "units", "items", "parts", "new"}
_FILLERS |= {"right", "still", "at", "in"}
_MODE_WORDS = {"mode", "modes", "cause", "mechanism"}
_SAMPLE = 5000
_ROLES_IN_WORDS = {"=": "to group or select by", "*": "covariate", "-": "ignored"}
_ALSO_COVARIATES = ("entry", "earliest")
"""The roles that a covariate's column keeps. Under any other heading, such as "type", it is only a covariate."""


@dataclass(frozen=True)
class Layout:
    """`bounds` tells whether `earliest` and `time` are headed as the two ends of an interval."""

    columns: list[Column]
    header: Header
    bounds: bool = False
    laws: Mapping[str, Acceleration] = field(default_factory=dict)

    def uses(self, place: str, roles: Collection[str]) -> list[ColumnUse]:
        """Of every column that has a heading. Only these `roles` count."""
        by_position = defaultdict(list)
        for role in (role for role in self.header.positions if role in roles):
            by_position[self.header.positions[role]].append(_ROLES_IN_WORDS.get(role[0], role))
        return [
            ColumnUse(file=place, column=heading, role=", ".join(dict.fromkeys(by_position[position])) or None)
            for position, heading in enumerate(self.header.headings)
            if heading
        ]


def shared_role(heading: str) -> str:
    """The name in the rows of a column that `group_by` or `where` names."""
    return f"={heading}"


def covariate_role(heading: str) -> str:
    return f"*{heading}"


def words_in(heading: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def names_modes(heading: str) -> bool:
    return bool(words_in(heading) & _MODE_WORDS)


def counts_what(heading: str) -> str | None:
    """The role that a heading such as "No. failed" suggests for a column of counts."""
    words = words_in(heading) - _FILLERS
    return next((role for role, known in _COUNTED.items() if len(words) == 1 and words <= known), None)


def unit_of(heading: str) -> str | None:
    """The unit in a heading such as "Hours", "age_days" or "Time (h)"."""
    word = unit_in(heading) or re.split(r"[\W_]+", heading)[-1]
    unit = time_unit_in(word) if unit_in(heading) else None
    if unit and unit.power == 1:
        return unit.label.casefold()
    return canonical_unit(word) or (folded(word) if folded(word) in USAGE else None)


def wanted_columns(options: RecordOptions, has_events: bool, **found: str) -> list[Column]:
    """`found` gives the headings that the file's layout shows to play a role, as if the user had named them."""
    chosen = {role: (heading,) for role, heading in found.items()} | dict(options.column)
    more_times = (*_TIME_WITH_UNIT, *BETWEEN_FAILURES, *_BOUNDS)
    columns = {
        role: Column(
            role,
            _TYPES.get(role, "text"),
            required=role == "time",
            synonyms=(*_SYNONYMS.get(role, "").split(), *(more_times if role == "time" else ())),
            chosen=chosen.get(role, ()),
            naming=partial(_naming, role),
            may_be_near=True,
        )
        for role in (*_SYNONYMS, *(role for role in _ONLY_IF_NAMED if role in chosen))
        if role != "event" or (has_events and "failures" not in chosen)
    }
    names = {shared_role(name): name.partition("~")[0].strip() for name in (*options.group_by, *options.where)}
    shared = [
        Column(role, required=False, chosen=(name, *columns[name].names) if name in columns else (name,), shared=True)
        for role, name in names.items()
    ]
    ignored = [Column(f"-{name}", "keyword", False, chosen=(name,)) for name in options.column.get("ignore", ())]
    covariates = [_covariate_column(name, [columns[role] for role in _ALSO_COVARIATES]) for name in options.covariate]
    return [*columns.values(), *shared, *ignored, *covariates]


def _naming(role: str, heading: str) -> str:
    return str(option("column", **{role: heading}))


def _covariate_column(name: str, sharing: list[Column]) -> Column:
    """A column that is headed "log(load)" comes before the logarithm of one headed "load"."""
    law = Acceleration.written_as(name)
    headings = (name, law.column) if law else (name,)
    shared = any(same_heading(each, headings[-1]) for column in sharing for each in column.names)
    return Column(covariate_role(name), required=False, chosen=headings, shared=shared)


def header_row(grid: Grid, columns: list[Column]) -> int | None:
    """A row of data may hold a word such as "Suspended", so only a row that names the time can pass for the header."""
    head = grid.head()
    recognise = recogniser(columns)
    has_time = recogniser([column for column in columns if column.role == "time"])
    scores = [recognise(row) if has_time(row) else 0 for row in head]
    if not any(scores):
        scores = [len(filled(row)) > 1 and not any(map(is_number, filled(row))) for row in head]
        before_data = next((at for at, row in enumerate(head) if any(map(is_number, filled(row)))), len(head))
        scores = [score * (1 + recognise(row)) for score, row in zip(scores, head[:before_data], strict=False)]
    return scores.index(max(scores)) + grid.first_row if any(scores) else None


def layout_of(grid: Grid, options: RecordOptions, has_events: bool) -> Layout:
    columns = wanted_columns(options, has_events)
    row = options.table.header_row or header_row(grid, columns)
    sheet = _Sheet(grid, find_header(grid, columns, row), options)
    refuse(sheet.header.messages)
    bounds = sheet.bounds()
    if found := bounds | ((sheet.counts() or sheet.modes()) if has_events else {}):
        columns = wanted_columns(options, has_events, **found)
        sheet = replace(sheet, header=find_header(grid, columns, row))
        refuse(sheet.header.messages)
        sheet.header.messages.extend(
            routine(grid.place, f"took the column {quoted(found[role])} as {role}") for role in found
        )
    if "unit" not in sheet.header.positions and sheet.ignored():
        text = (
            f"has no unit column; if an ignored column names repaired units, give {option('column', unit='HEADER')}, "
            f"with {option('layout', 'gaps')} if each time runs from the unit's previous failure"
        )
        sheet.header.messages.append(routine(grid.place, text))
    sheet.header.messages.extend(sheet.doubts(has_events))
    columns = [sheet.typed(column) for column in columns]
    return Layout(columns, sheet.header, bool(bounds), dict(sheet.laws()))


@dataclass(frozen=True)
class _Sheet:
    """A first look at the cells under a header."""

    grid: Grid
    header: Header
    options: RecordOptions

    def ignored(self) -> dict[int, str]:
        used = {position for role, position in self.header.positions.items() if not role.startswith("=")}
        return {at: heading for at, heading in enumerate(self.header.headings) if heading and at not in used}

    def _rows(self, most: int) -> np.ndarray:
        return np.arange(self.header.index + 1, len(self.grid))[:: len(self.grid) // most + 1]

    def _texts(self, position: int, most: int = _SAMPLE) -> list[str]:
        return [as_text(cell) for cell in Distinct.of(self.grid.column(position, self._rows(most))).cells]

    def _values(self, position: int) -> list[str]:
        return [text for text in self._texts(position) if text and text.casefold() not in NO_VALUE]

    def _is_numeric(self, position: int) -> bool:
        values = self._values(position)[:60]
        return 2 * sum(map(is_number, values)) > len(values)

    def _tallies(self, position: int) -> np.ndarray:
        """By row: 0, 1, or 2 for any greater count."""
        column = Distinct.of(self.grid.column(position, self._rows(_SAMPLE)))
        texts = [re.sub(r"[.,]0+$", "", as_text(cell)) for cell in column.cells]
        return np.array([{"0": 0, "1": 1}.get(text, 2 * is_number(text)) for text in texts], dtype=int)[column.codes]

    def _holds_counts(self, position: int) -> bool:
        """Numbers beyond 0 and 1, which do not merely number the rows."""
        values = self._values(position)
        numbering = len(values) == len(self._rows(_SAMPLE)) > 3 and values == list(map(str, range(1, len(values) + 1)))
        return self._is_numeric(position) and bool((self._tallies(position) > 1).any()) and not numbering

    def typed(self, column: Column) -> Column:
        """A covariate is a number if most of its cells are, so that a slip is reported and not taken for a level."""
        position = self.header.positions.get(column.role)
        numeric = column.role.startswith(covariate_role("")) and position is not None and self._is_numeric(position)
        return replace(column, type="number") if numeric else column

    def laws(self) -> Iterator[tuple[str, Acceleration]]:
        for name in self.options.covariate:
            law = Acceleration.written_as(name)
            position = self.header.positions.get(covariate_role(name))
            if law is None or position is None or same_heading(name, heading := self.header.headings[position]):
                continue
            place = f"{self.grid.place}, column {quoted(heading)}"
            if not self._is_numeric(position):
                raise InputError(fault(place, f"holds no numbers, which {quoted(name)} needs"))
            if law.law == "arrhenius":
                unit = temperature_unit(heading, unit_row(self.grid, self.header).get(position))
                if unit and law.unit not in (None, unit):
                    raise InputError(fault(place, f"is in {unit}, but {quoted(name)} says {law.unit}"))
                if not (unit or law.unit):
                    told = option("covariate", f"arrhenius({law.column}, C)")
                    raise InputError(
                        fault(place, f"states no unit; end its heading in (°C) or (K), or give {told}, or K for C")
                    )
                law = law.model_copy(update={"unit": unit or law.unit})
            yield name, law

    def bounds(self) -> dict[str, str]:
        time = self.header.headings[self.header.positions["time"]]
        starts = [start for end, start in _BOUNDS.items() if same_heading(end, time)]
        found = [heading for heading in self.header.headings if starts and same_heading(starts[0], heading)]
        return {"earliest": found[0]} if found else {}

    def counts(self) -> dict[str, str]:
        """The columns of a table that counts, at each age, those that failed and those that did not."""
        free = self.ignored()
        positions = self.header.positions
        if "event" in self.options.column or self.options.event:
            return {}
        if (event := positions.get("event")) is not None:
            free[event] = self.header.headings[event]
            if not counts_what(free[event]):
                return {}
        at = {role: position for position, heading in free.items() if (role := counts_what(heading))}
        at = {role: position for role, position in at.items() if self._is_numeric(position)}
        named = {role: positions[role] for role in _COUNTED if role in positions}
        told = named or self.options.population or self.options.layout == "inspections"
        if "failures" not in at | named or (len(at) == 1 and "count" in positions and not named):
            return {}
        # Two columns of which each row has a 1 in just one say no more than an event column does.
        several = len(at) > 1 and (np.sum([self._tallies(position) for position in at.values()], axis=0) > 1).any()
        return {role: free[position] for role, position in at.items() if role not in named} if several or told else {}

    def modes(self) -> dict[str, str]:
        """A column of failure modes in which the survivors are marked, where there is no event column."""
        if self.header.positions.keys() & {"event", "mode", "failures"}:
            return {}
        for position, heading in self.ignored().items():
            if names_modes(heading) and says_survived(self._texts(position, len(self.grid) + 1)):
                return {"mode": heading}
        return {}

    def doubts(self, has_events: bool) -> Iterator[Message]:
        """Raises where an ignored column's heading and cells together say that it holds events or survivors."""
        roles = self.header.positions.keys()
        all_fail = has_events and not roles & {"event", "mode", "failures"}
        for position, heading in self.ignored().items():
            unless = f"; if it is something else, give {option('column', ignore=heading)}"
            counted = "survivors" if all_fail and words_in(heading) & _COUNTED["survivors"] else counts_what(heading)
            if has_events and counted and self._holds_counts(position):
                if "unit" not in roles and (counted == "survivors" or all_fail):
                    text = f"the column {quoted(heading)} is not read, but {_advice(counted, heading)}{unless}"
                    raise InputError(fault(self.grid.place, text))
            elif all_fail and (looks_like_events(texts := self._texts(position)) or says_survived(texts)):
                text = (
                    f"has no event column, but {quoted(heading)} looks like one; name it with "
                    f"{_naming('event', heading)} "
                    f"and its codes with {option('event', failure='CODE', censored='CODE')}, "
                    f"or say what every row is with {option('file_event', failure='FILE')}{unless}"
                )
                raise InputError(fault(self.grid.place, text))
            elif all_fail and names_modes(heading) and "" in self._texts(position) and self._values(position):
                text = f"the column {quoted(heading)} has blanks, taken as failures too; if they are survivors, give "
                yield warning(self.grid.place, text + _naming("mode", heading))


def _advice(role: str, heading: str) -> str:
    named = _naming(role, heading)
    if role == "failures":
        return (
            f"looks like counts of failures. Give {named} if they failed at these very ages, or "
            f"{option('layout', 'inspections')} if each was found then and came after the previous inspection. If the "
            "survivors are not in the file, add `population=N`, the number of items in all"
        )
    if role == "survivors":
        return (
            f"looks as if it holds survivors. If it counts them at each age, give {named}; if it lists their ages, "
            "put those under the times, and mark them in an event column"
        )
    return (
        f"looks like counts of items inspected. Give {named}, and name the counts of those found failed with "
        + _naming("failures", "HEADER")
    )

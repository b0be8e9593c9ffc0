"""A table's numbers in its instance's units. What a unit may be follows from the dimension that its column declares."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.dimensions import MONEY, NUMBER, PRICE, RUNNING_TIME, WORKING_TIME, Dimension, Measure
from ..core.errors import InputError
from ..core.messages import Message, fault, note, routine, warning
from ..core.units import canonical_unit, conversion
from ..core.wording import listed, quoted
from .options import TableOptions
from .tables.body import unit_row
from .tables.cells import as_identifier
from .tables.grids import Grid
from .tables.headers import Column, Header, same_heading, unit_in
from .tables.reader import Table, scan_table
from .tables.stated_units import Money, TimeUnit, leading_unit, money_in, per_event, share_in, stated_unit, time_unit_in

STRICT_FORMAT = 3
"""From this format on, text in brackets that is no known unit is a fault, and no longer a warning."""
_SYMBOL = re.compile(r"[$€£¥₹]")


@dataclass(frozen=True)
class Units:
    """An instance's `time_unit`, `currency` and `format`, and its `running` share if it has dates."""

    time: str | None = None
    currency: str | None = None
    format: int = 1
    running: float | None = None
    calendar_keys: tuple[str, ...] = ()
    """The table's keys that are in calendar time, in any format."""


class Converted(NamedTuple):
    """`relies_on` has the instance's keys that bore on the numbers."""

    table: Table
    relies_on: frozenset[str]


class _Factor(NamedTuple):
    value: float = 1.0
    doubt: str | None = None


def stated_units(grid: Grid, header: Header, columns: Sequence[Column]) -> dict[str, str]:
    """By role, for the columns of numbers that have one in their heading or under it."""
    below = unit_row(grid, header)
    found = {}
    for column in columns:
        if column.role in header.positions and column.type in ("number", "numbers"):
            heading = header.headings[header.positions[column.role]]
            own = unit_in(heading) if same_heading(column.role, heading) else stated_unit(heading)
            own = own or ("%" if heading.endswith("%") and Measure.SHARE in _measures(column) else None)
            if text := own or below.get(header.positions[column.role]):
                found[column.role] = text
    return found


def scan_in_units(
    grid: Grid,
    header: Header,
    columns: Sequence[Column],
    options: TableOptions,
    units: Units,
    but: Collection[str] = (),
) -> Converted:
    """`scan_table`, with the numbers converted. A unit that cannot be is a fault. `but` are roles to leave."""
    present = [each for each in columns if each.role in header.positions]
    stated = stated_units(grid, header, columns)
    for column in present if time_unit_in(units.time) else ():
        if _is_duration(column) and (leading := leading_unit(header.headings[header.positions[column.role]])):
            stated.setdefault(column.role, leading)
    table = scan_table(grid, [_with_durations(each, stated, units) for each in columns], options, header)
    standing = _standing(present, stated, units)
    costs = [stated.get(each.role) for each in present if Measure.MONEY in _measures(each)]
    frame = table.frame.copy()
    messages: list[Message] = []
    relies_on = set()
    for column in (each for each in present if each.role not in (*standing, *but)):
        place = f"{grid.place}, column {quoted(table.headings[column.role])}"
        cells = pd.Series(
            grid.column(header.positions[column.role], frame.index.to_numpy() - grid.first_row), frame.index
        )
        if Measure.MONEY in _measures(column):
            messages += _foreign_cells(cells, place, units.currency or stated.get(column.role))
        if (text := stated.get(column.role)) is None:
            continue
        if frame[column.role].notna().any():
            messages += _calendar_doubts(column, text, place, units)
        for dimension, rows in _rows_by_dimension(column, frame):
            if dimension.measure is Measure.SHARE:
                rows &= ~cells.map(lambda cell: isinstance(cell, str) and cell.strip().endswith("%"))
            try:
                factor = _factor(dimension, text, units, costs)
            except InputError as error:
                messages += [each.within(place) for each in error.messages]
                continue
            if dimension.measure is Measure.SHARE and factor.value != 1:
                factor = _for_small_shares(factor, frame.loc[rows, column.role], grid, units)
            relies_on |= _keys_behind(dimension, text)
            if factor.doubt:
                messages.append(warning(place, factor.doubt))
            if factor.value != 1:
                frame[column.role] = frame[column.role].mask(rows, _scaled(frame[column.role], factor.value))
                messages.append(routine(place, f"converted from {text} to {_target(dimension, units)}"))
    if standing:
        headings = listed([quoted(table.headings[role]) for role in standing])
        messages.append(note(grid.place, f"took the numbers under {headings} as they stand, converting no unit"))
        relies_on.add("time_unit")
    return Converted(replace(table, frame=frame).telling(*messages), frozenset(relies_on))


def _dimensions(column: Column) -> set[Dimension]:
    return set(column.dimension.values()) if isinstance(column.dimension, Mapping) else {column.dimension}


def _measures(column: Column) -> set[Measure]:
    return {each.measure for each in _dimensions(column)}


def _is_duration(column: Column) -> bool:
    return all(each.is_time and each.power == 1 for each in _dimensions(column))


def _with_durations(column: Column, stated: Mapping[str, str], units: Units) -> Column:
    """A time may also be written as 7:30."""
    if column.type != "number" or not _is_duration(column):
        return column
    unit = time_unit_in(stated.get(column.role))
    return replace(column, type="duration", unit=unit.label if unit else units.time)


def _rows_by_dimension(column: Column, frame: pd.DataFrame) -> Iterator[tuple[Dimension, pd.Series]]:
    filled = frame[column.role].notna()
    for dimension in sorted(_dimensions(column), key=str):
        rows = filled
        if isinstance(column.dimension, Mapping) and len(_dimensions(column)) > 1:
            families = frame.get("family", pd.Series("", frame.index)).fillna("")
            names = families.map(lambda name: as_identifier(name) or "weibull")
            rows = filled & names.isin([name for name, own in column.dimension.items() if own == dimension])
        if rows.any():
            yield dimension, rows.copy()


def _scaled(values: pd.Series, factor: float) -> pd.Series:
    def scale(value: Any) -> Any:
        return tuple(each * factor for each in value) if isinstance(value, tuple) else value * factor

    return values.map(scale, na_action="ignore")


def _target(dimension: Dimension, units: Units) -> str | None:
    if dimension == PRICE:
        return f"{units.currency or 'money'} per unit of {units.time}"
    return units.time if dimension.is_time else units.currency if dimension.measure is Measure.MONEY else "a share"


def _keys_behind(dimension: Dimension, text: str) -> set[str]:
    if dimension == PRICE:
        return {"currency", "time_unit"}
    if not dimension.is_time:
        return {"currency"} if dimension.measure is Measure.MONEY else set()
    unit = time_unit_in(text)
    follows_running = unit and (_changes_clock(dimension, unit) or _may_be_calendar(dimension, unit))
    return {"time_unit", "running", "stops", "stops.running"} if follows_running else {"time_unit"}


def _standing(columns: Sequence[Column], stated: Mapping[str, str], units: Units) -> list[str]:
    """In format 1, the times that need no conversion: all, if in one unit; or work in hours beside ages in km."""
    if units.format > 1 or canonical_unit(units.time):
        return []
    roles = [
        each.role
        for each in columns
        if _is_duration(each) and (units.time is None or Measure.WORKING_TIME in _measures(each))
    ]
    found = {unit and unit.label for role in roles for unit in [time_unit_in(stated.get(role))]}
    return roles if len(found) == 1 and not found & {None, units.time} else []


def factor_of(dimension: Dimension, text: str, units: Units) -> float:
    """For one value that states its unit. Raises InputError, also where a column would only get a warning."""
    factor = _factor(dimension, text, units, [])
    if factor.doubt:
        raise InputError(factor.doubt)
    return factor.value


def _factor(dimension: Dimension, text: str, units: Units, costs: Sequence[str | None]) -> _Factor:
    """Raises InputError for a unit that cannot be converted. `costs` are the units of all the table's costs."""
    if dimension == PRICE:
        return _price_factor(text, units, costs)
    is_rate = dimension.is_time and dimension.power != 1
    if not is_rate and (parts := per_event(text, units.time)):
        each = _factor(dimension, parts[0], units, costs) if parts[0] else _Factor()
        doubt = None if dimension.measure is Measure.SHARE else f"took each {parts[1]} to be one job or failure"
        return _Factor(each.value, each.doubt or doubt)
    time = time_unit_in(text, units.time)
    if dimension.is_time and time:
        return _time_factor(dimension, time, text, units)
    if dimension.measure is Measure.MONEY and (factor := _money_factor(text, units.currency, costs)):
        return factor
    if dimension.measure is Measure.SHARE and (share := share_in(text)):
        return _Factor(share)
    is_known = time or share_in(text) or money_in(text, known_only=True)
    has_no_unit = dimension == NUMBER or dimension.measure is Measure.SHARE
    if not is_known and (has_no_unit or not re.search(r"\w", text)) and not money_in(text):
        return _Factor()  # a remark, as in "Shape (beta)"
    cause = (
        f"is {dimension}, so it cannot be in ({text})"
        if is_known
        else f"{quoted(text)} is no unit that can be converted"
    )
    if units.format >= STRICT_FORMAT or (is_known and dimension != NUMBER):
        raise InputError(f"{cause}; give the numbers in a unit that fits, and put that in the heading")
    return _Factor(doubt=f"{cause}, and its numbers stand as they are")


def _price_factor(text: str, units: Units, costs: Sequence[str | None]) -> _Factor:
    """As in "EUR/h" or "per day". What is left out is the instance's own."""
    money, *time = (part.strip() for part in re.split(r"/|\bper\b", text, maxsplit=1, flags=re.IGNORECASE))
    above = _factor(MONEY, money, units, [each for each in costs if each]) if money else _Factor()
    below = _factor(WORKING_TIME, time[0], units, costs) if time else _Factor()
    return _Factor(above.value / below.value, above.doubt or below.doubt)


def _changes_clock(dimension: Dimension, unit: TimeUnit) -> bool:
    return {dimension.measure, unit.measure} == {Measure.RUNNING_TIME, Measure.CALENDAR_TIME}


def _may_be_calendar(dimension: Dimension, unit: TimeUnit) -> bool:
    """Hours are read off a meter, but months off a calendar."""
    return dimension == RUNNING_TIME and unit.measure is None and unit.name in ("days", "weeks", "months", "years")


def _calendar_doubts(column: Column, text: str, place: str, units: Units) -> Iterator[Message]:
    unit = time_unit_in(text)
    is_idle_at_times = units.running is not None and units.running < 1
    if (
        is_idle_at_times
        and unit
        and isinstance(column.dimension, Dimension)
        and _may_be_calendar(column.dimension, unit)
    ):
        yield warning(
            place,
            f'is taken as running time, and with "running" at {units.running:g} that lasts longer on the calendar. '
            f"Head it (calendar {unit.name}) or (running {unit.name}) to say which is meant"
            + "".join(
                f". A limit by the calendar may also go under {quoted(key)}, in format 3" for key in units.calendar_keys
            ),
        )


def _time_factor(dimension: Dimension, unit: TimeUnit, text: str, units: Units) -> _Factor:
    if units.time is None:
        raise InputError(
            f'is in {unit.label}, but the instance has no unit to convert to; add time_unit = "{unit.name}" or another'
        )
    own = time_unit_in(units.time)
    length = conversion(unit.label, own.label if own else units.time)
    if length is None:
        raise InputError(
            f"is in {unit.label}, which cannot be converted to {quoted(units.time)}, the unit of time in use"
        )
    doubt = None
    if unit.power != dimension.power:
        example = {1: unit.name, -1: f"1/{unit.name}", -2: f"1/{unit.name}²"}.get(dimension.power, "its own unit")
        doubt = f"is {dimension}, so it cannot be in ({text}); check its numbers, and head it ({example})"
        if length != 1 or units.format >= STRICT_FORMAT:
            raise InputError(doubt)
    if _changes_clock(dimension, unit):
        running = units.running or 1.0
        length *= running if dimension.measure is Measure.RUNNING_TIME else 1 / running
        if units.running is None:
            doubt = f"is {dimension}, given in {text}. Without dates, the plant is taken to run all the time"
    return _Factor(unit.times * float(length**dimension.power), doubt)


def _for_small_shares(factor: _Factor, values: pd.Series, grid: Grid, units: Units) -> _Factor:
    """A workbook holds 0.8 in a cell that shows 80%, and so may a table that was made from one."""
    if values.empty or not 0 < (most := np.max(values)) <= 1:
        return factor
    remedy = 'to settle it, give shares from 0 to 1 under a heading without "%"'
    if grid.may_hide_percent:
        return _Factor(doubt=f"took {most:g} for {100 * most:g}%, as a workbook holds a cell that shows that; {remedy}")
    doubt = f"took {most:g} for {100 * most * factor.value:g}%, and not for {100 * most:g}%; {remedy}"
    return _Factor(factor.value, doubt if units.format < STRICT_FORMAT else None)


def _money_factor(text: str, currency: str | None, costs: Sequence[str | None]) -> _Factor | None:
    """None for a text that is no unit of money."""
    given = money_in(text, currency)
    if given is None:
        return None
    if currency is None:
        others = [money_in(each) or Money(1.0, frozenset()) for each in costs]
        if any(other.multiple != given.multiple or not other.agrees_with(given) for other in others):
            raise InputError(f"is in {text}, unlike another cost, with no currency to convert to; head all alike")
        doubt = f"is in {text}, and there is no currency to convert to, so every other cost and rate is taken to be too"
        return _Factor(doubt=doubt if given.multiple != 1 else None)
    wanted = money_in(currency)
    if wanted is None:
        doubt = f"took {text} to be in {quoted(currency)}, which is not a known currency"
        is_own = given.codes <= {currency.upper()}
        return _Factor(given.multiple, None if is_own else doubt)
    if not given.agrees_with(wanted) and given.may_be(wanted):
        return _Factor(given.multiple / wanted.multiple, f"took {text} and {quoted(currency)} to be one currency")
    if not given.agrees_with(wanted):
        raise InputError(f"is in {text}, which cannot be converted to {quoted(currency)}, the currency in use")
    return _Factor(given.multiple / wanted.multiple)


def _foreign_cells(cells: pd.Series, place: str, currency: str | None) -> Iterator[Message]:
    """A cell such as "$1,200" states a currency too."""
    symbols = sorted(set(_SYMBOL.findall("".join(cell for cell in cells if isinstance(cell, str)))))
    wanted = money_in(currency) or (money_in(symbols[0]) if symbols else None)
    for symbol in symbols:
        if wanted and (given := money_in(symbol)) and not given.agrees_with(wanted):
            if given.may_be(wanted):
                yield warning(place, f"took {symbol} and {quoted(currency)} to be one currency")
            else:
                yield fault(place, f"has amounts in {symbol}, which cannot be converted to {currency or symbols[0]}")

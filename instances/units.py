"""The units that a table's headings state, turned into those of its instance."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.units import canonical_unit, conversion
from ..core.wording import listed, quoted
from .options import TableOptions
from .tables.body import unit_row
from .tables.grids import Grid
from .tables.headers import Column, Header, unit_in
from .tables.reader import Table, scan_table

_AGES = re.compile(r"age|scale|location|median|times|life_limit|(\w+_)?interval")
_WORK_TIMES = re.compile(r"(\w+_)?time")
_RATES = re.compile(r"rates?")
_COSTS = re.compile(r"(\w+_)?cost")

_QUALIFIER = re.compile(r"^(?:in +)?(?:(?:operating|running|run|service|calendar)[ -]+)?", re.IGNORECASE)
_USAGE = re.compile(r"km|kilomet(re|er)s?|mi|miles?|cycles?|starts?|landings?|operations?|revs?|tonnes?", re.IGNORECASE)
_PER = re.compile(r"(?:[\w ]*/|[\w ]*\bper )\s*([^\W\d²]+)\s*(\^?2|²)?")
_MONEY = re.compile(r"(k|K|1[,. ]?000|'000|thousands? (?:of )?|M|millions? (?:of )?)? ?([$€£¥₹]|[A-Z]{3})")
_SYMBOLS = {"€": "EUR", "£": "GBP", "₹": "INR"}


@dataclass(frozen=True)
class Units:
    """An instance's `time_unit` and `currency`.

    With `lenient`, as for format 1, a table that cannot be converted stands if its units agree among themselves.
    """

    time: str | None = None
    currency: str | None = None
    lenient: bool = False


def scan_in_units(grid: Grid, header: Header, columns: Sequence[Column], options: TableOptions, units: Units) -> Table:
    """`scan_table`, with the numbers converted. A unit that cannot be is a fault, and one not known a warning."""
    numeric = [each.role for each in columns if each.role in header.positions and each.type in ("number", "numbers")]
    below = unit_row(grid, header)
    stated = {
        role: unit_in(header.headings[header.positions[role]]) or below.get(header.positions[role]) for role in numeric
    }
    times = {
        role: _time_unit(text) for role, text in stated.items() if _AGES.fullmatch(role) or _WORK_TIMES.fullmatch(role)
    }
    columns = [
        replace(each, type="duration", unit=times[each.role] or units.time)
        if each.role in times and each.type == "number"
        else each
        for each in columns
    ]
    table = scan_table(grid, columns, options, header)
    frame, standing = table.frame.copy(), _standing(times, units)
    notes, warnings, faults = list[str](), list[str](), list[str]()
    for role, text in stated.items():
        if text is None or not (role in times or _RATES.fullmatch(role) or _COSTS.fullmatch(role)):
            continue
        place = f"{grid.place}, column {quoted(table.headings[role])}"
        try:
            factor = 1.0 if role in standing else _factor(role, text, units, stated)
        except ValueError as error:
            faults.append(f"{place}: {error}")
            continue
        if factor is None:
            warnings.append(
                f"{place}: {quoted(text)} is no unit that can be converted, so its numbers stand as they are"
            )
        elif factor != 1:
            frame[role] = frame[role].map(lambda value, factor=factor: _scaled(value, factor), na_action="ignore")
            notes.append(
                f"{place}: converted from {text} to {units.currency if _COSTS.fullmatch(role) else units.time}"
            )
    if standing:
        headings = listed([quoted(table.headings[role]) for role in standing])
        notes.append(f"{grid.place}: took the numbers under {headings} as they stand, converting no unit")
    return replace(
        table,
        frame=frame,
        notes=(*table.notes, *notes),
        warnings=tuple(warnings),
        header_faults=(*table.header_faults, *faults),
    )


def _scaled(value: Any, factor: float) -> Any:
    return tuple(each * factor for each in value) if isinstance(value, tuple) else value * factor


def _time_unit(text: str | None) -> str | None:
    """The unit of time or of use in a text such as "operating hours"."""
    word = _QUALIFIER.sub("", text or "")
    return canonical_unit(word) or (word if _USAGE.fullmatch(word) else None)


def _standing(times: dict[str, str | None], units: Units) -> list[str]:
    """The columns that are right unconverted: all, if all have one unit; or work in hours beside ages in km."""
    if not units.lenient or canonical_unit(units.time):
        return []
    roles = [role for role in times if units.time is None or _WORK_TIMES.fullmatch(role)]
    found = {times[role] for role in roles}
    return roles if len(found) == 1 and not found & {None, units.time} else []


def _factor(role: str, text: str, units: Units, stated: dict[str, str | None]) -> float | None:
    """None for a text that is no known unit. Raises ValueError for one that cannot be converted."""
    if _COSTS.fullmatch(role):
        return _money_factor(text, units.currency, [each for key, each in stated.items() if _COSTS.fullmatch(key)])
    power = 1
    if _RATES.fullmatch(role):
        if not (found := _PER.fullmatch(text)):
            return None
        text, power = found[1], -2 if found[2] else -1
    unit = _time_unit(text)
    if units.time and conversion(text, units.time) == 1:
        return 1.0
    if unit is None:
        return None
    if units.time is None:
        raise ValueError(
            f'is in {unit}, but the instance has no unit to convert to; add time_unit = "{unit}" or another'
        )
    if (factor := conversion(unit, _time_unit(units.time) or units.time)) is None:
        raise ValueError(f"is in {unit}, which cannot be converted to the instance's {quoted(units.time)}")
    return float(factor**power)


def _money(text: str | None) -> tuple[float, str] | None:
    """Its multiple and its currency."""
    if not (found := _MONEY.fullmatch(text or "")):
        return None
    multiple = 1.0 if not found[1] else 1e6 if found[1][0] in "Mm" else 1e3
    return multiple, _SYMBOLS.get(found[2], found[2])


def _money_factor(text: str, currency: str | None, of_all_costs: Sequence[str | None]) -> float | None:
    given, wanted = _money(text), _money(currency)
    if given is None:
        return 1.0 if text.casefold() == (currency or text).casefold() else None
    if wanted is None:  # a multiple stands only if every cost has it
        others = [_money(each) for each in of_all_costs]
        if any(other != given and (other or given[0] != 1) for other in others):
            raise ValueError(f"is in {text}, unlike another cost, and the instance has no currency to convert to")
        return 1.0
    if given[1] != wanted[1] and not {given[1], wanted[1]} & {"$", "¥"}:  # those two stand for several currencies
        raise ValueError(f"is in {text}, which cannot be converted to the instance's {quoted(currency)}")
    return given[0] / wanted[0]

"""The cost table of a fleet, and which of its rows holds for which item."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, get_args

from pydantic import BeforeValidator

from ...core.dimensions import MONEY, RUNNING_TIME
from ...core.errors import InputError
from ...core.messages import Messages, fault, note
from ...core.validation import check
from ...core.values import Cost, Positive, Span, Value
from ...core.wording import quoted, refuse
from ...estimation.fitting.catalogue import Repair
from ..options import TableOptions
from ..schema import own_column
from ..tables.headers import Column, find_header
from ..tables.reader import Source, Table, open_grid
from ..tables.stated_units import money_in, time_unit_in
from ..units import Units, scan_in_units, stated_units
from .clocks import factor_between

_NAME = "name"
_NAME_HEADINGS = ("component", "item", "group", "part", "unit", "asset", "equipment", "machine", "system", "tag", "id")
_ANY = "*"
# Its role is not "repair", or a heading such as "repairs" would be refused as a misspelling.
_REPAIR = Column("effect_of_repair", "keyword", required=False, synonyms=("on_failure", "repair"))
_REPAIR_WORDS = {"repair": "minimal", "replace": "new"} | {word: word for word in get_args(Repair)}


class Costs(Value):
    """`quantity` is the number of like items that a saving holds for, and `repair` what a failure does to one."""

    pm_cost: Cost
    failure_cost: Cost
    horizon: Span | None = None
    current_interval: Span | None = None
    quantity: Positive = 1
    repair: Annotated[Repair, BeforeValidator(lambda word: _REPAIR_WORDS.get(word.casefold(), word))] | None = None


@dataclass(frozen=True)
class CostTable:
    """`rows` holds the costs by the key columns that a row fills in (most first), and then by its values in them."""

    place: str
    rows: Mapping[tuple[str, ...], Mapping[tuple[str, ...], Costs]]
    headings: Mapping[str, str]
    messages: Messages
    time_units: Mapping[str, str]
    """Of the columns of time that state one."""

    @property
    def name_heading(self) -> str | None:
        return self.headings.get(_NAME)

    def in_unit(self, unit: str | None) -> "CostTable":
        """With the times under a heading such as "horizon (years)" in the unit of the records."""
        messages = list(self.messages)
        factors = {}
        for role, own in self.time_units.items():
            if unit is None:
                unit = own
                messages.append(note("", f"The records state no unit of time; took it to be {own}, as in {self.place}"))
            factors[role] = factor_between(own, unit, f"{self.place}, column {quoted(self.headings[role])}", messages)

        def converted(costs: Costs) -> Costs:
            times = {role: time * factor for role, factor in factors.items() if (time := getattr(costs, role))}
            return costs.model_copy(update=times) if times else costs

        rows = {keys: {key: converted(costs) for key, costs in some.items()} for keys, some in self.rows.items()}
        return replace(self, rows=rows, messages=tuple(messages))

    def unmatched(self, names: Iterable[str]) -> list[str]:
        """The names in the table that none of these items has."""
        known = {name.casefold() for name in names}
        return [name for (name,) in self.rows.get((_NAME,), {}) if name not in known]

    def names(self, name: str) -> bool:
        """Whether a row is for this very item."""
        return (name.casefold(),) in self.rows.get((_NAME,), {})

    def find(self, name: str, group: Mapping[str, str]) -> Costs | None:
        """The most specific row that matches."""
        values = {_NAME: name, **{_key(column): value for column, value in group.items()}}
        for keys, rows in self.rows.items():
            if costs := rows.get(tuple(values.get(key, "").casefold() for key in keys)):
                return costs
        return None


def _key(column: str) -> str:
    return f"={column}"


def _with_repair(table: Table) -> Table:
    """With the column of `_REPAIR` as the key "repair", unless it holds something else, such as a price."""
    if (heading := table.headings.get(_REPAIR.role)) is None:
        return table
    frame = table.frame.rename(columns={_REPAIR.role: "repair"})
    if (words := frame["repair"].dropna()).empty or words.str.casefold().isin(_REPAIR_WORDS).any():
        return replace(table, frame=frame, headings={**table.headings, "repair": heading})
    text = f"ignored the column {quoted(heading)}, which holds none of {', '.join(get_args(Repair))}"
    return replace(table, frame=frame.drop(columns="repair")).telling(note(table.place, text))


def _read(source: Source, columns: Sequence[Column], options: TableOptions) -> tuple[Table, dict[str, str]]:
    """With the costs in one unit, and the units of time apart, since those of the records are not known yet."""
    grid = open_grid(source, columns, options)
    header = find_header(grid, columns, options.header_row)
    stated = stated_units(grid, header, columns)
    times = {each.role: time_unit_in(stated.get(each.role)) for each in columns if each.dimension == RUNNING_TIME}
    time_units = {role: unit.label for role, unit in times.items() if unit and unit.power == 1}
    costs = [stated.get(each.role) for each in columns if each.dimension == MONEY]
    currency = costs[0] if all(map(money_in, costs)) else None
    table = scan_in_units(grid, header, columns, options, Units(currency=currency, format=2), time_units).table
    refuse(table.faults())
    return table, time_units


def read_costs(source: Source, group_by: Sequence[str] = (), options: TableOptions | None = None) -> CostTable:
    """A row names its item, or gives values of the `group_by` columns. A blank or * there stands for any."""
    keys = [Column(_NAME, required=False, synonyms=_NAME_HEADINGS)]
    keys += [Column(_key(column), required=False, chosen=(column,)) for column in group_by]
    fields = {name: field for name, field in Costs.model_fields.items() if name != "repair"}
    amounts = [own_column(name, field, 1) for name, field in fields.items()]
    table, time_units = _read(source, [*keys, *amounts, _REPAIR], options or TableOptions())
    table = _with_repair(table)
    if table.frame.empty:
        raise InputError(fault(table.place, "has no rows under its header"))
    rows: dict[tuple[str, ...], dict[tuple[str, ...], Costs]] = {}
    first_rows: dict[tuple[tuple[str, str], ...], int] = {}
    faults = []
    for row, cells in table.frame.astype(object).where(table.frame.notna(), None).to_dict("index").items():
        key = {each.role: cell.casefold() for each in keys if (cell := cells.pop(each.role, None)) not in (None, _ANY)}
        costs, wrong = check(Costs, {name: cell for name, cell in cells.items() if cell is not None})
        faults += [each.within(table.cell(row, str(each.keys[0]))) for each in wrong]
        if (first := first_rows.setdefault(tuple(key.items()), row)) != row:
            remedy = "keep one" if key else 'say which item each is for in a column "component", or see `group_by`'
            faults.append(fault(table.cell(row), f"is for the same items as row {first}; {remedy}"))
        elif costs:
            rows.setdefault(tuple(key), {})[tuple(key.values())] = costs
    refuse(faults)
    ordered = dict(sorted(rows.items(), key=lambda entry: (_NAME not in entry[0], -len(entry[0]))))
    return CostTable(table.place, ordered, table.headings, table.messages, time_units)

"""The cost table of a fleet, and which of its rows holds for which item."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, get_args

from pydantic import BeforeValidator

from ...core.errors import InputError
from ...core.values import NonNegative, Positive, Value
from ...core.wording import quoted, refuse
from ...estimation.fitting.catalogue import Repair
from ..options import TableOptions
from ..tables.headers import Column
from ..tables.reader import Source, Table, read_table
from ..validation import check
from .clocks import factor_between
from .files.columns import unit_of

_NAME = "name"
_NAME_HEADINGS = ("component", "item", "group", "part", "unit", "asset", "equipment", "machine", "system", "tag", "id")
_ANY = "*"
# Its role is not "repair", or a heading such as "repairs" would be refused as a misspelling.
_REPAIR = Column("effect_of_repair", "keyword", required=False, synonyms=("on_failure", "repair"))
_REPAIR_WORDS = {"repair": "minimal", "replace": "new"} | {word: word for word in get_args(Repair)}


class Costs(Value):
    """`quantity` is the number of like items that a saving holds for, and `repair` what a failure does to one."""

    pm_cost: NonNegative
    failure_cost: NonNegative
    horizon: Positive | None = None
    current_interval: Positive | None = None
    quantity: Positive = 1
    repair: Annotated[Repair, BeforeValidator(lambda word: _REPAIR_WORDS.get(word.casefold(), word))] | None = None


@dataclass(frozen=True)
class CostTable:
    """`rows` holds the costs by the key columns that a row fills in (most first), and then by its values in them."""

    place: str
    rows: Mapping[tuple[str, ...], Mapping[tuple[str, ...], Costs]]
    headings: Mapping[str, str]
    notes: tuple[str, ...]

    @property
    def name_heading(self) -> str | None:
        return self.headings.get(_NAME)

    def in_unit(self, unit: str | None) -> "CostTable":
        """With the times under a heading such as "horizon (years)" in the unit of the records."""
        notes, factors = list(self.notes), {}
        for role in ("horizon", "current_interval"):
            if own := unit_of(heading := self.headings.get(role, "")):
                if unit is None:
                    unit = own
                    notes.append(f"The records state no unit of time; took it to be {own}, as in {self.place}")
                factors[role] = factor_between(own, unit, f"{self.place}, column {quoted(heading)}", notes)

        def converted(costs: Costs) -> Costs:
            times = {role: time * factor for role, factor in factors.items() if (time := getattr(costs, role))}
            return costs.model_copy(update=times) if times else costs

        rows = {keys: {key: converted(costs) for key, costs in some.items()} for keys, some in self.rows.items()}
        return replace(self, rows=rows, notes=tuple(notes))

    def strangers(self, names: Iterable[str]) -> list[str]:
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
    note = f"{table.place}: ignored the column {quoted(heading)}, which holds none of {', '.join(get_args(Repair))}"
    return replace(table, frame=frame.drop(columns="repair"), notes=(*table.notes, note))


def read_costs(source: Source, group_by: Sequence[str] = (), options: TableOptions | None = None) -> CostTable:
    """A row names its item, or gives values of the `group_by` columns. A blank or * there stands for any."""
    keys = [Column(_NAME, required=False, synonyms=_NAME_HEADINGS)]
    keys += [Column(_key(column), required=False, chosen=(column,)) for column in group_by]
    fields = {name: field for name, field in Costs.model_fields.items() if name != "repair"}
    amounts = [Column(name, "number", field.is_required()) for name, field in fields.items()]
    table = _with_repair(read_table(source, [*keys, *amounts, _REPAIR], options))
    if table.frame.empty:
        raise InputError(f"{table.place}: has no rows under its header")
    rows: dict[tuple[str, ...], dict[tuple[str, ...], Costs]] = {}
    first_rows: dict[tuple[tuple[str, str], ...], int] = {}
    faults = []
    for row, cells in table.frame.astype(object).where(table.frame.notna(), None).to_dict("index").items():
        key = {each.role: cell.casefold() for each in keys if (cell := cells.pop(each.role, None)) not in (None, _ANY)}
        costs, wrong = check(Costs, {name: cell for name, cell in cells.items() if cell is not None})
        faults += [f"{table.cell(row, str(fault.keys[0]))}: {fault.cause}" for fault in wrong]
        if (first := first_rows.setdefault(tuple(key.items()), row)) != row:
            remedy = "keep one" if key else 'say which item each is for in a column "component", or see --group-by'
            faults.append(f"{table.cell(row)}: is for the same items as row {first}; {remedy}")
        elif costs:
            rows.setdefault(tuple(key), {})[tuple(key.values())] = costs
    refuse(faults)
    ordered = dict(sorted(rows.items(), key=lambda entry: (_NAME not in entry[0], -len(entry[0]))))
    return CostTable(table.place, ordered, table.headings, table.notes)

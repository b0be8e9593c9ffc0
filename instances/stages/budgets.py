"""The stage that reads `yearly_budget`, where that is a table of years."""

from collections.abc import Mapping

from ...core.dimensions import MONEY
from ...core.errors import InputError
from ...core.messages import fault, warning
from ...core.wording import quoted, refuse
from ..items import ItemSource, read_columns
from ..tables.headers import Column
from .draft import Draft

YEARLY_BUDGET = ("limits", "yearly_budget")
_COLUMNS = (Column("year", "number"), Column("yearly_budget", "number", synonyms=("budget", "amount"), dimension=MONEY))


def with_yearly_budget(draft: Draft) -> Draft:
    given = draft.value(YEARLY_BUDGET)
    is_path = isinstance(given, str) and any(letter.isalpha() for letter in given) and given != "inf"
    if not (is_path or (isinstance(given, Mapping) and "table" in given)) or draft.format < 3:
        return draft
    try:
        source = ItemSource.of(given, ".".join(YEARLY_BUDGET), draft.folder, draft.table_options, draft.place)
        table, others = read_columns(source, _COLUMNS, draft.units())
        repeated = table.frame.index[table.frame["year"].duplicated()] if "year" in table.frame else ()
        refuse([*table.faults(), *(fault(table.cell(row, "year"), "repeats an earlier year") for row in repeated)])
    except InputError as error:
        return draft.telling(*error.messages).settling(YEARLY_BUDGET)
    years = {f"{year:g}": row for row, year in table.frame["year"].items()}
    amounts = {year: float(table.frame.at[row, "yearly_budget"]) for year, row in years.items()}
    draft = draft.with_key(YEARLY_BUDGET, amounts or float("inf"))
    draft = draft.placing({(*YEARLY_BUDGET, year): table.cell(row, "yearly_budget") for year, row in years.items()})
    unused = [warning(table.place, f"no plan uses the column {quoted(heading)}") for heading in others]
    empty = [] if years else [warning(table.place, "has no rows under its header, so no year has a budget")]
    return draft.telling(*table.messages, *unused, *empty)

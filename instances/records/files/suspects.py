"""Unused columns that could play a role which no other plays. They are judged by their cells, not by their headings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....core.units import conversion
from ....core.values import Array
from ...tables.contents import Contents, are_years, sampled
from ...tables.dates import dates_in_numbers
from ...tables.grids import Grid
from ...tables.headers import unit_in
from ...tables.reader import Table
from ...tables.stated_units import money_in, share_in, stated_unit, time_unit_in
from .bare_lists import is_number
from .columns import unit_of

_MOST_CODES = 6
_MOST_COMPONENTS = 12
_USUAL_COUNT_IN_A_LOG = 10
"""A row of a log mostly holds fewer failures than this, and a column of costs or minutes mostly more."""


class Role(NamedTuple):
    """What a column may hold, and the headings to name by role for it to be read so. Its codes may need naming too."""

    meaning: str
    columns: Mapping[str, str]
    has_codes: bool = False


class Suspect(NamedTuple):
    heading: str
    roles: list[Role]


@dataclass(frozen=True)
class _Known:
    """A sample of the rows as they were read. `events` has a column of truth values for each role of a code."""

    frame: pd.DataFrame
    events: pd.DataFrame
    codes: pd.Series
    headings: Mapping[str, str]
    all_fail: bool

    @property
    def is_dated(self) -> bool:
        return bool(self.frame["time"].dtype.kind == "M")

    @cached_property
    def ends(self) -> pd.Series:
        return self.events[["end", "censored", "retired"]].any(axis=1)

    @cached_property
    def has_upkeep(self) -> bool:
        return bool(self.events[["pm", "replacement", "start"]].any(axis=None))

    @cached_property
    def is_log(self) -> bool:
        repeats_units = "unit" in self.frame and self.frame["unit"].duplicated().any() and "entry" not in self.frame
        return self.has_upkeep or repeats_units or (self.is_dated and "installed" not in self.frame)

    def lacks(self, *roles: str) -> bool:
        return not self.headings.keys() & set(roles)


def suspects_in(
    grid: Grid, unused: Mapping[int, str], table: Table, events: pd.DataFrame, codes: pd.Series, all_fail: bool
) -> list[Suspect]:
    """`all_fail` says that nothing in the file or the options tells failures from survivors."""
    rows = sampled(table.frame.index.to_numpy())
    if not unused or not len(rows):
        return []
    known = _Known(table.frame.loc[rows], events.loc[rows], codes[rows], table.headings, all_fail)
    found = []
    for position, heading in unused.items():
        column = Contents.of(grid, position, rows - grid.first_row)
        tests = (_as_counts, _as_ages, _as_installation, _as_labels)
        if column.texts and (roles := [role for test in tests for role in test(column, heading, known)]):
            found.append(Suspect(heading, roles))
    return found


def _measures_something_else(heading: str) -> bool:
    unit = stated_unit(heading)
    return bool(money_in(unit, known_only=True) or share_in(unit) or "°" in heading)


def _as_counts(column: Contents, heading: str, known: _Known) -> Iterator[Role]:
    if column.numbers is None or not column.is_whole or not column.values.any():
        return
    if column.is_years or column.is_numbering or column.is_code:
        return
    if _measures_something_else(heading) or time_unit_in(unit_in(heading)):
        return
    of_failures = np.nan_to_num(column.numbers[known.events["failure"]], nan=1)
    are_counts = known.lacks("count", "failures") and (column.values != 1).any()
    if known.is_log:
        if are_counts and (of_failures != 1).any() and np.median(of_failures) < _USUAL_COUNT_IN_A_LOG:
            yield Role("the failures in each row", {"count": heading})
        return
    event_is_number = "event" in known.headings and all(map(is_number, known.codes.unique()))
    may_be_survivors = known.lacks("survivors", "inspected") and (event_is_number or not known.ends.any())
    if are_counts and not (may_be_survivors and event_is_number and (of_failures == 0).any()):
        yield Role("the number of items in each row", {"count": heading})
    if may_be_survivors:
        failures = {"failures": known.headings["event"]} if event_is_number and known.lacks("count") else {}
        yield Role("the survivors at each age", {**failures, "survivors": heading})


def _as_ages(column: Contents, heading: str, known: _Known) -> Iterator[Role]:
    if column.numbers is None or known.is_dated or known.has_upkeep or _measures_something_else(heading):
        return
    if column.is_years or column.is_numbering or column.values.min() < 0 or not column.values.any():
        return
    own = unit_of(heading)
    of_time = unit_of(known.headings["time"])
    ages: Array = column.numbers * ((conversion(own, of_time) if own and of_time else None) or 1.0)
    times = known.frame["time"].to_numpy()
    if (ages > times).any() or not (ages < times).any():
        return
    if known.lacks("entry"):
        yield Role("the ages at which observation began", {"entry": heading})
        on_edges = np.isin(ages[ages > 0], times).mean() >= 0.5  # as the starts of intervals between inspections are
    else:
        on_edges = not (ages < known.frame["entry"].to_numpy()).any()
    if on_edges and known.lacks("earliest", "inspected"):
        yield Role("the ages after which the failures came", {"earliest": heading})


def _as_installation(column: Contents, heading: str, known: _Known) -> Iterator[Role]:
    if not known.lacks("installed"):
        return
    times = known.frame["time"].to_numpy()
    starts: np.ndarray | None
    if not known.is_dated:
        starts = column.numbers if column.is_years and are_years(times) else None
    elif column.numbers is None:
        starts = column.dates
    elif column.is_years:
        starts = (column.numbers - 1970).astype("datetime64[Y]")
    else:
        starts = (dates_in_numbers(column.numbers, "date") or [None])[0]
    if starts is None or (starts > times).any() or not (starts < times).any():
        return
    if "unit" not in known.frame or (pd.Series(starts).groupby(known.frame["unit"].to_numpy()).nunique() <= 1).all():
        yield Role("when each unit was new", {"installed": heading})


def _as_labels(column: Contents, heading: str, known: _Known) -> Iterator[Role]:
    labels = pd.Series(column.cells, known.frame.index).astype(str)
    count = labels.nunique()
    if not 1 < count < len(labels) or (column.numbers is not None and not column.is_whole):
        return
    is_text = column.numbers is None and column.dates is None
    if known.all_fail and is_text and count <= _MOST_CODES:
        yield Role("what tells failures from survivors", {"event": heading}, has_codes=True)
    if column.has_blanks or column.is_years or column.dates is not None:
        return
    is_of_lives = not known.lacks("failures", "entry", "earliest", "count") and not (
        known.is_log or known.events["end"].any()
    )
    if known.lacks("unit") and not is_of_lives and _parts_histories(labels, known):
        yield Role("the unit of each row", {"unit": heading})
    if known.lacks("component") and known.is_log and count <= _MOST_COMPONENTS and _parts_units(labels, known, is_text):
        yield Role("the component of each row", {"component": heading})


def _parts_histories(labels: pd.Series, known: _Known) -> bool:
    """Whether the rows of each label could be the history of one unit."""
    times = known.frame["time"]
    if not known.ends.any():
        in_order = times.groupby(labels).is_monotonic_increasing.all() and not times.is_monotonic_increasing
        return bool(in_order or (known.is_log and 2 * labels.nunique() <= len(labels)))
    ends = known.ends.groupby(labels).sum()
    starts = known.events["start"].groupby(labels).sum()
    ends_last = times.where(known.ends).groupby(labels).max() >= times.groupby(labels).max()
    return bool((ends <= starts + 1).all() and ends_last.mean() > 0.5)


def _parts_units(labels: pd.Series, known: _Known, is_text: bool) -> bool:
    """Whether a unit has an end for each label, or replacements of more than one."""
    units = known.frame["unit"].fillna("") if "unit" in known.frame else pd.Series("", labels.index)
    telling = known.ends | (known.events["replacement"] & is_text)
    return bool((labels[telling].groupby(units[telling]).nunique() > 1).any())

"""Dates of installation, which may come as a spreadsheet's day numbers or as bare years."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.messages import note, routine, warning
from ....core.units import SECONDS
from ....core.wording import quoted
from ...tables.contents import YEARS
from ...tables.dates import dates_in_numbers
from ...tables.reader import Table
from .columns import unit_of

_EPOCH_YEAR = 1970
_LEAST_YEAR_OF_FAILURE = 1950
_POSSIBLE_YEARS = (1700, 2200)


def of_years(years: pd.Series | np.ndarray | float) -> np.ndarray:
    """As dates in which every year is equally long, so that their differences stay whole."""
    return np.datetime64(0, "us") + np.round((np.asarray(years) - _EPOCH_YEAR) * SECONDS["years"] * 1e6).astype(
        "timedelta64[us]"
    )


def with_installation(table: Table, is_named: bool) -> tuple[Table, bool]:
    """With `installed` and `time` both as dates, or else without `installed`; and whether they were bare years."""
    frame = table.frame
    if frame.empty:
        return table, False
    heading = table.headings.get("time", "")
    is_dated = frame["time"].dtype.kind == "M"
    in_years = not is_dated and _are_mostly_years(frame["time"]) and unit_of(heading) in (None, "years")
    if "installed" not in frame:
        if (
            in_years
            and len(frame) > 2
            and frame["time"].min() >= _LEAST_YEAR_OF_FAILURE
            and not (frame["time"] % 1 > 0).any()
        ):
            text = (
                f'took the times under {quoted(heading)} as ages. If they are calendar years, add a column "installed"'
            )
            table = table.telling(warning(table.place, text))
        return table, False
    place = f"{table.place}, column {quoted(table.headings['installed'])}"
    installed = frame["installed"].to_numpy()
    holds_years = installed.dtype.kind != "M" and _are_mostly_years(frame["installed"])
    if holds_years and (in_years or is_dated):
        table = _without_impossible_years(table, ["installed", "time"] if in_years else ["installed"])
        frame = table.frame
        if in_years:
            years = {role: of_years(frame[role]) for role in ("time", "installed")}
            text = f"took it and {quoted(heading)} as calendar years, and the age as their difference"
            return replace(table, frame=frame.assign(**years)).telling(note(place, text)), True
        january = (np.floor(frame["installed"].to_numpy()) - _EPOCH_YEAR).astype("datetime64[Y]")
        table = replace(table, frame=frame.assign(installed=january.astype("datetime64[us]")))
        return table.telling(warning(place, "holds bare years, so each unit is taken as new on 1 January")), False
    dates = {role: _as_dates(frame[role].to_numpy()) for role in ("time", "installed")}
    if all(each is not None for each in dates.values()) and (is_dated or unit_of(heading) is None):
        if any(frame[role].dtype.kind != "M" for role in dates):
            table = table.telling(routine(place, f"read its numbers, and any under {quoted(heading)}, as dates"))
        return replace(table, frame=frame.assign(**dates)), False
    headings = {role: each for role, each in table.headings.items() if role != "installed" or is_named}
    problems = {role: causes for role, causes in table.problems.items() if role != "installed"}
    table = replace(table, frame=frame.drop(columns="installed"), headings=headings, problems=problems)
    if is_dated or is_named:
        cause = "holds no dates" if is_dated else f"goes with dates or years, and {quoted(heading)} holds ages"
        return table.telling(warning(place, f"is not used, since it {cause}")), False
    if installed.dtype.kind != "M" and not holds_years and _precede(frame["installed"], frame["time"]):
        text = (
            f"is not used, and the times under {quoted(heading)} are taken as ages. If both are readings of one meter "
            "or counts of days, put their difference in place of the two"
        )
        return table.telling(warning(place, text)), False
    return table.telling(routine(place, "is not used, since the times are ages already")), False


def _are_mostly_years(numbers: pd.Series) -> bool:
    return bool(2 * numbers.between(*YEARS).sum() > numbers.count())


def _precede(starts: pd.Series, times: pd.Series) -> bool:
    return bool((starts > 0).any() and (starts <= times).sum() > 3 * (starts > times).sum())


def _without_impossible_years(table: Table, roles: list[str]) -> Table:
    """A 0 for an unknown year, or a mistyped one, is a fault of its row."""
    frame = table.frame
    problems = dict(table.problems)
    for role in roles:
        is_wrong = frame[role].notna() & ~frame[role].between(*_POSSIBLE_YEARS)
        causes = frame[role][is_wrong].map("{:g} is not a year like the others".format).astype(object)
        problems[role] = pd.concat([problems.get(role, causes[:0]), causes])
        frame = frame.assign(**{role: frame[role].mask(is_wrong)})
    return replace(table, frame=frame, problems=problems)


def _as_dates(values: np.ndarray) -> np.ndarray | None:
    if values.dtype.kind == "M":
        return values
    if np.isnan(values).all():
        return None
    return (dates_in_numbers(values, "date") or [None])[0]

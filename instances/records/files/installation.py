"""Dates of installation, which may come as a spreadsheet's day numbers or as bare years."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.messages import note, routine, warning
from ....core.units import SECONDS
from ....core.wording import quoted
from ...tables.contents import are_years
from ...tables.dates import dates_in_numbers
from ...tables.reader import Table
from .columns import unit_of

_EPOCH_YEAR = 1970
_LEAST_YEAR_OF_FAILURE = 1950


def of_years(years: pd.Series | np.ndarray | float) -> np.ndarray:
    """As dates in which every year is equally long, so that their differences stay whole."""
    return np.datetime64(0, "us") + np.round((np.asarray(years) - _EPOCH_YEAR) * SECONDS["years"] * 1e6).astype(
        "timedelta64[us]"
    )


def with_installation(table: Table, is_named: bool) -> tuple[Table, bool]:
    """With `installed` and `time` both as dates, or else without `installed`; and whether they were bare years."""
    frame = table.frame
    heading = table.headings.get("time", "")
    is_dated = frame["time"].dtype.kind == "M"
    in_years = not is_dated and are_years(frame["time"].to_numpy()) and unit_of(heading) in (None, "years")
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
    if installed.dtype.kind != "M" and are_years(installed):
        if in_years:
            table = replace(table, frame=frame.assign(time=of_years(frame["time"]), installed=of_years(installed)))
            return table.telling(
                note(place, f"took it and {quoted(heading)} as calendar years, and the age as their difference")
            ), True
        if is_dated:
            january = (np.floor(installed) - _EPOCH_YEAR).astype("datetime64[Y]").astype("datetime64[us]")
            table = replace(table, frame=frame.assign(installed=january))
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
    return table.telling(routine(place, "is not used, since the times are ages already")), False


def _as_dates(values: np.ndarray) -> np.ndarray | None:
    if values.dtype.kind == "M":
        return values
    if np.isnan(values).all():
        return None
    return (dates_in_numbers(values, "date") or [None])[0]

"""From the rows of a log to each unit's history in ages, within the window of observation."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.messages import routine
from ...core.spelling import option
from ...estimation.data.records import Event, EventLog
from .. import limits
from .clocks import Clock
from .files.columns import covariate_role
from .files.event_codes import CENSORED, SEEN
from .ledger import Ledger
from .windows import by_window, without_gaps


def event_logs(rows: pd.DataFrame, clock: Clock, ledger: Ledger, covariates: Sequence[str]) -> dict[str, EventLog]:
    """`rows` has `name`, `unit`, `time`, `event`, and a `history` number that rises with name and unit."""
    rows = rows.assign(event=rows["event"].replace(CENSORED, int(Event.END)))
    named = (rows["unit"] != "").groupby(rows["part"]).transform("any")
    rows = ledger.without(
        rows, named & (rows["unit"] == ""), "no unit", f"name it (see {option('column', unit='HEADER')})"
    )
    rows = rows.iloc[np.lexsort((rows["event"], rows["time"], rows["history"]))]
    if "count" in rows and rows["count"].sum() > limits.ROWS:
        raise InputError(f"The counts in the log add up to more than the limit of {limits.ROWS:,} events")
    rows = _until_retired(rows, ledger)
    rows, gaps = without_gaps(_once_each(rows, ledger), ledger)
    rows = _consistent(rows, ledger)
    units = _units(rows, clock, ledger)
    rows = _from_new(rows, units, clock, ledger)
    rows, units = _within_window(rows, units, clock, ledger)
    _remark(rows, ledger)
    events = _with_bounds(rows, units, clock)
    if len(gaps := gaps[gaps["history"].isin(units.index)]):
        ages = {edge: (gaps[edge] - _of_unit(units["new"], gaps)) / clock.step for edge in ("end", "start")}
        events, units = by_window(events, units, gaps.assign(**ages), ledger)
    return _split(events, units, covariates)


def _time_of(rows: pd.DataFrame, event: int) -> pd.Series:
    """By history, the first time of an event."""
    return rows["time"].where(rows["event"] == event).groupby(rows["history"]).min()


def _of_unit(values: pd.Series, rows: pd.DataFrame) -> np.ndarray:
    return values.reindex(rows["history"]).to_numpy()


def _repeats_instant(rows: pd.DataFrame) -> pd.Series:
    return (rows["history"].diff() == 0) & (rows["time"].diff() == 0)


def _until_retired(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """With the time at which each row's unit was `retired`, if it was."""
    if "retired" not in rows:
        return rows
    is_retirement = rows["retired"].eq(True) & (rows["event"] == Event.END)
    rows = rows.assign(retired=rows["time"].where(is_retirement).groupby(rows["history"]).transform("min"))
    starts_again = (rows["event"] == Event.START) & (rows["time"] >= rows["retired"])
    remedy = "call the retirement a replacement if a new unit took its place, or an end if the same one came back"
    return ledger.without(rows, starts_again, "a start after its unit was retired", remedy)


def _once_each(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Two work orders for one PM must not take its effect off the age twice."""
    again = _repeats_instant(rows) & (rows["event"].diff() == 0) & ~rows["event"].isin([Event.FAILURE, SEEN])
    ledger.leave_out(
        again.sum(), "row", "Merged {} that repeat a unit's PM, replacement, start or end at the same instant"
    )
    return rows[~again]


def _consistent(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    late = rows["time"] > _of_unit(_time_of(rows, Event.END), rows)
    remedy = (
        f"correct it, give {option('layout', 'lifetimes')} if each row is a life of its own or "
        f"{option('layout', 'gaps')} if times add up"
    )
    seen = rows["event"] == SEEN
    rows = ledger.without(rows[~(late & seen)], late[~(late & seen)], "an event after its unit's end", remedy)
    again = (rows["event"] == Event.START) & (rows["time"] > _of_unit(_time_of(rows, Event.START), rows))
    return ledger.without(
        rows,
        again,
        "a second start of its unit",
        "end the earlier window first, or call it a replacement if the unit was made new",
    )


def _units(rows: pd.DataFrame, clock: Clock, ledger: Ledger) -> pd.DataFrame:
    """By history: when the unit was `new`, whether that is `assumed`, and the span that was observed."""
    covariates = [column for column in rows if column.startswith(covariate_role(""))]
    units = rows.drop_duplicates("history").set_index("history")[["name", "unit", "time", "event", *covariates]]
    start = _time_of(rows, Event.START)
    end = _time_of(rows, Event.END)
    stated = pd.Series(clock.new_at if clock.dated else 0.0, units.index)
    if "installed" in rows:
        stated = rows.groupby("history")["installed"].min().fillna(stated)
    starts_new = units["event"] == Event.START
    new = stated.fillna(units["time"].where(starts_new, np.fmin(units["time"], clock.observed_from)))
    units = units.assign(
        new=new,
        assumed=stated.isna() & ~starts_new,
        begin=np.fmax(np.fmax(new, start), clock.observed_from),
        end=np.fmin(end, clock.observed_to),
        last=rows.groupby("history")["time"].max(),
        seen=_time_of(rows, SEEN).notna(),
        retired=units.index.isin(rows["history"][rows["retired"].notna()] if "retired" in rows else [])
        & ~(end > clock.observed_to),
    )
    if clock.dated:
        _tell_origins(units, (stated.isna() & starts_new).sum(), clock, ledger)
    return units


def _tell_origins(units: pd.DataFrame, started: int, clock: Clock, ledger: Ledger) -> None:
    at_first_row = units["assumed"] & (units["new"] == units["time"])
    replaced = at_first_row & (units["event"] == Event.REPLACEMENT)
    advice = '; if not, give `new_at`, or a column "installed"'
    ledger.messages.append(routine("", f"Turned dates into ages in {clock.unit}; `time_unit` chooses another unit"))
    ledger.tell(started, "unit", "Took {} as new at their start" + advice)
    ledger.tell(replaced.sum(), "unit", "Counted the ages of {} from a first row that is a replacement")
    ledger.tell((at_first_row & ~replaced).sum(), "unit", "Took {} as new at their first row" + advice)
    ledger.tell((units["assumed"] & ~at_first_row).sum(), "unit", "Took {} as new at `observed_from`" + advice)


def _from_new(rows: pd.DataFrame, units: pd.DataFrame, clock: Clock, ledger: Ledger) -> pd.DataFrame:
    early = "a date before its unit was new" if clock.dated else "a negative time"
    rows = ledger.without(rows, rows["time"] < _of_unit(units["new"], rows), early)
    at_zero = (rows["event"] == Event.FAILURE) & (rows["time"] == _of_unit(units["new"], rows))
    marks_start = at_zero & _of_unit(units["assumed"], rows)
    ledger.leave_out(
        marks_start.sum(), "failure", "Left out {} at the instant that a unit's history starts, the age being unknown"
    )
    return ledger.without(rows[~marks_start], at_zero[~marks_start], "a failure at age zero")


def _within_window(
    rows: pd.DataFrame, units: pd.DataFrame, clock: Clock, ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Only failures, PMs and replacements, of the units that were observed for some time."""
    observed = units["end"].fillna(units["last"]) > units["begin"]
    ledger.tell((~observed).sum(), "unit", "Left out {} observed for no length of time")
    ledger.set_aside += int((~_of_unit(observed, rows) & (rows["event"] != SEEN)).sum())
    open_ended = (observed & units["end"].isna()).sum()
    ledger.tell(open_ended, "unit", "Took {} with no end as observed up to their last row; `observed_to` sets an end")
    rows = rows[_of_unit(observed, rows) & ~rows["event"].isin([Event.START, Event.END, SEEN])]
    late = rows["time"] > clock.observed_to
    early = rows["time"] < _of_unit(units["begin"], rows)
    if late.any():
        ledger.leave_out(late.sum(), "event", f"Left out {{}} after {clock.show(clock.observed_to)}")
    ledger.tell(early.sum(), "event", "Used {} from before observation began only to set ages")
    return rows[~late], units[observed]


def _remark(rows: pd.DataFrame, ledger: Ledger) -> None:
    after_failure = _repeats_instant(rows) & (rows["event"].shift() == Event.FAILURE)
    tied = after_failure & (rows["event"] == Event.FAILURE)
    ledger.tell((after_failure & ~tied).sum(), "failure", "Put {} before a PM or replacement at the same instant")
    ledger.tell(tied.sum(), "failure", "Counted {} at the same instant as another of the same unit")


def _with_bounds(rows: pd.DataFrame, units: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """The events in ages, in order, with a START for a late beginning and an END where one is known."""
    starts = units["begin"][units["begin"] > units["new"]].rename("time").reset_index().assign(event=Event.START)
    ends = (
        units["end"]
        .fillna(units["last"].where(units["seen"]))
        .dropna()
        .rename("time")
        .reset_index()
        .assign(event=Event.END)
    )
    if "count" in rows:
        rows = rows.iloc[
            np.repeat(np.arange(len(rows)), rows["count"].where(rows["event"] == Event.FAILURE, 1).astype(int))
        ]
    early = rows["time"] < _of_unit(units["begin"], rows)
    rows = rows[rows.columns.intersection(["history", "time", "event", "mode"])]
    events = pd.concat([rows[early], starts, rows[~early], ends]).sort_values("history", kind="stable")
    return events.assign(time=(events["time"] - _of_unit(units["new"], events)) / clock.step)


def _split(events: pd.DataFrame, units: pd.DataFrame, covariates: Sequence[str]) -> dict[str, EventLog]:
    unit = np.searchsorted(units.index, events["history"])
    time = events["time"].to_numpy(dtype=float)
    event = events["event"].to_numpy(dtype=np.int8)
    names = units["name"].tolist()
    unit_names = units["unit"].tolist()
    modes = events["mode"].to_numpy(dtype=object) if "mode" in events else None
    values = {name: units[covariate_role(name)].to_numpy() for name in covariates}
    retired = units["retired"].to_numpy(dtype=bool)
    firsts = [*np.flatnonzero(~units["name"].duplicated()), len(units)]
    cuts = np.searchsorted(unit, firsts)
    return {
        names[first]: EventLog(
            tuple(name or "1" for name in unit_names[first:after]),
            unit[low:high] - first,
            time[low:high],
            event[low:high],
            None if modes is None else modes[low:high],
            {name: column[first:after] for name, column in values.items()},
            retired=retired[first:after] if retired.any() else None,
        )
        for first, after, low, high in zip(firsts, firsts[1:], cuts, cuts[1:], strict=False)
    }

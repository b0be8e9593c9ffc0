"""From the rows of a lifetime table to lifetimes, within the window of observation."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.spelling import option
from ...estimation.data.records import Event, Lifetimes
from .clocks import Clock
from .files.columns import covariate_role
from .files.event_codes import CENSORED
from .ledger import Ledger


def lifetime_tables(
    rows: pd.DataFrame, clock: Clock, ledger: Ledger, covariates: Sequence[str]
) -> dict[str, Lifetimes]:
    used = ["name", "history", "file", "row", "unit", "time", "event", "entry", "count", "earliest", "installed"]
    rows = rows.reindex(
        columns=[*used, "retired", *map(covariate_role, covariates), *rows.columns.intersection(["mode"])]
    )
    rows = rows.fillna({"entry": 0.0, "count": 1.0, "installed": clock.new_at if clock.dated else 0.0})
    rows = ledger.without(rows, rows["installed"].isna(), "a date but no date of installation", "give one, or `new_at`")
    ends_a_life = rows["event"].isin([Event.FAILURE, Event.REPLACEMENT, Event.END, CENSORED])
    rows = ledger.without(
        rows, ~ends_a_life, "a PM or a start, which only a log can hold", f"give {option('layout', 'log')}"
    )
    ledger.tell((rows["event"] == Event.REPLACEMENT).sum(), "replacement", "Took {} as censoring a life")
    rows = _within_window(_consistent(rows, clock, ledger), clock, ledger)
    columns = {role: rows[role].to_numpy(dtype=float) for role in ("time", "entry", "count", "earliest")}
    failed = (rows["event"] == Event.FAILURE).to_numpy()
    named = (rows["unit"] != "").to_numpy()
    labels = np.where(named, rows["unit"].to_numpy(), rows["row"].to_numpy()) if named.any() else rows["row"].to_numpy()
    modes = rows["mode"].to_numpy(dtype=object) if "mode" in rows else None
    retired = _out_of_service(rows, named)
    values = {name: rows[covariate_role(name)].to_numpy() for name in covariates}
    binned = failed & (columns["earliest"] < columns["time"])
    earliest = np.where(binned, np.fmax(columns["earliest"], columns["entry"]), columns["time"])
    has_bins = binned.any()
    has_retired = retired.any()
    return {
        str(name): Lifetimes(
            columns["time"][at],
            failed[at],
            columns["entry"][at],
            columns["count"][at],
            earliest[at] if has_bins and binned[at].any() else None,
            mode=None if modes is None else modes[at],
            covariates={heading: column[at] for heading, column in values.items()},
            labels=labels[at],
            retired=retired[at] if has_retired else None,
        )
        for name, at in rows.groupby("name", observed=True).indices.items()
    }


def _out_of_service(rows: pd.DataFrame, named: np.ndarray) -> np.ndarray:
    """The survivors that were replaced or retired, and those whose life goes on in a later row of their unit."""
    gone = (rows["event"] == Event.REPLACEMENT) | rows["retired"].eq(True)
    if named.any() and rows["entry"].any():
        gone |= named & (rows["entry"].groupby(rows["history"]).transform("max") >= rows["time"])
    return gone.to_numpy()


def _consistent(rows: pd.DataFrame, clock: Clock, ledger: Ledger) -> pd.DataFrame:
    rows = rows.assign(time=(rows["time"] - rows["installed"]) / clock.step)
    early = "a date before its unit was installed" if clock.dated else "a negative time"
    rows = ledger.without(rows, (rows[["time", "entry", "earliest"]] < 0).any(axis=1), early)
    rows = ledger.without(rows, (rows["event"] == Event.FAILURE) & (rows["time"] == 0), "a failure at age zero")
    rows = ledger.without(rows, rows["entry"] > rows["time"], "an entry later than its time")
    return ledger.without(rows, rows["earliest"] > rows["time"], "an earliest time that is later than its time")


def _within_window(rows: pd.DataFrame, clock: Clock, ledger: Ledger) -> pd.DataFrame:
    first, last = ((moment - rows["installed"]) / clock.step for moment in (clock.observed_from, clock.observed_to))
    outlasts = rows["time"] > last
    ledger.tell(outlasts.sum(), "row", "Censored {} at the end of the window")
    rows = rows.assign(
        entry=np.fmax(rows["entry"], first),
        time=np.fmin(rows["time"], last),
        event=rows["event"].mask(outlasts, CENSORED),
        retired=rows["retired"].eq(True) & ~outlasts,
    )
    unseen = (rows["time"] < rows["entry"]) | ((rows["time"] == rows["entry"]) & (rows["event"] != Event.FAILURE))
    ledger.leave_out(unseen.sum(), "row", "Left out {} observed for no length of time")
    return rows[~unseen]

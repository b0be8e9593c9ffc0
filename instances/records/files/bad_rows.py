"""The rows of a file of records that are not used: those to ignore, those that cannot be read, and duplicates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.messages import Message, Severity, fault, note, warning
from ....core.spelling import option
from ....core.wording import counted, listed, quoted, refuse, rows_named
from ...options import RecordOptions
from ...tables.cells import Distinct
from ...tables.grids import Grid
from ...tables.reader import WHOLE_ROW, Table
from . import censoring
from .bare_lists import is_number
from .columns import counts_what
from .event_codes import EVENTS, looks_like_events


def usable_rows(
    table: Table,
    codes: pd.Series,
    roles: Mapping[str, list[str]],
    times: pd.Series,
    options: RecordOptions,
    messages: list[Message],
) -> pd.DataFrame:
    """Without the rows to ignore, and, if allowed, those that cannot be read. Otherwise those are all refused."""
    ignored = codes.isin([code for code in roles if "ignore" in roles[code]])
    if ignored.any():
        tally = listed([f"{quoted(code)} ({count:,})" for code, count in codes[ignored].value_counts().items()], 12)
        messages.append(note(table.place, f"set aside {counted(ignored.sum(), 'row')} with a code to ignore: {tally}"))
    frame = table.frame[~ignored]
    problems = {role: causes[causes.index.isin(frame.index)] for role, causes in table.problems.items()}
    unknown = codes[codes.isin([code for code in roles if not roles[code]])]
    unknown = unknown[~unknown.index.isin(problems.get(WHOLE_ROW, unknown[:0]).index)]
    for survivors in frame.columns.intersection(["running", "open"]):
        unknown = unknown[~frame[survivors][unknown.index]]
    faults = replace(table, problems=problems).faults()
    ageless = times.index[censoring.is_open(times)].intersection(problems.get("time", times[:0]).index)
    dated = frame["time"].dtype.kind == "M"
    lasting = codes[ageless].isin([code for code in roles if "censored" in roles[code]]).any()
    unreadable = frame.index.isin(np.concatenate([[], *(causes.index for causes in problems.values())]))
    survives = codes[frame.index].isin([code for code in roles if {"censored", "retired", "end"} & {*roles[code]}])
    survives |= frame.index.isin(times.index) & ("earliest" in frame)
    # Without a few rows of any sort a fit is only less sure; without its survivors it is wrong.
    biases = (survives & unreadable).sum() > max(1, survives.sum() / 10) or (
        survives.any() and unreadable[survives].all()
    )
    if len(ageless) and (lasting or "installed" in frame or not (dated or "unit" in frame)):
        remedy = "say when the records end with `observed_to`" if dated else "give the age that each has reached"
        faults.append(fault(table.place, f"rows with no time may be survivors, which a fit needs; {remedy}"))
    elif biases and not options.skip_bad_rows:
        faults.append(fault(table.place, "correct such rows; many may be survivors, which a fit needs"))
    elif faults and not options.skip_bad_rows:
        faults.append(fault(table.place, "correct such rows, or set them aside with `skip_bad_rows=True`"))
    if len(unknown):
        faults += [_unknown_codes(table, unknown, with_remedy=not options.skip_bad_rows)]
        if not any(roles.values()) and "event" not in options.column and not looks_like_events(roles):
            faults.append(
                fault(
                    table.place,
                    f"if that column holds no events, say what it does hold, as with "
                    f"{option('column', component='HEADER')}, and what every row is with "
                    f"{option('file_event', ROLE='FILE')}",
                )
            )
    if not options.skip_bad_rows:
        refuse(faults)
    bad = unreadable | frame.index.isin(unknown.index)
    if bad.any():
        messages.append(note(table.place, f"set aside {counted(bad.sum(), 'row')} that could not be read:"))
        messages += [replace(each, severity=Severity.NOTE) for each in faults]
    if biases:
        lost = counted((survives & unreadable).sum(), "row")
        messages.append(
            warning(table.place, f"{lost} that were set aside may be survivors, so lives come out too short")
        )
    return frame[~bad]


def _unknown_codes(table: Table, unknown: pd.Series, with_remedy: bool) -> Message:
    first_rows = {code: row for row, code in unknown.drop_duplicates().items()}
    tally = [
        f"{quoted(code) if code else 'a blank'} ({counted(count, 'row')}, first row {first_rows[code]})"
        for code, count in unknown.value_counts().items()
    ]
    remedy = (
        f"; say what each is with {option('event', ROLE='VALUE')}, where ROLE is one of {', '.join(EVENTS)} or ignore"
    )
    if counts_what(table.headings["event"]) == "failures" and all(map(is_number, first_rows)):
        remedy += (
            f". If the column counts failures, give {option('column', failures='HEADER')}, and with it "
            f"{option('column', survivors='HEADER')}, "
            f"{option('column', inspected='HEADER')} or `population=N`"
        )
    elif table.frame["time"].dtype.kind == "M":
        remedy += f" ({option('event', ignore='*')} sets all others aside)"
    else:
        remedy += f". Name the survivors' codes first; {option('event', failure='*')} then takes all others as failures"
    place = f"{table.place}, column {quoted(table.headings['event'])}"
    return fault(place, f"unknown events {listed(tally, 12)}{remedy if with_remedy else ''}")


def without_duplicates(
    frame: pd.DataFrame, grid: Grid, dated: bool, options: RecordOptions, messages: list[Message]
) -> pd.DataFrame:
    """Rows count as duplicates only if every cell agrees, in the unused columns too."""
    is_work_orders = dated and ("installed" not in frame or "unit" in frame)
    drop = options.duplicates == "drop" or (options.duplicates is None and is_work_orders)
    if not drop and "unit" not in frame:
        return frame  # equal lifetimes are nothing to remark on
    alike = frame[frame["time"].duplicated(keep=False)]
    alike = alike[alike.duplicated(keep=False)]
    rows = alike.index.to_numpy() - grid.first_row
    width = grid.widths[rows].max(initial=0)
    whole = pd.DataFrame(
        {at: Distinct.of(grid.column(at, rows)).by_row() for at in range(width)}, alike.index, dtype=str
    )
    repeats = whole.index[whole.duplicated()]
    if len(repeats):
        what = f"{counted(len(repeats), 'duplicate row')} ({rows_named(repeats)})"
        if drop:
            messages.append(
                note(grid.place, f"dropped {what}; if they are separate events, give {option('duplicates', 'keep')}")
            )
        else:
            messages.append(
                note(
                    grid.place, f"kept {what} as separate events; if they are not, give {option('duplicates', 'drop')}"
                )
            )
    return frame.drop(repeats) if drop else frame

"""What happened in each row of a file of records."""

import re

import pandas as pd

from ....core.errors import InputError
from ....core.messages import Message, fault, note, routine, warning
from ....core.spelling import option
from ....core.wording import counted, listed, quoted
from ...options import RecordOptions
from ...tables.headers import folded
from ...tables.reader import Table
from .event_codes import BLANK, meanings, mode_meanings


def roles_of_rows(
    table: Table, stated: list[str], options: RecordOptions, messages: list[Message]
) -> tuple[pd.Series, dict[str, list[str]]]:
    """Each row's code, and the roles of each code."""
    frame = table.frame
    column = "event" if "event" in frame else "mode" if not stated and "failures" not in frame else None
    codes = frame[column].fillna(BLANK) if column in frame else pd.Series(BLANK, frame.index)
    if "event" in frame:
        roles = _event_roles(table, codes, options, messages)
    elif column in frame:
        roles = mode_meanings(list(codes.unique()), options.event)
        survivors = [quoted(code) if code else "a blank" for code in roles if {"censored", "retired"} & {*roles[code]}]
        messages.append(
            note(
                table.place,
                f"in {quoted(table.headings['mode'])}, took {listed(survivors) or 'nothing'} as survivors"
                + (f"; {option('column', mode='HEADER')} fits each mode" if "mode" not in options.column else ""),
            )
        )
    else:
        roles = {BLANK: _every_row(table, stated, messages)}
    if "marked" not in frame:
        return codes, roles
    messages.append(note(table.place, "took a time with + or > as a survivor, and one with < as failed by then"))
    marks = {"censored": ">", "left": "<"}
    return frame["marked"].map(marks).fillna(codes), roles | {mark: [role] for role, mark in marks.items()}


def _event_roles(
    table: Table, codes: pd.Series, options: RecordOptions, messages: list[Message]
) -> dict[str, list[str]]:
    heading = table.headings.get("event", "")
    roles, assumed = meanings(list(codes.unique()), heading, options.event)
    failing, lasting = ([code for code in roles if roles[code] == [role]] for role in ("failure", "censored"))
    if assumed and failing and lasting and not options.event and re.search("cens(?!ored)", folded(heading)):
        counts = [counted(codes.isin(each).sum(), "row") for each in (failing, lasting)]
        messages.append(
            warning(
                table.place,
                f"under {quoted(heading)} both conventions are in use. Took {assumed}, so {counts[0]} "
                f"failed ({option('event', failure=failing[0])} confirms it); "
                f"with {option('event', censored=failing[0], failure=lasting[0])}, {counts[1]} failed instead",
            )
        )
    elif assumed:
        messages.append(routine(table.place, f"took {assumed}; {option('event', ROLE='VALUE')} says otherwise"))
    if failing and "inspect" in folded(table.headings["time"]) and "earliest" not in table.frame and not options.layout:
        messages.append(
            warning(
                table.place,
                f"took each failure to have come at exactly its {quoted(table.headings['time'])}; "
                f"if it was only found then, give {option('event', left=failing[0])}",
            )
        )
    return roles


def _every_row(table: Table, stated: list[str], messages: list[Message]) -> list[str]:
    if not stated and table.frame["time"].dtype.kind == "M" and "installed" not in table.frame:
        raise InputError(
            fault(
                table.place,
                f"has no event column; name it with {option('column', event='HEADER')}, "
                f"or say what every row is with {option('file_event', ROLE='FILE')} (failure, pm, replacement)",
            )
        )
    if stated or not table.frame.columns.isin(["failures", "earliest", "marked"]).any():
        messages.append(
            note(table.place, f"took every row as {' and '.join(stated or ['a failure, having no event column'])}")
        )
    return stated or ["failure"]

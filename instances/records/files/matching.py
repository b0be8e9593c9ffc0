"""The rows that `where` keeps, and the groups that words in a description make."""

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.messages import Message, fault, note, warning
from ....core.spelling import option
from ....core.wording import counted, listed, quoted
from ....estimation.data.records import Event
from ...options import RecordOptions
from ...tables.reader import Table
from .columns import names_modes, shared_role
from .event_codes import CENSORED, SEEN


def selected(table: Table, options: RecordOptions, messages: list[Message]) -> pd.DataFrame:
    """The rows that have the values asked for."""
    frame = table.frame
    for name in [*options.group_by, *options.where]:
        if shared_role(name) not in frame:
            raise InputError(
                fault(table.place, f"has no column {quoted(name.partition('~')[0])} to group or select by")
            )
    for name, values in options.where.items():
        if name.endswith("~"):
            continue
        column = frame[shared_role(name)]
        wanted = {value.casefold() for value in values}
        keep = column.isin([value for value in column.dropna().unique() if value.casefold() in wanted])
        # A row with no component is about the whole unit.
        if "" in wanted or table.headings[shared_role(name)] == table.headings.get("component"):
            keep |= column.isna()
        others = listed([quoted(value) for value in column[~keep].dropna().unique()], 5) or "blank"
        if not keep.all():
            messages.append(
                note(table.place, f"left out {counted((~keep).sum(), 'row')} where {quoted(name)} is {others}")
            )
            if names_modes(name):
                messages.append(
                    warning(
                        table.place,
                        f"if {quoted(name)} holds modes of failure, the rows left out are this mode's "
                        f"survivors and its lives come out too short; give {option('column', mode='HEADER')} "
                        "in place of `where`",
                    )
                )
        frame = frame[keep]
    return frame


def _mentions(texts: pd.Series, phrase: str) -> pd.Series:
    """Whether each text holds the phrase, or one of its alternatives between bars, in any case."""
    wanted = [" ".join(each.casefold().split()) for each in phrase.split("|") if each.strip()]
    if not wanted:
        raise InputError('give the text to look for after the "~", as in Description~bucket')
    distinct = texts.dropna().unique()
    return texts.isin([text for text in distinct if any(each in " ".join(text.casefold().split()) for each in wanted)])


def matched(rows: pd.DataFrame, place: str, options: RecordOptions, messages: list[Message]) -> pd.DataFrame:
    """The rows whose text matches, once for each group that it matches."""
    for name, phrases in options.where.items():
        if name.endswith("~"):
            rows = _about(rows, name, "|".join(phrases), place, messages)
    for name in options.group_by:
        if "~" in name:
            words = dict.fromkeys(phrase.strip() for phrase in name.partition("~")[2].split(","))
            groups = [
                _about(rows, name, phrase, place, messages).assign(**{shared_role(name): phrase}) for phrase in words
            ]
            rows = pd.concat(groups, ignore_index=True)
    return rows


def _about(rows: pd.DataFrame, name: str, phrase: str, place: str, messages: list[Message]) -> pd.DataFrame:
    """The other rows of a log still show when their unit was in service, so its first and last stay, as SEEN."""
    found = _mentions(rows[shared_role(name)], phrase)
    heading = quoted(name.partition("~")[0])
    messages.append(
        note(place, f"{quoted(phrase)} is in the {heading} of {rows['row'][found].nunique():,} of its rows")
    )
    # A survivor, a start or an end with no text is about the whole unit; in a log, so is one with any text.
    bound = rows["event"].isin([Event.START, Event.END]) | (
        (rows["event"] == CENSORED) & rows[shared_role(name)].isna()
    )
    others = rows[~found & ~bound].sort_values("time")
    keys = [column for column in others if column in ("unit", "component") or column.startswith(shared_role(""))]
    owners = others[[key for key in keys if key != shared_role(name) and not key.endswith("~")]].assign(any=0)
    spans = others[~owners.duplicated() | ~owners.duplicated(keep="last")]
    return pd.concat([rows[found | bound], spans.assign(event=np.int8(SEEN))]).sort_index()

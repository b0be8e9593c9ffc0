"""A component for each mode of failure."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ...core.messages import Message, warning
from ...core.spelling import option
from ...core.wording import quoted
from ...estimation.data.modes import of_mode
from ...estimation.data.records import GROUP_JOINT, Event, EventLog, Lifetimes, Modes, Records
from ..options import RecordOptions
from .files.columns import names_modes, shared_role
from .files.event_codes import CENSORED, UNKNOWN_MODE, names_no_mode, says_survived
from .files.rows import RecordFile


def with_modes_apart(records: Records) -> Records:
    """A mode is named by itself, or after its component where there are several."""
    components: dict[str, EventLog | Lifetimes] = {}
    modes = {}
    messages = list(records.messages)
    groups = {name: records.groups[name] for name in records.refused}
    for whole, data in records.components.items():
        assert data.mode is not None
        failed = data.failed if isinstance(data, Lifetimes) else data.event == Event.FAILURE
        # A mode that only survivors carry gets a component too, which says that it has no failures.
        idle = set(data.mode[data.in_service]) if isinstance(data, Lifetimes) else set()
        found = sorted({*data.mode[failed], *(idle - {UNKNOWN_MODE, *names_no_mode(idle)})}) or [UNKNOWN_MODE]
        names = {(mode if len(records.groups) == 1 else whole + GROUP_JOINT + mode): mode for mode in found}
        components |= {name: of_mode(data, mode) for name, mode in names.items()}
        groups |= dict.fromkeys(names, records.groups[whole])
        modes[whole] = Modes(data, names)
        if UNKNOWN_MODE in data.mode[failed]:
            messages.append(
                warning(whole, f'the failures with no mode are fitted as a mode of their own, "{UNKNOWN_MODE}"')
            )
        if isinstance(data, Lifetimes) and data.earliest is not None and len(found) > 1:
            messages.append(
                warning(
                    whole,
                    "a failure within an interval counts for the other modes as a suspension at its start, "
                    "so their lives come out too short if the intervals are wide",
                )
            )
    return replace(records, components=components, groups=groups, modes=modes, messages=tuple(messages))


def modes_in_disguise(files: Sequence[RecordFile], options: RecordOptions) -> tuple[RecordOptions, list[Message]]:
    """Fitted apart, modes would lose each other's failures as suspensions. Gives the options to read with instead.

    A column holds modes if it is headed so and no survivor has one. With less to go on, there is only a warning.
    """
    roles = {shared_role(name): name for name in options.group_by if "~" not in name} | {"component": ""}
    for role, group in roles.items() if "mode" not in options.column else ():
        having = [file for file in files if role in file.rows]
        if not having:
            continue
        heading = having[0].headings.get(role, "")
        rows = pd.concat([file.rows for file in having])
        failed = rows["event"] == Event.FAILURE
        ended = rows["event"].isin([CENSORED, Event.END])
        marked = rows[role].isin(says_survived(rows[role].dropna().unique()))
        unnamed = (ended | marked).any() and (marked | rows[role].isna())[ended].all()
        if rows[role][failed & ~marked].nunique() < 2 and not marked.any():
            continue
        about = f"the column {quoted(heading)}"
        if heading and unnamed and (names_modes(heading) or (marked.any() and not ended.any())):
            column = {key: names for key, names in options.column.items() if key != role} | {"mode": (heading,)}
            changes = {"column": column, "group_by": tuple(name for name in options.group_by if name != group)}
            text = (
                f"{about} was read as with {option('column', mode='HEADER')}: each mode's failures are "
                "suspensions of the others"
            )
            return options.model_copy(update=changes), [warning(having[0].place, text)]
        if (names_modes(heading) and not ended.any()) or (unnamed and "unit" not in rows and heading):
            text = (
                f"{about} parts the rows into separate items; if it holds the modes in which one sort of item fails, "
                f"the lives come out too short, and {option('column', mode='HEADER')} is right instead"
            )
            return options, [warning(having[0].place, text)]
    return options, []

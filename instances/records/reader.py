"""Reading event logs and lifetime tables, from one file or several, into each component's records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.messages import Message, fault, note, notes_in
from ...core.spelling import option
from ...core.wording import counted, listed, quoted, refuse
from ...estimation.data.acceleration import Acceleration
from ...estimation.data.records import GROUP_JOINT, Event, EventLog, Group, Lifetimes, Records
from ..examples import locate_data
from ..options import RecordOptions
from ..tables.headers import same_heading
from ..tables.reader import Source
from .clocks import Clock, clock_of, factor_between
from .doubts import doubts_about
from .files.columns import covariate_role, shared_role, unit_of
from .files.event_codes import SEEN, UNKNOWN_MODE, unused_codes
from .files.rows import RecordFile, names_file, read_record_file
from .histories import event_logs
from .layouts import laid_out
from .ledger import Ledger
from .lifetimes import lifetime_tables
from .modes import modes_in_disguise, with_modes_apart
from .summary import reading_of

__all__ = ["RecordOptions", "read_records"]
_MANY_EARLIER_ROWS = 10


def read_records(sources: Source | Sequence[Source], options: RecordOptions | None = None) -> Records:
    """The records in files, bundled data (by name) or frames. A frame's `attrs["name"]` names it in messages."""
    options = options or RecordOptions()
    sources = [sources] if isinstance(sources, str | PathLike | pd.DataFrame) else sources
    files, records = _read(sources, options)
    doubts = doubts_about(files, records, options, lambda other: _read(sources, other)[1])
    return replace(records, doubts=tuple(doubts))


def _read(sources: Sequence[Source], options: RecordOptions) -> tuple[list[RecordFile], Records]:
    files = _read_files(sources, options)
    instead, messages = modes_in_disguise(files, options)
    if instead != options:
        options = instead
        files = _read_files(sources, options)
    set_aside = sum(file.set_aside for file in files)
    messages += [message for file in files for message in file.messages]
    for role, code in unused_codes((code for file in files for code in file.codes), options.event):
        messages.append(note("", f"No row has the code in {option('event', **{role: code})}"))
    if not (files := [file for file in files if (file.rows["event"] != SEEN).any()]):
        raise InputError(*notes_in(messages), "No rows are left to use")
    clock = clock_of(files, options)
    messages += [*clock.messages(), *_without_shared_units(files)]
    ledger = Ledger([file.place for file in files], options.skip_bad_rows, messages, set_aside)
    rows = _for_each_component(_joined(files, clock, ledger), options, ledger)
    rows = _identified(rows, options, ledger)
    is_work_orders = "installed" not in rows or (rows["unit"] != "").all()
    if clock.dated and len(files) > 1 and is_work_orders and options.duplicates != "keep":
        rows = _without_overlap(rows, ledger)
    groups = _groups(rows, options)
    laws = _laws(files)
    rows = _with_covariates(_counted(rows, ledger), options, laws, ledger)
    rows, in_log = _without_zero_counts(*laid_out(rows, files, clock, options, ledger), ledger)
    components: dict[str, EventLog | Lifetimes] = {}
    if in_log.any():
        _tell_late_failures(rows[in_log], clock, ledger)
        components |= event_logs(_steady(rows[in_log], options, ledger), clock, ledger, options.covariate)
    if not in_log.all():
        components |= lifetime_tables(rows[~in_log & (rows["event"] != SEEN)], clock, ledger, options.covariate)
    for name in groups.keys() - components.keys():
        ledger.refused.setdefault(name, "none of its units was observed for any length of time")
    usable = {
        name: replace(components[name], laws=laws) if laws else components[name]
        for name in groups
        if name not in ledger.refused
    }
    refused = {name: ledger.refused[name] for name in groups if name in ledger.refused}
    records = Records(
        components=usable,
        refused=refused,
        time_unit=clock.unit,
        messages=tuple(ledger.messages),
        groups=groups,
        reading=reading_of(usable.values(), ledger.set_aside),
        columns=tuple(use for file in files for use in file.columns),
        dated=clock.dated,
    )
    return files, with_modes_apart(records) if "mode" in options.column else records


def _read_files(sources: Sequence[Source], options: RecordOptions) -> list[RecordFile]:
    sources = [source if isinstance(source, pd.DataFrame) else locate_data(source) for source in sources]
    paths = [source.resolve() for source in sources if not isinstance(source, pd.DataFrame)]
    refuse(
        [f"{path.name}: is given twice, which would count every event twice" for path in paths if paths.count(path) > 1]
        + [
            f"`file_event`: {quoted(name)} is not one of the data files"
            for names in options.file_event.values()
            for name in names
            if not any(names_file(name, source) for source in sources)
        ]
    )
    files = []
    faults: list[Message] = []
    for source in sources:
        try:
            files.append(read_record_file(source, options))
        except InputError as error:
            faults += error.messages
    refuse(faults if sources else ["No data was given"])
    if options.population and len(files) > 1:
        raise InputError("`population`: is for a single file; list the survivors of each in a row with a count")
    places = listed([file.place for file in files])
    refuse(
        [
            f"{option('column', **{role: heading})}: there is no such column in {places}"
            for role, headings in options.column.items()
            for heading in headings
            if not any(
                same_heading(heading, file.headings.get(role, file.headings.get(f"-{heading}", ""))) for file in files
            )
        ]
        + [
            f"{option('covariate', name)}: there is no such column in {places}"
            for name in options.covariate
            if not any(covariate_role(name) in file.rows for file in files)
        ]
    )
    return files


def _without_shared_units(files: Sequence[RecordFile]) -> list[Message]:
    """Files that share no unit may be spelling the same units differently, as 7 and 007."""
    units = [(file.place, set(file.rows["unit"].unique())) for file in files if len(files) > 1 and "unit" in file.rows]
    return [
        note(place, f"shares no unit with {units[0][0]}; if it should, spell the units alike in both")
        for place, names in units[1:]
        if names.isdisjoint(units[0][1])
    ]


def _joined(files: Sequence[RecordFile], clock: Clock, ledger: Ledger) -> pd.DataFrame:
    """All rows, in one unit of time, each with its `file`, `unit` and `component` (blank where it has none)."""
    named = [file for file in files if "component" in file.rows]
    frames = []
    for number, file in enumerate(files):
        if named and "component" not in file.rows and (file.rows["event"] == Event.FAILURE).any():
            raise InputError(
                fault(
                    file.place,
                    f"has no component column, though {named[0].place} has; "
                    f"name it with {option('column', component='HEADER')}",
                )
            )
        factor = factor_between(file.time_unit, clock.unit, file.place, ledger.messages)
        times = {role: file.rows[role] * factor for role in ("time", "entry", "earliest") if role in file.rows}
        for role in ("entry", "earliest"):
            if own := unit_of(heading := file.headings.get(role, "")):
                place = f"{file.place}, column {quoted(heading)}"
                times[role] = file.rows[role] * factor_between(own, clock.unit, place, ledger.messages)
        frames.append(file.rows.assign(file=number, **times))
    rows = pd.concat(frames, ignore_index=True)
    if "mode" in rows:
        rows["mode"] = rows["mode"].fillna(UNKNOWN_MODE)
    if not named or rows["component"].isna().all():
        rows["component"] = files[0].stem if len(files) == 1 else "all"
    rows["unit"] = rows["unit"].fillna("") if "unit" in rows else ""
    return rows


def _for_each_component(rows: pd.DataFrame, options: RecordOptions, ledger: Ledger) -> pd.DataFrame:
    """A row with no component, such as a machine's end, holds for every component of its unit. A failure cannot."""
    blank = rows["component"].isna()
    if not blank.any():
        return rows
    groups = [shared_role(name) for name in options.group_by]
    general = rows[blank & (rows["event"] != Event.FAILURE)]
    keys = ["unit", *(group for group in groups if general[group].notna().all())]
    parts = rows[~blank][list(dict.fromkeys([*keys, "component", *groups]))].drop_duplicates()
    spread = general.drop(columns=parts.columns.difference(keys)).reset_index().merge(parts, on=keys)
    applied = spread["index"].unique()
    ledger.tell(len(applied), "row", "Applied {} with no component to every component of their unit")
    return pd.concat([rows.drop(applied), spread.drop(columns="index")], ignore_index=True)


def _labels(rows: pd.DataFrame, columns: Sequence[str]) -> pd.Categorical:
    """The columns' values joined, for each row. Each combination is joined once."""
    codes = rows.groupby(list(columns), dropna=False, sort=False).ngroup()
    firsts = rows[list(columns)][~codes.duplicated()].fillna("(blank)")
    labels = pd.Categorical([GROUP_JOINT.join(values) for values in firsts.to_numpy(dtype=object)])
    return labels.take(codes.to_numpy())


def _identified(rows: pd.DataFrame, options: RecordOptions, ledger: Ledger) -> pd.DataFrame:
    """With the `name` that a row is fitted under, and a number for its component (`part`) and for its `history`."""
    groups = [shared_role(name) for name in options.group_by]
    rows = rows.assign(name=_labels(rows, groups or ["component"]), part=pd.factorize(rows["component"])[0])
    rows = ledger.without(rows, rows["component"].isna(), "no component", "name it")
    if (seen := rows["event"] == SEEN).any() and not groups:
        rows = rows[rows["name"].isin(rows["name"][~seen].unique())]
        rows = rows.assign(name=rows["name"].cat.remove_unused_categories())
    # Where a group pools several components, each of them on each unit has a history of its own.
    pooled = bool(groups) and (rows.groupby("name", observed=True)["part"].nunique() > 1).any()
    if pooled:
        rows["unit"] = _labels(rows, ["unit", "component"]).astype(object)
    unit, units = pd.factorize(rows["unit"], sort=True)
    rows = rows.assign(unit=pd.Categorical.from_codes(unit, units))
    if not groups and len(units) > 1:
        absent = len(units) * rows["part"].nunique() - (rows["part"] * len(units) + unit).nunique()
        if absent and len(units) < len(rows):
            ledger.messages.append(
                note("", "A component counts only on the units where it has a row; an end row adds a unit")
            )
    return rows.assign(history=rows["name"].cat.codes.astype(np.int64) * len(units) + unit)


def _without_overlap(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Exports of overlapping periods hold the same work orders."""
    again = rows["file"] > rows.groupby(["history", "time", "event"])["file"].transform("min")
    again &= rows["event"] != SEEN
    ledger.leave_out(again.sum(), "row", 'Dropped {} that another file also holds; `duplicates="keep"` counts both')
    return rows[~again]


def _groups(rows: pd.DataFrame, options: RecordOptions) -> dict[str, Group]:
    """Without a unit column, a log has one unit, and a lifetime table as many as it counts."""
    anonymous = rows["unit"] == ""
    is_log = rows["event"].isin([Event.START, Event.PM, Event.REPLACEMENT, Event.END]).groupby(rows["history"])
    weight = (~rows["history"].duplicated()).astype(float)
    weight = weight.mask(anonymous & ~is_log.transform("any"), rows["count"].fillna(1) if "count" in rows else 1)
    units = weight.groupby(rows["name"], observed=True).sum().to_dict()
    firsts = rows.drop_duplicates("name")[["name", *map(shared_role, options.group_by)]].astype(object).fillna("")
    values = {name: dict(zip(options.group_by, rest, strict=True)) for name, *rest in firsts.to_numpy()}
    return {name: Group(values.get(name, {}), int(units.get(name, 0))) for name in rows["name"].cat.categories}


def _counted(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    if "count" not in rows:
        return rows
    ledger.tell(rows["count"].isna().sum(), "row", "Took {} with no count to stand for one")
    rows = rows.fillna({"count": 1.0})
    return ledger.without(rows, (rows["count"] < 0) | (rows["count"] % 1 > 0), "a count that is not a whole number")


def _without_zero_counts(rows: pd.DataFrame, in_log: np.ndarray, ledger: Ledger) -> tuple[pd.DataFrame, np.ndarray]:
    """A log counts only failures. Its other rows stand, and a count of none shows that the unit was observed."""
    if "count" not in rows:
        return rows, in_log
    is_zero = (rows["count"] == 0).to_numpy()
    ledger.leave_out((is_zero & ~in_log).sum(), "row", "Left out {} with a count of zero")
    rows = rows.assign(event=rows["event"].mask(is_zero & (rows["event"] == Event.FAILURE), SEEN))
    return rows[~is_zero | in_log], in_log[~is_zero | in_log]


def _laws(files: Sequence[RecordFile]) -> dict[str, Acceleration]:
    laws: dict[str, Acceleration] = {}
    for file in files:
        for name, law in file.laws.items():
            if laws.setdefault(name, law) != law:
                raise InputError(fault(file.place, f"has {quoted(law.column)} in {law.unit}, unlike another file"))
    return laws


def _with_covariates(
    rows: pd.DataFrame, options: RecordOptions, laws: Mapping[str, Acceleration], ledger: Ledger
) -> pd.DataFrame:
    """A unit's value need stand in only one of its rows."""
    for name in options.covariate:
        role = covariate_role(name)
        if rows[role].isna().any():
            of_unit = rows[role].groupby(rows["history"]).transform("first").where(rows["unit"] != "")
            rows = rows.assign(**{role: rows[role].where(rows[role].notna(), of_unit)})
            rows = ledger.without(rows, rows[role].isna(), f"a blank covariate {quoted(name)}", "fill it in")
        if law := laws.get(name):
            rows = ledger.without(rows, rows[role] <= law.least, f"a value of {law.least:g} or less for {quoted(name)}")
    return rows


def _steady(rows: pd.DataFrame, options: RecordOptions, ledger: Ledger) -> pd.DataFrame:
    for name in options.covariate:
        values = rows[covariate_role(name)]
        changed = rows[values != values.groupby(rows["history"]).transform("first")].drop_duplicates("name")
        for component, file, row in changed[["name", "file", "row"]].itertuples(index=False):
            ledger.refused[component] = (
                f"{ledger.place(file, row)}: the covariate {quoted(name)} differs from that in the unit's first row; "
                "in a log it must stay the same for each unit"
            )
    return rows


def _tell_late_failures(rows: pd.DataFrame, clock: Clock, ledger: Ledger) -> None:
    """A file of failures that starts well after the other files may mean that failures were not yet recorded."""
    failed = rows["event"] == Event.FAILURE
    elsewhere = ~rows["file"].isin(rows["file"][failed].unique())
    earlier = (elsewhere & (rows["time"] < rows["time"][failed].min())).sum()
    if clock.dated and np.isnan(clock.observed_from) and earlier > _MANY_EARLIER_ROWS:
        ledger.messages.append(
            note(
                "",
                f"{counted(earlier, 'row')} come before the first failure, on "
                f"{clock.show(rows['time'][failed].min())}; "
                "if failures were not recorded then, give `observed_from`, or the hazard will come out too low",
            )
        )

"""Fit and schedule every item of a fleet, and rank them by what their plans save."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from ...core.errors import InputError
from ...core.messages import Message, as_messages, note, notes_in, warning, warnings_in
from ...core.values import Count, Positive, Value
from ...core.wording import listed, quoted
from ...estimation.data.records import Records
from ...estimation.fitting.catalogue import PARAMETERS, Repair
from ...estimation.fitting.options import BOOTSTRAP_SAMPLES, Effort, FitOptions
from ...instances.records.costs import CostTable, read_costs
from ...instances.records.reader import RecordOptions, read_records
from ...instances.tables.reader import Source
from ...solvers.base import Progress, silent
from ..batch.executors import Failure, open_executor
from .items import FleetItem, Task, plan_items

_USUAL_CHUNKS = 16
_LARGEST_CHUNK = 200
_MOST_TESTED = 10
"""A test of fit takes hundreds of times as long as a plan, so by default only the largest savings get one."""
_MODES_APART = (
    "Each mode of failure is scheduled as a part of its own. Where one PM makes the item new for all its modes, "
    "these plans and savings do not hold: leave the modes out, or give their fit to an instance, which adds them up."
)


class FleetOptions(Value):
    """`horizon` and `repair` hold for the items whose cost row gives none."""

    horizon: Positive | None = None
    repair: Repair | None = None
    min_failures: Count = 3
    fit: FitOptions = FitOptions()
    jobs: int = 1
    scheduler: str | None = None


class FleetResult(Value):
    """`items` are in order of falling saving, and end with those that could not be scheduled."""

    time_unit: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    items: tuple[FleetItem, ...]

    @property
    def saving(self) -> float:
        return sum(item.saving or 0.0 for item in self.items)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {"format": 1, "saving": self.saving, **self.model_dump(mode="json")}

    def to_frame(self) -> pd.DataFrame:
        """One row per item."""
        rows = [dict(item) | item.parameters | {"warnings": "; ".join(item.warnings)} for item in self.items]
        for row, item in zip(rows, self.items, strict=True):
            row |= {f"renewing_{key}": value for key, value in item.renewing or ()}
        renewing = (
            ["renewing_age", "renewing_cost", "renewing_saving"] if any(item.renewing for item in self.items) else []
        )
        used = [name for name in PARAMETERS if any(name in item.parameters for item in self.items)]
        amounts = [
            "saving",
            "interval",
            "cost",
            "current_interval",
            "current_cost",
            "no_pm_cost",
            "horizon",
            "quantity",
        ]
        counts = ["pms", "units", "failures"]
        columns = ["name", *amounts, *counts, "model", *used, "status", "reason", "warnings", "repair", *renewing]
        frame = pd.DataFrame(rows, columns=columns)
        groups = pd.DataFrame([item.group for item in self.items])
        groups.columns = [f"{column} (group)" if column in frame else column for column in groups]
        frame = frame.astype(dict.fromkeys(amounts + renewing, "float64") | dict.fromkeys(counts, "Int64"))
        return pd.concat([frame[["name"]], groups, frame.drop(columns="name")], axis="columns")


def read_fleet(data: Sequence[Source], costs: Source, options: RecordOptions) -> tuple[Records, CostTable]:
    """Where the cost table names no component of the records, its own heading is tried as the column to group by."""
    table = read_costs(costs, options.group_by, options.table.model_copy(update={"sheet": None, "header_row": None}))
    records = read_records(data, options)
    names = [*records.components, *records.refused]
    if table.name_heading and not options.group_by and not any(map(table.names, names)):
        with suppress(InputError):
            grouped = read_records(data, options.model_copy(update={"group_by": (table.name_heading,)}))
            if any(map(table.names, grouped.groups)):
                return grouped, table
    return records, table


def plan_fleet(
    records: Records, costs: CostTable, options: FleetOptions | None = None, progress: Progress = silent
) -> FleetResult:
    """An item that cannot be fitted or scheduled gets the reason. Ctrl-C keeps the items that are done."""
    options = options or FleetOptions()
    costs = costs.in_unit(records.time_unit)
    messages = [*as_messages(filter(None, [records.reading])), *records.messages, *costs.messages]
    if unmatched := costs.unmatched([*records.components, *records.refused]):
        messages.append(note(costs.place, f"no item of the records is named {listed([*map(quoted, unmatched)], 5)}"))
    items = {name: FleetItem(name=name, reason=" ".join(why.splitlines())) for name, why in records.refused.items()}
    tasks = list(_tasks(records, costs, options, messages))
    items |= {name: FleetItem(name=name, reason=f"{costs.place} has no row for it") for name in records.components}
    items |= {name: FleetItem(name=name, reason="the run was interrupted") for name, _, _ in tasks}
    if records.components and not tasks:
        names = listed([quoted(name) for name in records.components], 5)
        raise InputError(f"{costs.place}: has no row for any item of the records ({names}); see `group_by`")
    try:
        for item in _planned(tasks, options, messages, progress):
            items[item.name] = item
        if options.fit.bootstrap is None:
            items |= {item.name: item for item in _tested(tasks, items, options, messages, progress)}
    except KeyboardInterrupt:
        messages.append(note("", "Interrupted: only the items that were done by then are scheduled"))
    for name, group in records.groups.items():
        items[name] = items[name].model_copy(update={"group": dict(group.values), "units": group.units})
    ranked = sorted(items.values(), key=lambda item: (math.inf if item.saving is None else -item.saving, item.name))
    messages += [doubt.message() for doubt in records.doubts]
    if any(len(each.components) > 1 for each in records.modes.values()):
        messages.append(warning("", _MODES_APART))
    return FleetResult(
        time_unit=records.time_unit, notes=notes_in(messages), warnings=warnings_in(messages), items=tuple(ranked)
    )


def _tasks(records: Records, table: CostTable, options: FleetOptions, messages: list[Message]) -> Iterator[Task]:
    horizon = options.horizon
    for name, data in records.components.items():
        group = records.groups.get(name)
        if (costs := table.find(name, group.values if group else {})) is None:
            continue
        if costs.horizon is None and horizon is None:
            horizon = max(float(each.time.max()) for each in records.components.values())
            messages.append(
                note(
                    "",
                    f"Took the horizon to be {horizon:.6g} {records.time_unit or 'time units'}, the "
                    "longest time in the "
                    'records; `horizon`, or a column "horizon" in the cost table, sets it',
                )
            )
        usual = {"horizon": costs.horizon or horizon, "repair": costs.repair or options.repair}
        yield name, data, costs.model_copy(update=usual)


def _effort(tasks: Sequence[Task], options: FleetOptions, bootstrap: int | None) -> Effort:
    folds = options.fit.folds if options.fit.criterion == "lcv" else 0
    fitting = options.fit.model_copy(update={"folds": folds, "bootstrap": bootstrap})
    return Effort(fitting, sum(len(data.time) for _, data, _ in tasks), len(tasks))


def _tested(
    tasks: Sequence[Task],
    items: Mapping[str, FleetItem],
    options: FleetOptions,
    messages: list[Message],
    progress: Progress,
) -> Iterator[FleetItem]:
    """The items with the largest savings, each with any further warnings that it gets when fitted alone."""
    planned = [task for task in tasks if items[task[0]].saving is not None]
    if len(planned) > _MOST_TESTED:
        messages.append(
            note(
                "",
                f"Only the {_MOST_TESTED} items that save most are tested for a poor fit and for imperfect repairs; "
                f"`bootstrap={BOOTSTRAP_SAMPLES}` tests all.",
            )
        )
    chosen = sorted(planned, key=lambda task: -(items[task[0]].saving or 0))[:_MOST_TESTED]
    for done, task in enumerate(chosen):
        progress("testing the fits", done / len(chosen))
        (alone,), economies = plan_items([task], _effort([task], options, None), options.min_failures)
        messages += economies
        if (item := items[alone.name]).model == alone.model:
            yield item.model_copy(update={"warnings": alone.warnings})


def _planned(
    tasks: Sequence[Task], options: FleetOptions, messages: list[Message], progress: Progress
) -> Iterator[FleetItem]:
    """A task is too small to send alone, so they go in chunks."""
    effort = _effort(tasks, options, options.fit.bootstrap or 0)
    size = min(len(tasks) // _USUAL_CHUNKS + 1, _LARGEST_CHUNK)
    chunks = [tasks[first : first + size] for first in range(0, len(tasks), size)]
    with open_executor(options.jobs, options.scheduler) as executor:
        outcomes = executor.run(plan_items, [(chunk, effort, options.min_failures) for chunk in chunks])
        for done, (index, outcome) in enumerate(outcomes, 1):
            if isinstance(outcome, Failure):
                yield from (FleetItem(name=name, reason=outcome.reason) for name, _, _ in chunks[index])
            else:
                yield from outcome[0]
                messages += outcome[1]
            progress("fitting and scheduling", done / len(chunks))

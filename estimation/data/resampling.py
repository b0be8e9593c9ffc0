"""Simulate records from a known model: for the bootstrap, for checks, and for the bundled valve log."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from ...core.errors import InputError
from ...core.values import Array
from ..diagnostics.nonparametric import kaplan_meier
from ..fitting.catalogue import Model
from ..hazards import Family
from ..maintenance import Maintenance
from .histories import AFTER_PM, Exposure, Histories, Indices, histories_of, windows
from .records import Event, EventLog, Lifetimes

_MOST_FAILURES_IN_A_CYCLE = 100_000


def _sorted_log(names: tuple[str, ...], *parts: tuple[Indices, Array, Any]) -> EventLog:
    """A log from parts that each give units, times, and one event or one per row."""
    unit = np.concatenate([part[0] for part in parts])
    time = np.concatenate([part[1] for part in parts])
    event = np.concatenate([np.broadcast_to(events, len(units)) for units, _, events in parts]).astype(np.int8)
    order = np.lexsort((event, time, unit))
    return EventLog(names, unit[order], time[order], event[order])


def pm_schedule(units: int, length: float, gaps: tuple[float, float], rng: Generator) -> EventLog:
    """A log without failures: units watched from new for `length`, with PM gaps uniform between two bounds."""
    times = rng.uniform(*gaps, (units, int(length / gaps[0]) + 1)).cumsum(axis=1)
    pms = (np.nonzero(times < length)[0], times[times < length], Event.PM)
    ends = (np.arange(units), np.full(units, float(length)), Event.END)
    return _sorted_log(tuple(str(unit + 1) for unit in range(units)), pms, ends)


def simulate_log(
    schedule: EventLog, hazard: Family, pm: Maintenance | None, rng: Generator, repair: Maintenance | None = None
) -> EventLog:
    """New failures for a log, whose PMs, replacements and times under observation stay as they are."""
    unit, _, end = windows(schedule)
    kept = (schedule.event != Event.FAILURE) & (schedule.event != Event.END)
    planned = (unit[kept], schedule.time[kept], schedule.event[kept]), (np.arange(len(end)), end, Event.END)
    names = tuple(schedule.unit_names[at] for at in np.unique(schedule.unit))
    cycles = histories_of(schedule)
    cycle, after = _one_by_one(cycles, hazard, pm, repair, rng) if repair else _all_at_once(cycles, hazard, pm, rng)
    return _sorted_log(names, *planned, (cycles.unit[cycle], cycles.opened_at[cycle] + after, Event.FAILURE))


def _all_at_once(cycles: Histories, hazard: Family, pm: Maintenance | None, rng: Generator) -> tuple[Indices, Array]:
    """Under minimal repair the failures of a cycle are a Poisson process, spread evenly over H."""
    ages = cycles.opening_ages(pm, None)
    low = hazard.cumulative(ages + cycles.enter)
    high = hazard.cumulative(ages + cycles.leave)
    cycle = np.repeat(np.arange(len(ages)), rng.poisson(high - low))
    after = hazard.age_at(rng.uniform(low[cycle], high[cycle])) - ages[cycle]
    return cycle, np.clip(after, cycles.enter[cycle], cycles.leave[cycle])


def _one_by_one(
    cycles: Histories, hazard: Family, pm: Maintenance | None, repair: Maintenance, rng: Generator
) -> tuple[Indices, Array]:
    """Each repair changes the age at which the next failure is drawn."""
    failed_in = []
    failed_after = []
    age = since = 0.0
    for cycle, (opened_by, clock, length) in enumerate(zip(cycles.opened_by, cycles.enter, cycles.leave, strict=True)):
        # `age` is the age after the last PM or repair, which took place `since` before this cycle opened.
        age = (pm.age_after(age, since) if pm else age + since) if opened_by == AFTER_PM else 0.0
        changed = 0.0
        for _ in range(_MOST_FAILURES_IN_A_CYCLE):
            reached = float(hazard.age_at(hazard.cumulative(age + clock - changed) + rng.exponential()))
            if (clock := changed + reached - age) >= length:
                break
            failed_in.append(cycle)
            failed_after.append(clock)
            age = repair.age_after(age, clock - changed)
            changed = clock
        else:
            raise InputError("the model gives too many failures to simulate")
        since = length - changed
    return np.array(failed_in, dtype=np.intp), np.array(failed_after)


def simulate_lifetimes(table: Lifetimes, hazard: Family, rng: Generator) -> Lifetimes:
    """New lifetimes for the items of a table, which enter and are censored as its own were."""
    row = np.repeat(np.arange(len(table.time)), np.rint(table.count).astype(np.intp))
    entry = table.entry[row]
    limit = table.time[row]
    failed = table.failed[row]
    limit[failed] = _censoring_ages(table, limit[failed], rng)
    life = hazard.age_at(hazard.cumulative(entry) + rng.exponential(size=len(row)))
    time = np.minimum(life, limit)
    failed = life <= limit
    earliest = None
    if table.earliest is not None:
        edges = np.unique(np.concatenate([[0], table.earliest[table.failed], table.time]))
        upper = np.clip(np.searchsorted(edges, time), 1, len(edges) - 1)
        failed &= life <= edges[-1]
        time = edges[upper]
        earliest = edges[upper - 1]
    return Lifetimes(time, failed, entry, np.ones(len(row)), earliest)


def _censoring_ages(table: Lifetimes, failed_at: Array, rng: Generator) -> Array:
    """When items that failed would have been censored: drawn from the Kaplan-Meier estimate of the censoring."""
    censored = ~table.failed
    if not censored.any():
        return np.full(len(failed_at), np.inf)
    curve = kaplan_meier(Exposure(table.entry, table.time, table.count, table.time[censored], table.count[censored]))
    passed = np.searchsorted(curve.times, failed_at)
    level = np.append(1, curve.values)[passed] * rng.random(len(failed_at))
    return np.append(curve.times, np.inf)[np.maximum(np.searchsorted(-curve.values, -level), passed)]


def resample(
    data: EventLog | Lifetimes, model: Model, parameters: Mapping[str, Any], rng: Generator
) -> EventLog | Lifetimes:
    """Records like these, as a fitted model would have given them."""
    hazard = model.hazard(parameters)
    if isinstance(data, Lifetimes):
        return simulate_lifetimes(data, hazard, rng)
    return simulate_log(data, hazard, model.maintenance(parameters), rng, model.repair_effect(parameters))

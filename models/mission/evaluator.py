"""What plans cost, how reliable they leave the system, and which limits they break, in plain NumPy.

`plans` has a row for each plan.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.values import Array
from ..plant import stop_length
from ..plant.redundancy import k_out_of_n
from ..plant.stop_length import SLACK
from .instance import Mission, MissionPoint
from .system import Plan, System

_CELLS_AT_ONCE = 500_000


def chosen(table: np.ndarray, plans: Plan) -> Array:
    """[..., element]: an [element, choice] table, read at the plans' choices."""
    return table[np.arange(len(table)), plans]


def component_risks(system: System, plans: Plan) -> Array:
    """[plan, component]: minus the logarithm of the chance that enough branches last the mission."""
    branches = [branch for component in system.components for branch in component.branches]
    in_order = chosen(system.risk, plans)[:, [row for branch in branches for row in branch]]
    branch_risks = np.add.reduceat(in_order, np.cumsum([0, *map(len, branches[:-1])]), axis=1)
    alike = defaultdict(list)
    first = 0
    for number, component in enumerate(system.components):
        alike[len(component.branches), component.needed].append((number, first))
        first += len(component.branches)
    risks = np.empty((len(plans), len(system.components)))
    for (count, needed), members in alike.items():
        numbers, firsts = np.array(members).T
        risks[:, numbers] = k_out_of_n(branch_risks[:, firsts[:, None] + np.arange(count)], needed)
    return risks


def workloads(system: System, plans: Plan) -> Array:
    """[..., trade]: the hours of its people."""
    return chosen(system.hours, plans) @ (system.trade_of[:, None] == np.arange(len(system.trades)))


def workload_lengths(system: System, plans: Plan) -> Array:
    trade_times = workloads(system, plans) / np.maximum(system.crew, 1)
    return stop_length.by_workload(chosen(system.time, plans).max(axis=-1), trade_times, trade_axis=-1)


def durations(system: System, plans: Plan) -> Array:
    """By the instance's own rule."""
    lengths = workload_lengths(system, plans)
    if not system.by_timetable:
        return lengths
    timed = np.reshape([system.timetable(plan).length for plan in plans.reshape(-1, plans.shape[-1])], lengths.shape)
    return stop_length.by_timetable(lengths, timed)


def objectives(system: System, plans: Plan) -> Array:
    """[plan]: cost and risk."""
    return np.column_stack([chosen(system.cost, plans).sum(axis=1), component_risks(system, plans).sum(axis=1)])


def excess(system: System, plans: Plan) -> Array:
    """[plan]: zero for a feasible plan, and larger the more it breaks."""
    hours = workloads(system, plans)
    overtime = np.maximum(hours - system.capacity, 0) / np.where(hours > 0, hours, 1)
    found = chosen(~system.allowed, plans).sum(axis=1) + overtime.sum(axis=1)
    if system.by_timetable and np.isfinite(system.stop_duration) and (fits := found == 0).any():
        lengths = durations(system, plans[fits])
        found[fits] = np.maximum(lengths - system.stop_duration * SLACK, 0) / np.where(lengths > 0, lengths, 1)
    return found


def violations(system: System, plan: Plan) -> list[str]:
    limit = f"(limit {system.stop_duration:g})"
    takes = workloads(system, plan) / np.maximum(system.crew, 1)
    found = [
        f"{system.names[row]}: {choice.name} takes {choice.time:g} {limit}"
        for row, choice in system.jobs(plan)
        if not system.allowed[row, plan[row]]
    ]
    for trade in np.flatnonzero(workloads(system, plan) > system.capacity).tolist():
        found.append(f"the work of {system.crew_name(trade)} takes {takes[trade]:g} {limit}")
    if not found and excess(system, plan[None])[0]:
        found.append(f"the timetable of the jobs takes {system.timetable(plan).length:g} {limit}")
    return found


def _batches(system: System, plans: Sequence[Plan]) -> Iterator[Plan]:
    size = max(1, _CELLS_AT_ONCE // len(system.names))
    return (np.array(plans[start : start + size]) for start in range(0, len(plans), size))


def points(instance: Mission, plans: Sequence[Plan]) -> list[MissionPoint]:
    system = instance.system
    found = []
    for batch in _batches(system, plans):
        costs, risks = objectives(system, batch).T
        values = np.column_stack([costs, np.exp(-risks), durations(system, batch)]).tolist()
        for plan, (cost, reliability, duration) in zip(batch, values, strict=True):
            jobs = {system.names[row]: choice.name for row, choice in system.jobs(plan)}
            timed = zip(jobs, system.timetable(plan).starts, strict=True) if system.by_timetable else ()
            starts = {name: start for name, start in timed if start}
            found.append(
                MissionPoint.model_construct(
                    cost=cost, reliability=reliability, duration=duration, plan=jobs, starts=starts
                )
            )
    return found


def first_violations(instance: Mission, plans: Sequence[Plan]) -> list[str]:
    for batch in _batches(instance.system, plans):
        for plan in batch[excess(instance.system, batch) > 0]:
            return violations(instance.system, plan)
    return []

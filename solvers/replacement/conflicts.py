"""When no plan is feasible: which limits conflict, in the planner's words."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...core.errors import UnsuitableSolverError
from ...core.values import Integers, Mask
from ...core.wording import listed
from ...models.plant.crews import POOL
from ...models.plant.stop_length import SLACK
from ...models.replacement import evaluator
from ...models.replacement.description.arcs import arcs_of, reachable
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.presolve import NO_ROW, presolved
from ...models.replacement.description.rows import rows_of
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan, System
from ..base import Options, Outcome
from ..clock import Clock
from .element_graphs import without_a_path
from .feasibility import any_plan, fits_in, needing_jobs, whole_plan
from .length_cuts import LengthCut
from .network import Network, Origin, network_of

_SECONDS_TO_EXPLAIN = 20.0
_LEAST_SECONDS = 0.5
_NAMED_AT_MOST = 12


def infeasible(notes: Sequence[str]) -> Outcome:
    more = [f"And {len(notes) - _NAMED_AT_MOST} more."] if len(notes) > _NAMED_AT_MOST else []
    return Outcome([], "infeasible", notes=(*notes[:_NAMED_AT_MOST], *more))


def none_found(instance: Replacement, options: Options) -> Outcome:
    """A heuristic's empty hands prove nothing, so HiGHS is asked."""
    conflict, plan = shared_conflict(instance, options, Clock(options.time_limit))
    if conflict:
        return infeasible(conflict)
    if plan is not None:
        return Outcome([plan], notes=("The limits are so tight that only HiGHS found a plan; it may be a poor one.",))
    return not_found()


def not_found() -> Outcome:
    return Outcome(
        [], "heuristic", notes=("No feasible plan was found, but one may exist; try a longer `time_limit`.",)
    )


def element_conflicts(instance: Replacement) -> list[str]:
    """A sentence for each element that has no plan, whatever the others do."""
    system = instance.system
    reached = reachable(arcs_of(system).allowed)
    unit = f" {instance.time_unit}" if instance.time_unit else ""
    stuck = np.flatnonzero(~reached[:, -1]).tolist()
    if not stuck and system.tasks.actions:
        with suppress(UnsuitableSolverError):  # the actions have too many states
            return [
                f"No plan fits: no jobs meet all that holds for {_needs(system, each)}."
                for each in without_a_path(system)
            ]
    return [f"No plan fits: {system.names[each]} {_why_stuck(system, each, reached[each], unit)}." for each in stuck]


def _why_stuck(system: System, element: int, reached: Mask, unit: str) -> str:
    limits = presolved(system)
    rows = rows_of(system)

    def why_barred(stop: int, place: str) -> str:
        row = limits.barred_by[element, stop]
        alone = np.zeros((1, *system.plan_shape), dtype=bool)
        alone[0, element, stop] = True
        return rows.bars(row, evaluator.Evaluation(system, alone).activity[0, row], place=place, unit=unit)

    for stop in np.flatnonzero(limits.forced[element] & limits.barred[element]).tolist():
        row = limits.forced_by[element, stop]
        reason = "" if "element" in rows.labels(row) else f" for {rows.title(row)}"
        return f"must be replaced at stop {stop + 1}{reason}, but {why_barred(stop, 'there')}"
    latest = int(np.flatnonzero(reached).max(initial=-1))
    period = int(system.overage[element, latest + 1].argmax())
    passes = f"passes its life limit of {system.life_limit[element]:g}{unit}"
    saving = [stop for stop in range(latest + 1, period + 1) if not system.overage[element, stop + 1, period]]
    if not saving:
        return f"{passes} even if replaced at stop {period + 1}: the next period lasts {system.period[period]:g}{unit}"
    reasons = [why_barred(stop, "there" if len(saving) == 1 else f"at stop {stop + 1}") for stop in saving]
    return (
        f"{passes} unless replaced at stop {' or '.join(str(stop + 1) for stop in saving)}, but {' and '.join(reasons)}"
    )


def shared_conflict(instance: Replacement, options: Options, clock: Clock) -> tuple[list[str], Plan | None]:
    """Elements and rows that are proved to admit no plan, and as few as time allows; or a plan, if one is found."""
    try:
        network = network_of(instance.system)
    except UnsuitableSolverError:  # the actions have too many states
        return [], None
    clock = _to_explain(clock)
    if not (len(network.most) or instance.system.by_timetable) or not fits_in(network, options.memory_limit):
        return [], None
    cuts: list[LengthCut] = []
    answer = whole_plan(network, cuts, clock.remaining)
    if answer.infeasible:
        return explained(network, clock, cuts), None
    if answer.jobs is None:
        return [], None
    (plan,) = network.plans(answer.jobs[None])
    return [], None if evaluator.excess(instance.system, plan[None])[0] else plan


def _to_explain(clock: Clock) -> Clock:
    return Clock(min(_SECONDS_TO_EXPLAIN, max(clock.remaining, _LEAST_SECONDS)))


def explained(network: Network, clock: Clock, cuts: Sequence[LengthCut]) -> list[str]:
    """Of a plant that is proved to have no plan. A deletion filter does without blocks of suspects, of halving size."""
    if cuts:
        return [_no_timetable(network, cuts[0])]
    clock = _to_explain(clock)
    row_count = len(network.most)
    defines = np.array([origin.row == NO_ROW for origin in network.origins])
    suspects = np.r_[np.flatnonzero(~defines), row_count + needing_jobs(network)]

    def elements_and_rows(chosen: Integers) -> tuple[Integers, Integers]:
        return chosen[chosen >= row_count] - row_count, np.r_[chosen[chosen < row_count], np.flatnonzero(defines)]

    size = len(suspects)
    with suppress(KeyboardInterrupt):
        while size > 1:
            size = (size + 1) // 2
            for block in np.split(suspects, range(size, len(suspects), size)):
                rest = np.setdiff1d(suspects, block)
                if not clock.passed and any_plan(network, *elements_and_rows(rest), clock.remaining / 4).infeasible:
                    suspects = rest
    return [_describe(network, *elements_and_rows(suspects))]


def _no_timetable(network: Network, example: LengthCut) -> str:
    system = network.system
    tasks, dates = np.divmod(network.cell[list(example.jobs)], system.shape[1])
    names = listed([system.tasks.each[task].name for task in tasks], _NAMED_AT_MOST)
    row = presolved(system).longest_by[system.asset_of_task[tasks[0]], dates[0]]
    return (
        "No plan fits: the work that must be done would fit if it could be shared out freely, but not as whole jobs. "
        f"For one, {names} take {example.length:g} together, against {rows_of(system).title(row)}."
    )


def _describe(network: Network, elements: Integers, rows: Integers) -> str:
    system = network.system
    origins = [network.origins[row] for row in rows if network.origins[row].row != NO_ROW]
    limits = listed(list(dict.fromkeys(_title(system, origin) for origin in origins)), _NAMED_AT_MOST)
    if others := _keys_that_bar(system, [origin.row for origin in origins]):
        limits += f", given what is ruled out by {listed(others)}"
    if not len(elements):
        return f"No plan fits: none can meet {limits}."
    needs = listed([_needs(system, element) for element in np.sort(network.order[elements])], _NAMED_AT_MOST)
    jobs = "jobs" if system.tasks.actions else "replacements"
    return f"No plan fits: the {jobs} that {needs} must have do not fit into {limits}."


def _title(system: System, origin: Origin) -> str:
    title = rows_of(system).title(origin.row)
    if origin.is_chain:
        return f'{title} (for jobs in a row, by "after")'
    if origin.trade is None:
        return title
    trade = system.staffing.trades[origin.trade]
    crew = "crew" if trade == POOL else f"{trade} crew"
    return f"{title} (a {crew} of {system.staffing.people[origin.trade, origin.stop]:g})"


def _keys_that_bar(system: System, conflicting: Sequence[int]) -> list[str]:
    """Of the limits that rule out jobs which would have helped to meet these rows."""
    rows = rows_of(system)
    helps = {quantity: (matrix[conflicting] < 0).sum(axis=0) > 0 for quantity, matrix in rows.terms.items()}
    helpful = np.zeros(system.plan_shape, dtype=bool)
    tasks_behind = {Quantity.DURATION: system.task_sets[Quantity.DOWN], **system.task_sets}
    for quantity in helps.keys() & {Quantity.JOB, *tasks_behind}:
        by_stop = helps[quantity].reshape(-1, system.shape[1])
        helpful |= by_stop if quantity is Quantity.JOB else tasks_behind[quantity].T @ by_stop > 0
    is_capped = (rows.matrix(Quantity.FAILURES)[conflicting] > 0).sum(axis=0).reshape(system.shape).any(axis=1)
    helpful[is_capped[system.tasks.element]] = True
    limits = presolved(system)
    return rows.keys(limits.barred_by[helpful & limits.barred])


def _needs(system: System, element: int) -> str:
    rows = rows_of(system)
    limits = presolved(system)
    parts = [f"life limit {system.life_limit[element]:g}"] if system.overage[element].any() else []
    tasks = system.tasks
    for task in (element, *range(*tasks.first_action[element : element + 2])):
        action = tasks.each[task].action
        prefix = f"{action} " if action else ""
        if np.isfinite(tasks.every[task]):
            parts.append(f"{prefix}every {tasks.every[task]:g} {system.keys.time_unit or ''}".strip())
            if (tasks.next_due[task, 1:] * SLACK < system.stop_time + system.period).any():
                parts[-1] += ", which is less than the time between two stops"
            if np.isfinite(tasks.most[task]):
                parts.append(f"{prefix}most {tasks.most[task]:g}")
        for wording, by_row in (("{}", limits.forced_by[task]), ("ruled out by {}", limits.barred_by[task])):
            stops = np.flatnonzero(by_row != NO_ROW)
            keys = np.array([rows.key(row) for row in by_row[stops]])
            parts += [
                f"{prefix}{wording.format(key)} at stop {listed((stops[keys == key] + 1).tolist())}"
                for key in dict.fromkeys(keys)
            ]
    return f"{system.names[element]} ({'; '.join(parts)})"

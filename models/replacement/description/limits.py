"""The limits of a plan, each declared once. A life limit and an action's `most` are part of their element's graph."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ...plant.stop_length import ROUNDING
from ..system import System, incidence, members_of, per_system
from .amounts import Amounts, amounts_of
from .linear import Amount, Condition, Limit, Quantity, Terms

Declaration = Callable[[Amounts, System], Limit | None]
"""It gives None where the instance does not use its key, so that the name stays free for a user's own constraint."""
DECLARATIONS: list[Declaration] = []


def limit(declaration: Declaration) -> Declaration:
    """The function's name becomes that of the Pyomo constraint, and the limit's key unless it gives another."""
    DECLARATIONS.append(declaration)
    return declaration


@per_system
def limits_of(system: System) -> tuple[Limit, ...]:
    limits = []
    for declare in DECLARATIONS:
        if declared := declare(amounts_of(system), system):
            limits.append(replace(declared, name=declare.__name__, key=declared.key or declare.__name__))
    return tuple(limits)


@limit
def required_replacement(plan: Amounts, system: System) -> Limit:
    return Limit(
        (plan.replace == 1).where(system.required),
        broken="{element} must be replaced at stop {stop}",
        key="required",
    )


@limit
def forbidden_replacement(plan: Amounts, system: System) -> Limit:
    return Limit(
        (plan.replace == 0).where(system.forbidden),
        broken="{element} may not be replaced at stop {stop}",
        bars="may not be replaced {place}",
        key="forbidden",
    )


@limit
def replaced_when_due(plan: Amounts, system: System) -> Limit | None:
    """At a stop up to its date, or if that has passed, at the first."""
    due = np.array([system.keys.running_time_to(each.due) if each.due else np.inf for each in system.elements])
    if np.isinf(due).all():
        return None
    in_time = system.stop_time <= due.clip(0)[:, None] + ROUNDING * system.horizon
    return Limit(
        ((in_time * plan.replace).sum("stop") >= 1).where(due < system.horizon),
        broken="{element} is not replaced by its due date",
        key="due",
        title="the due date of {element}",
    )


@limit
def job_needs_its_workers(plan: Amounts, system: System) -> Limit:
    def shortage(element: str, stop: int, **_: Any) -> str:
        return system.staffing.shortage(system.rows[element], stop - 1)

    return Limit(
        (plan.replace == 0).where(system.staffing.unstaffed[: system.shape[0]]),
        broken=lambda **job: f"{job['element']} at stop {job['stop']} {shortage(**job)}",
        bars=lambda **job: f"{shortage(**job)} {job['place']}",
        key="crews",
    )


@limit
def action_needs_its_workers(plan: Amounts, system: System) -> Limit | None:
    def shortage(action: tuple[str, str], stop: int, **_: Any) -> str:
        return system.staffing.shortage(system.tasks.number[action], stop - 1)

    if not system.tasks.actions:
        return None
    return Limit(
        (plan.action == 0).where(system.staffing.unstaffed[system.shape[0] :]),
        broken=lambda **job: f"{job['action'][1]} of {job['action'][0]} at stop {job['stop']} {shortage(**job)}",
        key="crews",
    )


@limit
def stop_duration(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.duration <= system.stop_duration,
        broken=f"stop {{stop}}{' of {asset}' if system.has_assets else ''} lasts {{amount:g}} (limit {{limit:g}})",
        bars="takes {amount:g}{unit} {place} (limit {limit:g}{unit})",
    )


@limit
def stop_budget(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.spending <= system.limits.stop_budget,
        broken="stop {stop} spends {amount:g} on spares and crew (limit {limit:g})",
    )


@limit
def crew_hours(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.hours <= system.limits.crew_hours,
        broken="stop {stop} needs {amount:g} crew hours (limit {limit:g})",
    )


@limit
def total_budget(plan: Amounts, system: System) -> Limit:
    return Limit(
        plan.spending.sum() <= system.limits.total_budget,
        broken="the stops spend {amount:g} on spares and crew in all (limit {limit:g})",
    )


def years_of(system: System) -> tuple[list[int], sparse.csr_array]:
    """The calendar years that have stops, and [year, stop]."""
    years, of_stop = np.unique([date.year for date in system.keys.stops.dates or ()], return_inverse=True)
    return years.tolist(), members_of(of_stop, len(years))


def budgets_in(system: System, years: list[int]) -> list[float]:
    budget = system.limits.yearly_budget
    return [budget.get(year, np.inf) if isinstance(budget, dict) else budget for year in years]


@limit
def yearly_budget(plan: Amounts, system: System) -> Limit | None:
    if system.limits.yearly_budget == np.inf:
        return None
    years, stops = years_of(system)
    return Limit(
        plan.spending.combined("year", years, stops) <= budgets_in(system, years),
        broken="the stops of {year} spend {amount:,.0f} (limit {limit:,.0f})",
        title="yearly_budget {limit:,.10g} in {year}",
    )


@limit
def assets_down(plan: Amounts, system: System) -> Limit | None:
    if np.isinf(system.limits.assets_down).all():
        return None
    return Limit(
        plan.down.sum("asset") <= system.limits.assets_down,
        broken="stop {stop} has {amount:g} assets down (limit {limit:g})",
    )


@limit
def failure_limit(plan: Amounts, system: System) -> Limit | None:
    if np.isinf(system.limits.failures).all():
        return None
    return Limit(
        plan.failures.sum("element") <= system.limits.failures,
        broken="{amount:g} failures are expected in the period after stop {stop} (limit {limit:g})",
        key="failures",
        title="failures {limit:g} after stop {stop}",
    )


def resource_use(plan: Amounts, system: System) -> Amount:
    """By resource and stop."""
    names = list(system.keys.resources or ())
    needs = np.array([[task.resources.get(name, 0.0) for task in system.tasks.each] for name in names])
    return plan.job.combined("resource", names, sparse.csr_array(needs))


@limit
def resource_limit(plan: Amounts, system: System) -> Limit | None:
    if not system.keys.resources:
        return None
    return Limit(
        resource_use(plan, system) <= [system.by_stop(most) for most in system.keys.resources.values()],
        broken="stop {stop} needs {amount:g} of {resource} (limit {limit:g})",
        bars="needs {amount:g} of {resource} {place} (limit {limit:g})",
        key="resources",
        title="{resource} {limit:g} at stop {stop}",
    )


@limit
def spares_in_stock(plan: Amounts, system: System) -> Limit | None:
    """Only the stock is there for the stops that come before an order placed today."""
    keys = system.keys
    if not keys.spares or not keys.today:
        return None
    numbers = {spare.name: number for number, spare in enumerate(keys.spares)}
    users: list[list[int]] = [[] for _ in numbers]
    for row, element in enumerate(system.elements):
        if element.spare in numbers:
            users[numbers[element.spare]].append(row)
    arrival = np.array([keys.running_time_to(keys.today, each.lead_time) for each in keys.spares])
    is_early = system.stop_time < arrival[:, None] - ROUNDING * system.horizon
    taken = plan.replace.combined("spare", list(numbers), incidence(users, system.shape[0]))
    return Limit(
        (is_early * taken).sum("stop") <= [spare.stock for spare in keys.spares],
        broken="{amount:g} of the spare {spare} are needed before an order can arrive (stock {limit:g})",
        bars="needs the spare {spare} {place}, before an order can arrive (stock {limit:g})",
        key="spares",
        title="the stock of {limit:g} of the spare {spare}",
    )


@limit
def forbidden_group(plan: Amounts, system: System) -> Limit | None:
    if not any(group.forbidden for group in system.keys.groups):
        return None
    forbidden = np.zeros(plan.set_up.shape, dtype=bool)
    for number, group in enumerate(system.keys.groups):
        forbidden[number, [stop - 1 for stop in group.forbidden]] = True
    return Limit(
        (plan.set_up <= 0).where(forbidden),
        broken="the group {group} may have no job at stop {stop}",
        bars="is in the group {group}, which may have no job {place}",
        key="groups",
        title="the group {group} being forbidden at stop {stop}",
    )


@limit
def action_recurs(plan: Amounts, system: System) -> Limit | None:
    """For each period that ends after it is due, the action or a replacement comes within `every` of that end."""
    tasks = system.tasks
    recurring = np.flatnonzero(np.isfinite(tasks.every))
    if not len(recurring):
        return None
    stops = system.shape[1]
    ends = system.stop_time + system.period - ROUNDING * system.horizon
    covers = (tasks.next_due[recurring, None, 1:] >= ends[:, None]) & np.tri(stops, dtype=bool)
    number, period, stop = np.nonzero(covers)
    either = np.array([recurring, tasks.element[recurring]])[:, number]
    terms = Terms(np.tile(number * stops + period, 2), (either * stops + stop).ravel(), np.ones(either.size))
    labels = [(tasks.each[task].name, tasks.each[task].action) for task in recurring]
    done = Amount({"action": labels, "stop": range(1, stops + 1)}, {Quantity.JOB: terms})
    return Limit(
        (done >= 1).where(tasks.next_due[recurring, :1] < ends),
        broken="{action[1]} of {action[0]} is overdue in the period after stop {stop}",
        key="every",
        title="{action[1]} of {action[0]}, which is due after stop {stop}",
        in_graphs=True,
    )


def _of_rules(system: System, rule: str, condition: Callable[[Amount], Condition], by_pairs: bool) -> Limit | None:
    """A rule's amount is the jobs of all its elements; or `by_pairs`, those of its first less those of each other."""
    rules = {number: each for number, each in enumerate(system.keys.rules, 1) if each.rule == rule}
    if not rules:
        return None
    labels: list[Any] = list(rules)
    matrix = incidence([[system.rows[name] for name in each.elements] for each in rules.values()], system.shape[0])
    if by_pairs:
        labels = [(number, name) for number, each in rules.items() for name in each.elements[1:]]
        firsts = incidence([[system.rows[rules[number].elements[0]]] for number, _ in labels], system.shape[0])
        matrix = firsts - incidence([[system.rows[name]] for _, name in labels], system.shape[0])

    def named(rule: Any, stop: int, **_: Any) -> str:
        return f'the rule "{rules[rule[0] if by_pairs else rule]}" at stop {stop}'

    return Limit(
        condition(amounts_of(system).has_job.combined("rule", labels, matrix)),
        broken=lambda **cell: f"{named(**cell)} is broken",
        key="rules",
        title=named,
    )


@limit
def jobs_go_together(plan: Amounts, system: System) -> Limit | None:
    return _of_rules(system, "together", lambda first_less_other: first_less_other == 0, by_pairs=True)


@limit
def jobs_stay_apart(plan: Amounts, system: System) -> Limit | None:
    return _of_rules(system, "apart", lambda jobs: jobs <= 1, by_pairs=False)


@limit
def job_needs_the_others(plan: Amounts, system: System) -> Limit | None:
    return _of_rules(system, "needs", lambda first_less_other: first_less_other <= 0, by_pairs=True)

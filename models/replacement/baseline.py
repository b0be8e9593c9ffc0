"""What a planner would do by a simple rule, within the limits: the plan that a saving is measured against.

Each element has its own best dates, as if it were alone. Stop by stop, the jobs that are due are taken, the most
urgent first, for as long as the limits allow; the others wait for the next stop.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.values import Array, Integers, Mask
from ..plant.stop_length import ROUNDING
from . import evaluator
from .description.arcs import arcs_of
from .description.costs import cost_prices
from .description.linear import BY_PERIOD, Quantity
from .description.rows import rows_of
from .system import Plan, System

OWN_BEST_DATES = "replacing each element on its own best dates, as far as the limits allow"
ONLY_WHAT_MUST = "doing only what the limits demand"
_DEARER_THAN_ANY_WEAR = 1e6
_MOST_CHECKS_AT_A_STOP = 100


class _Paths(NamedTuple):
    """By element and origin: the stop of the next replacement on the best path, and what each other would add."""

    next_stop: Integers
    regret: Array


def by_a_rule(system: System) -> tuple[str, Plan] | None:
    """The cheapest of a few rules' plans that keeps every limit, if any does."""
    candidates = list(_candidates(system))
    plans = np.array([plan for _, plan in candidates])
    costs = np.where(evaluator.excess(system, plans) == 0, evaluator.objectives(system, plans)[:, 0], np.inf)
    return candidates[int(costs.argmin())] if np.isfinite(costs.min()) else None


def _candidates(system: System) -> Iterator[tuple[str, Plan]]:
    elements, stops = system.shape
    arcs = arcs_of(system)
    with np.errstate(all="ignore"):
        dear = _DEARER_THAN_ANY_WEAR * (np.abs(arcs.cost[arcs.allowed]).max(initial=0) + 1)
    allowed = arcs.allowed & _in_time(system)
    sooner_is_dearer = 1 + np.arange(stops, 0, -1) / stops**2
    demanded = _paths(arcs.cost, allowed, dear * np.tile(sooner_is_dearer, (elements, 1)))
    rule = _Rule(system, demanded)
    yield ONLY_WHAT_MUST, rule.fewest_jobs()
    hourly = cost_prices(system)[Quantity.DURATION].reshape(-1, stops)[system.asset_of]
    # A planner may charge each job its own downtime, or none, since the stop is there anyway.
    for charge in (0 * hourly, hourly * system.tasks.time[:elements, None])[: 1 + bool(hourly.any())]:
        yield OWN_BEST_DATES, rule.following(_paths(arcs.cost, allowed, charge))


def _in_time(system: System) -> Mask:
    """[element, origin, end]: false for a first life that runs past its element's `due` date."""
    in_time = np.ones(arcs_of(system).allowed.shape, dtype=bool)
    ends = np.r_[system.stop_time, system.horizon]
    for row, element in enumerate(system.elements):
        if element.due:
            in_time[row, 0] = ends <= max(system.keys.running_time_to(element.due), 0) + ROUNDING * system.horizon
    return in_time


def _paths(cost: Array, allowed: Mask, charge: Array) -> _Paths:
    """`charge` is for a replacement, by element and stop."""
    stops = charge.shape[1]
    onward = np.where(allowed, cost, np.inf)
    for stop in reversed(range(stops)):
        onward[:, :, stop] += (charge[:, stop] + onward[:, stop + 1].min(axis=1))[:, None]
    with np.errstate(invalid="ignore"):
        return _Paths(onward.argmin(axis=2), np.nan_to_num(onward - onward.min(axis=2, keepdims=True), nan=np.inf))


class _Rule:
    """A plan here has the replacements alone. It always holds those that the `demanded` paths still have to come."""

    def __init__(self, system: System, demanded: _Paths) -> None:
        self._system = system
        self._demanded = demanded
        self._rows = rows = rows_of(system)
        self._terms = {each: matrix for each, matrix in rows.terms.items() if each not in (*BY_PERIOD, Quantity.LIFE)}
        self._of_jobs = np.ones(len(rows), dtype=bool)
        """The rows that say how much work fits."""
        for quantity, matrix in rows.terms.items():
            self._of_jobs &= (matrix != 0 if quantity not in self._terms else matrix < 0).sum(axis=1) == 0

    def fewest_jobs(self) -> Plan:
        return self._whole(self._fewest())

    def _fewest(self) -> Mask:
        return self._with_jobs(np.zeros(self._system.shape, dtype=bool), np.arange(self._system.shape[0]), -1)

    def following(self, own: _Paths) -> Plan:
        elements, stops = self._system.shape
        replaced = self._fewest()
        origin = np.zeros(elements, dtype=np.int64)
        every = np.arange(elements)
        for stop in range(stops):
            regret = own.regret[every, origin]
            with np.errstate(invalid="ignore"):  # an element that has no path left is not due
                urgency = regret[:, stop + 1 :].min(axis=1) - regret[:, stop]
            due = np.flatnonzero((urgency > 0) & ~replaced[:, stop])
            price = self._system.job_cost[due, stop] + ROUNDING
            replaced = self._with_what_fits(replaced, due[np.argsort(-urgency[due] / price, kind="stable")], stop)
            origin[replaced[:, stop]] = stop + 1
        return self._whole(replaced)

    def _with_what_fits(self, replaced: Mask, due: Integers, stop: int) -> Mask:
        """Runs of jobs are tried together, and halved if they do not fit."""
        over = self._overshoot(replaced).clip(0)
        runs = [due] if len(due) else []
        for _ in range(_MOST_CHECKS_AT_A_STOP):
            if not runs:
                break
            run = runs.pop()
            tried = self._with_jobs(replaced, run, stop)
            if (self._overshoot(tried) <= over).all():
                replaced = tried
            elif len(run) > 1:
                runs += np.array_split(run, 2)[::-1]
        return replaced

    def _with_jobs(self, replaced: Mask, elements: Integers, stop: int) -> Mask:
        """These elements are replaced at the stop, and after it only as they must be."""
        replaced = replaced.copy()
        replaced[elements, stop + 1 :] = False
        at = np.full(len(elements), stop)
        while len(elements):
            replaced[elements[at >= 0], at[at >= 0]] = True
            later = self._demanded.next_stop[elements, at + 1]
            goes_on = (at < later) & (later < self._system.shape[1])
            elements = elements[goes_on]
            at = later[goes_on]
        return replaced

    def _whole(self, replaced: Mask) -> Plan:
        """With the replacements that `rules` bring along, and each recurring action as late as it may be."""
        system = self._system
        tasks = system.tasks
        plan = np.pad(replaced, ((0, len(tasks) - len(replaced)), (0, 0)))
        recurring = np.flatnonzero(np.isfinite(tasks.every))
        due = tasks.next_due[recurring, 0]
        for stop, end in enumerate(system.stop_time + system.period - ROUNDING * system.horizon):
            plan[recurring, stop] = (due < end) & ~replaced[tasks.element[recurring], stop]
            due = np.where(
                (due < end) | replaced[tasks.element[recurring], stop], tasks.next_due[recurring, stop + 1], due
            )
        for rule in (rule for rule in system.keys.rules if rule.rule != "apart"):
            members = [system.rows[name] for name in rule.elements]
            busy = system.tasks_of_elements[members] @ plan > 0
            plan[members] |= ~busy & (busy.any(axis=0) if rule.rule == "together" else busy[0])
        return plan

    def _overshoot(self, replaced: Mask) -> Array:
        evaluation = evaluator.Evaluation(self._system, self._whole(replaced)[None])
        activity = np.zeros(len(self._rows))
        for quantity, matrix in self._terms.items():
            activity += matrix @ evaluation.values(quantity)[0]
        return (activity - self._rows.allowed)[self._of_jobs]

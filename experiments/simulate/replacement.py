"""Lives of a system that stops at fixed dates, from the instance's own data and not from the model's tables."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.maintenance import Maintenance
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.plant.structure import components_of, without_standby
from ...models.replacement.data import Element
from ...models.replacement.evaluator import Evaluation, end_value
from ...models.replacement.instance import Replacement
from ...models.replacement.lengths import starts_in
from ...models.replacement.system import Plan
from ...models.replacement.tasks import Task
from .chance import Chance, with_effectiveness
from .renewal import failure_times

Past = list[tuple[float, Task]]
"""An element's services before the first stop, each with its age then."""

_DATED_ONE_BY_ONE = 5
"""Where a period has more failures than this on average, they are discounted together, which bounds the memory."""
_STRATA = 1000


@dataclass(frozen=True)
class _Life:
    """One element's periods: when each starts and at what age, how long it lasts, and what a failure then costs."""

    dates: Array
    ages: Array
    lengths: Array
    prices: Array
    discount_rate: float


def replacement(instance: Replacement, plan: Plan, chance: Chance) -> dict[str, Array]:
    count = instance.stops.count
    elements = instance.elements
    lengths = np.broadcast_to(instance.stops.interval, count).astype(float)
    dates = np.cumsum(lengths) - lengths
    discount_rate = instance.discount_rate / instance.stops.running
    stops_plant = without_standby(components_of(elements, instance.needed))
    by_element: list[dict[int, Task]] = [{} for _ in elements]
    by_stop: list[list[Task]] = [[] for _ in range(count)]
    for row, stop in np.argwhere(plan).tolist():
        task = instance.system.tasks.each[row]
        by_element[task.position][stop] = task
        by_stop[stop].append(task)

    rates = _Rates(instance)
    cost, downtime = np.zeros((2, chance.runs))
    for done, (element, jobs) in enumerate(zip(elements, by_element, strict=True)):
        chance.progress("Simulating", done / len(elements))
        lost = element.repair_time if stops_plant[done] else 0.0
        prices = element.repair_cost + rates.of("repair_crew") * element.repair_time
        prices += rates.of("failure_downtime", element.asset) * lost
        past = _past_services(instance, element)
        life = _Life(dates, _ages(element, past, jobs, lengths, Draw(element.hazard)), lengths, prices, discount_rate)
        if (element.on_failure or instance.on_failure) == "replace":
            play = partial(_play_replaced, life, plan[done], chance)
        else:
            play = partial(_play, life, element, past, jobs, chance)
        failures, repairs = chance.over(element.name, element.hazard, play, element.fitted_pm)
        cost += repairs
        downtime += failures * lost
    starts = starts_in(instance.system, plan) if instance.system.by_timetable else [{}] * count
    spent, stopped = np.array([_stop(instance, rates, stop, jobs, starts[stop]) for stop, jobs in enumerate(by_stop)]).T
    # These two are formulas, which have no dice of their own.
    cost += Evaluation(instance.system, plan[None]).added_cost[0] + end_value(instance.system, plan)
    return {"cost": cost + spent @ np.exp(-discount_rate * dates), "downtime": downtime + stopped.sum()}


class _Rates:
    def __init__(self, instance: Replacement) -> None:
        self._instance = instance
        self.assets = {asset.name: asset for asset in instance.assets}

    def of(self, key: str, asset: str | None = None) -> Array:
        """By stop: the asset's own, or else the instance's."""
        own = getattr(self.assets.get(asset or ""), key, None)
        return np.full(self._instance.stops.count, getattr(self._instance.rates, key) if own is None else own)


def _stop(
    instance: Replacement, rates: _Rates, stop: int, jobs: list[Task], starts: Mapping[str, float]
) -> tuple[float, float]:
    """What a stop costs, and the sum of its assets' lengths."""
    staffing = instance.system.staffing
    lengths: dict[str | None, float] = defaultdict(float)
    workloads: dict[tuple[str | None, int], float] = defaultdict(float)
    for job in jobs:
        asset = job.element.asset
        lengths[asset] = max(lengths[asset], starts.get(job.name, 0.0) + job.time)
        for trade in np.flatnonzero(staffing.does[:, instance.system.tasks.number[job.name, job.action]]).tolist():
            workloads[asset, trade] += job.workers * job.time / max(staffing.people[trade, stop], 1)
            lengths[asset] = max(lengths[asset], workloads[asset, trade])
    groups = {name for job in jobs for name in job.element.groups}
    crew = rates.of("replacement_crew")[stop]
    cost = sum(job.cost + crew * job.workers * job.time for job in jobs)
    cost += rates.of("setup_cost")[stop] * bool(jobs)
    cost += sum(group.setup_cost for group in instance.groups if group.name in groups)
    cost += sum(rates.assets[asset].setup_cost for asset in lengths if asset in rates.assets)
    cost += sum(rates.of("planned_downtime", asset)[stop] * length for asset, length in lengths.items())
    return cost, sum(lengths.values())


def _past_services(instance: Replacement, element: Element) -> Past:
    tasks = instance.system.tasks
    done = [
        (element.age + instance.running_time_to(service.date), tasks.each[tasks.number[element.name, service.action]])
        for service in element.services
    ]
    return sorted((each for each in done if each[0] > 0), key=lambda each: each[0])


def _effect(job: Task, draw: Draw) -> Maintenance:
    return with_effectiveness(job.maintenance, draw) if job.is_fitted else job.maintenance


def _ages(element: Element, past: Past, jobs: Mapping[int, Task], lengths: Array, draw: Draw) -> Array:
    """The effective age as each period begins."""
    ages = []
    after_last = 0.0
    last = 0.0
    for age, service in past:
        if service.maintenance.effectiveness:
            after_last = _effect(service, draw).age_after(after_last, age - last)
            last = age
    since = element.age - last
    for stop, length in enumerate(lengths.tolist()):
        job = jobs.get(stop)
        if job and not job.action:
            after_last = since = 0.0
        elif job and job.maintenance.effectiveness:
            after_last = _effect(job, draw).age_after(after_last, since)
            since = 0.0
        ages.append(after_last + since)
        since += length
    return np.array(ages)


def _play(
    life: _Life, element: Element, past: Past, jobs: Mapping[int, Task], chance: Chance, draw: Draw, runs: int
) -> Array:
    """Each run's failures, and what they cost."""
    if draw.effectiveness is not None:
        life = replace(life, ages=_ages(element, past, jobs, life.lengths, draw))
    means = draw.hazard.failures(life.ages, life.ages + life.lengths)
    totals = np.zeros((2, runs))
    if life.discount_rate:
        for period, mean in enumerate(means.tolist()):
            counts, present = _discounted(life, period, draw.hazard, mean, chance, runs)
            totals += counts, life.prices[period] * present
    else:
        for price in np.unique(life.prices):
            counts = chance.failures(means[life.prices == price].sum(), runs)
            totals += counts, price * counts
    return totals


def _play_replaced(life: _Life, replaced: Plan, chance: Chance, draw: Draw, runs: int) -> Array:
    """The same for an element that is replaced on failure, from each planned replacement to the next."""
    firsts = np.union1d(0, np.flatnonzero(replaced))
    totals = np.zeros((2, runs))
    for first, span in zip(firsts, np.add.reduceat(life.lengths, firsts), strict=True):
        for struck, elapsed in failure_times(draw.hazard, chance, np.full(runs, span), life.ages[first]):
            times = life.dates[first] + elapsed
            prices = life.prices[np.searchsorted(life.dates, times, side="right") - 1]
            totals[0, struck] += 1
            totals[1, struck] += prices * np.exp(-life.discount_rate * times)
    return totals


def _discounted(
    life: _Life, period: int, hazard: Family, mean: float, chance: Chance, runs: int
) -> tuple[Array, Array]:
    """Each run's failures in one period, counted plainly and discounted from the moments when they come."""
    age = life.ages[period]

    def discounts(shares: Array) -> Array:
        elapsed = np.clip(hazard.age_at(hazard.cumulative(age) + mean * shares) - age, 0, life.lengths[period])
        return np.exp(-life.discount_rate * (life.dates[period] + elapsed))

    if not mean <= _DATED_ONE_BY_ONE:
        counts = chance.failures(mean, runs)
        return counts, counts * discounts((np.arange(_STRATA) + chance.rng.random(_STRATA)) / _STRATA).mean()
    struck = chance.rng.integers(runs, size=chance.rng.poisson(max(mean, 0) * runs))
    present = np.bincount(struck, discounts(chance.rng.random(len(struck))), runs)
    return np.bincount(struck, minlength=runs).astype(float), present.astype(float)

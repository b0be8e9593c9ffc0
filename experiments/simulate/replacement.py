"""Lives of a system that stops at fixed dates, from the instance's own data and not from the model's tables."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.plant.crews import Staffing
from ...models.plant.structure import components_of, without_standby
from ...models.replacement.data import Element
from ...models.replacement.evaluator import Evaluation
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan
from .chance import Chance
from .renewal import swaps

_DATED_ONE_BY_ONE = 5
"""Where a period has more failures than this on average, they are discounted together, which bounds the memory."""


@dataclass(frozen=True)
class _Life:
    """One element's periods: when each starts and at what age, how long it lasts, and what a failure then costs."""

    dates: Array
    ages: Array
    lengths: Array
    prices: Array
    discount_rate: float


def replacement(instance: Replacement, plan: Plan, chance: Chance) -> dict[str, Array]:
    count, elements = instance.stops.count, instance.elements
    rates = {name: np.broadcast_to(value, count) for name, value in instance.rates}
    lengths = np.broadcast_to(instance.stops.interval, count).astype(float)
    dates = np.cumsum(lengths) - lengths
    discount_rate = instance.discount_rate / instance.stops.running
    stops_plant = without_standby(components_of(elements, instance.needed))

    stop_lengths, spent = _busiest_trade(instance, plan), rates["setup_cost"] * plan.any(axis=0)
    cost, downtime = np.zeros((2, chance.runs))
    for done, (element, replaced) in enumerate(zip(elements, plan, strict=True)):
        chance.progress("Simulating", done / len(elements))
        stop_lengths = np.maximum(stop_lengths, element.replace_time * replaced)
        work = element.workers * element.replace_time
        spent = spent + replaced * (element.replace_cost + rates["replacement_crew"] * work)
        lost = element.repair_time if stops_plant[done] else 0.0
        prices = element.repair_cost + rates["repair_crew"] * element.repair_time + rates["failure_downtime"] * lost
        life = _Life(dates, _ages(element, replaced, lengths), lengths, prices, discount_rate)
        swapped = (element.on_failure or instance.on_failure) == "replace"
        play = partial(_play_swaps, life, replaced, chance) if swapped else partial(_play, life, chance)
        failures, repairs = chance.over(element.name, element.hazard, play)
        cost += repairs
        downtime += failures * lost
    spent = spent + rates["planned_downtime"] * stop_lengths
    cost += Evaluation(instance.system, plan[None]).added_cost[0]  # a user's formula, which has no dice of its own
    return {"cost": cost + spent @ np.exp(-discount_rate * dates), "downtime": downtime + stop_lengths.sum()}


def _busiest_trade(instance: Replacement, plan: Plan) -> Array:
    """The time that each stop's workload takes."""
    staffing = Staffing(instance.elements, instance.crews, instance.stops.count)
    work = np.array([element.workers * element.replace_time for element in instance.elements])
    return (staffing.load(work) * plan).sum(axis=1).max(axis=0, initial=0)


def _ages(element: Element, replaced: Plan, lengths: Array) -> Array:
    """The age as each period begins."""
    ages, age = [], element.age
    for is_replaced, length in zip(replaced.tolist(), lengths.tolist(), strict=True):
        ages.append(0.0 if is_replaced else age)
        age = ages[-1] + length
    return np.array(ages)


def _play(life: _Life, chance: Chance, draw: Draw, runs: int) -> Array:
    """Each run's failures, and what they cost."""
    means, totals = draw.hazard.failures(life.ages, life.ages + life.lengths), np.zeros((2, runs))
    if life.discount_rate:
        for period, mean in enumerate(means.tolist()):
            counts, present = _discounted(life, period, draw.hazard, mean, chance, runs)
            totals += counts, life.prices[period] * present
    else:
        for price in np.unique(life.prices):
            counts = chance.failures(means[life.prices == price].sum(), runs)
            totals += counts, price * counts
    return totals


def _play_swaps(life: _Life, replaced: Plan, chance: Chance, draw: Draw, runs: int) -> Array:
    """The same for an element that is swapped when it fails, from each planned replacement to the next."""
    firsts, totals = np.union1d(0, np.flatnonzero(replaced)), np.zeros((2, runs))
    for first, span in zip(firsts, np.add.reduceat(life.lengths, firsts), strict=True):
        for struck, elapsed in swaps(draw.hazard, chance, np.full(runs, span), life.ages[first]):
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
        return counts, counts * discounts((np.arange(1000) + chance.rng.random(1000)) / 1000).mean()
    struck = chance.rng.integers(runs, size=chance.rng.poisson(max(mean, 0) * runs))
    present = np.bincount(struck, discounts(chance.rng.random(len(struck))), runs)
    return np.bincount(struck, minlength=runs).astype(float), present.astype(float)

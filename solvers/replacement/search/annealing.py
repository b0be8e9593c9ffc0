"""The kernels that anneal one plan, for elements that compete for the stops.

A move takes a few elements out and puts each back on its best path. The limits are soft at first, as the terms of an
augmented Lagrangian, so that long jobs can change places; they harden as the temperature falls.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.values import Array
from ....models.replacement.system import Mask
from ..kernels import inner, kernel
from ..network import Integers, Network
from .moves import is_new
from .paths import mark_best_path

_FULL = 1 + 5e-10
_LEAST_SHARE = 0.003
_FIRM = 1e3
"""A charge that only an element's own limits overrule."""
TEMPERATURE, STIFFNESS, PENALTY, LEARNING, SOFTNESS, SHIFTING, MOST_MOVED, GUIDED = range(8)


class State(NamedTuple):
    """A plan, with used[stop, row] of each amount, the longest job of each stop (N if none), and the paths' totals."""

    plan: Mask
    used: Array
    longest: Integers
    totals: Array
    multipliers: Array
    lengths: Array
    """About how long each stop is, as of the last pass."""

    @classmethod
    def blank(cls, network: Network, plan: Mask, multipliers: Array) -> "State":
        """With nothing counted yet: `anneal` first gives each element the allowed path that is nearest to `plan`."""
        longest = np.full(plan.shape[1], len(plan))
        return cls(
            plan.copy(order="C"),
            np.zeros(multipliers.shape),
            longest,
            np.zeros(2),
            multipliers.copy(),
            np.ones(len(longest)),
        )


class Run(NamedTuple):
    """stages[pass] holds the settings of one pass over the elements.

    While a stage is GUIDED, each stop is as long as element levels[stop]: no longer job is let in, and shorter ones
    pay nothing for the length. `noise` is standard logistic, and its length a power of two.
    """

    weights: Array
    stages: Array
    levels: Integers
    noise: Array
    seed: int
    halt: Mask


class Finds(NamedTuple):
    """The best new plan after each k cheaper points of a sorted front: plans[k], with the weighted sum values[k]."""

    front: Array
    values: Array
    plans: Mask

    @classmethod
    def blank(cls, front: Array, shape: tuple[int, ...]) -> "Finds":
        return cls(front, np.full(len(front) + 1, np.inf), np.empty((len(front) + 1, *shape), dtype=bool))


class Scratch(NamedTuple):
    to_go: Array
    moved: Integers
    before: Mask

    @classmethod
    def blank(cls, stops: int) -> "Scratch":
        return cls(np.empty(stops + 1), np.empty(8, np.int64), np.empty((8, stops), dtype=bool))


class Terms(NamedTuple):
    of_cost: float
    of_downtime: float
    stiffness: float
    penalty: float
    softness: float
    guided: bool


@inner
def _charge(network: Network, state: State, levels: Integers, terms: Terms, element: int, stop: int) -> float:
    """What one more job adds to the price of a stop's length, and to its limits' terms.

    A limit that is overloaded by x counts max(0, multiplier + stiffness x)^2 / (2 stiffness) + penalty max(0, x). With
    trades, the length is a mean of their workloads and the longest job, weighted by their multipliers, plus a Huber
    term for what the greatest of them has over that mean. A plain maximum would pin trades that are equally busy.
    """
    longest = min(state.longest[stop], levels[stop]) if terms.guided else state.longest[stop]
    closed = longest == len(network.time)
    job = 0.0 if closed else network.time[longest]
    new_job, charge = max(job, network.time[element]), terms.of_cost * network.setup[stop] if closed else 0.0
    length, new_length, mean, new_mean = job, new_job, job, new_job
    for row in range(network.amounts.shape[2]):
        place, amount = 0 if row == network.pooled else stop, network.amounts[element, stop, row]
        used, multiplier = state.used[place, row], state.multipliers[place, row]
        if row < network.trades:
            length, new_length = max(length, used), max(new_length, used + amount)
            mean, new_mean = mean + multiplier * (used - job), new_mean + multiplier * (used + amount - new_job)
        else:
            over = used - network.capacity[row] * _FULL
            rate = multiplier + terms.stiffness * over
            low, high = max(rate, 0.0), max(rate + terms.stiffness * amount, 0.0)
            charge += (high - low) * (high + low) * (0.5 / terms.stiffness)
            charge += terms.penalty * min(max(over + amount, 0.0), amount)
    if network.trades:
        width = terms.softness * state.lengths[stop]
        low, high = min(length - mean, width), min(new_length - new_mean, width)
        length, new_length = length - low + low * low / (2 * width), new_length - high + high * high / (2 * width)
    return charge + (terms.of_cost * network.hourly[stop] + terms.of_downtime) * (new_length - length)


@inner
def _shift(network: Network, state: State, levels: Integers, terms: Terms, element: int, sign: float) -> float:
    """Count an element's jobs in (sign 1) or out (sign -1), and return the change in the energy."""
    (elements, stops), origin, change = state.plan.shape, 0, 0.0
    for end in range(stops + 1):
        if end < stops and not state.plan[element, end]:
            continue
        cost, downtime = network.cost[element, origin, end], network.downtime[element, origin, end]
        state.totals[0], state.totals[1] = state.totals[0] + sign * cost, state.totals[1] + sign * downtime
        origin, change = end + 1, change + terms.of_cost * cost + terms.of_downtime * downtime
        if end == stops:
            break
        if sign > 0:
            change += _charge(network, state, levels, terms, element, end)
            state.longest[end] = min(state.longest[end], element)
        for row in range(network.amounts.shape[2]):
            state.used[0 if row == network.pooled else end, row] += sign * network.amounts[element, end, row]
        if sign < 0:
            state.plan[element, end] = False
            while state.longest[end] < elements and not state.plan[state.longest[end], end]:
                state.longest[end] += 1
            change += _charge(network, state, levels, terms, element, end)
    return sign * change


@inner
def _record(network: Network, state: State, terms: Terms, finds: Finds) -> None:
    """Keep the plan, if it is within the limits and new."""
    (elements, stops), cost, downtime = state.plan.shape, state.totals[0], state.totals[1]
    for stop in range(stops):
        length = 0.0
        for row in range(state.used.shape[1]):
            if row < network.trades:
                length = max(length, state.used[stop, row])
            elif state.used[stop, row] > network.capacity[row] * _FULL:
                return
        if state.longest[stop] < elements:
            length = max(length, network.time[state.longest[stop]])
            cost, downtime = cost + network.hourly[stop] * length + network.setup[stop], downtime + length
    new, gap = is_new(finds.front, cost, downtime, len(finds.front))
    value = terms.of_cost * cost + terms.of_downtime * downtime
    if new and value < finds.values[gap] * (1 - 1e-12):
        finds.values[gap] = value
        for element in range(elements):
            for stop in range(stops):
                finds.plans[gap, element, stop] = state.plan[element, stop]


@inner
def _next(random: int) -> int:
    """A linear congruential generator of 48 bits."""
    return (random * 25214903917 + 11) & 0xFFFFFFFFFFFF


@inner
def _learn(network: Network, state: State, stage: Array) -> None:
    """Raise the multipliers of overloaded limits, and shift those of a stop's length towards its busiest trade."""
    for stop in range(len(state.used)):
        used, multipliers, longest = state.used[stop], state.multipliers[stop], state.longest[stop]
        length = job = network.time[longest] if longest < len(network.time) else 0.0
        rest = 1.0
        for row in range(network.trades):
            length, rest = max(length, used[row]), rest - multipliers[row]
        state.lengths[stop] = length = length + 0.2 * network.time[0] + 1e-100
        total = max(rest, _LEAST_SHARE)
        for row in range(len(used)):
            if row < network.trades:
                multipliers[row] = max(multipliers[row], _LEAST_SHARE) * math.exp(
                    stage[SHIFTING] * (used[row] - job) / length
                )
                total += multipliers[row]
            else:
                multipliers[row] = max(multipliers[row] + stage[LEARNING] * (used[row] - network.capacity[row]), 0.0)
        for row in range(network.trades):
            multipliers[row] /= total


@inner
def _draw(first: int, most: int, elements: int, random: int, moved: Integers) -> int:
    """Put up to `most` elements in `moved`, half of them with about the first one's time. Returns how many."""
    count, moved[0] = 1, first
    for _ in range((random >> 20) % most):
        random = _next(random)
        moved[count] = (first - 8 + (random >> 20) % 17 if random >> 47 else random >> 20) % elements
        fresh = True
        for other in range(count):
            fresh &= moved[other] != moved[count]
        count += fresh
    return count


@kernel
def anneal(network: Network, run: Run, state: State, finds: Finds, scratch: Scratch) -> None:
    """Make as many moves in each stage as there are elements, and then move the multipliers.

    Noise on the charges makes a move of one element a heat bath. A move of several must pass Metropolis's test.
    """
    (to_go, moved, before), plan, levels, noise = scratch, state.plan, run.levels, run.noise
    (elements, stops), weights, random, last = plan.shape, (run.weights[0], run.weights[1]), run.seed, len(noise) - 1
    terms = Terms(weights[0], weights[1], 1.0, 0.0, 1.0, False)
    for element in range(elements):
        for stop in range(stops):
            to_go[stop], plan[element, stop] = -_FIRM if plan[element, stop] else _FIRM, False
        mark_best_path(network.cost[element], network.downtime[element], weights, to_go, plan[element])
        _shift(network, state, levels, terms, element, 1.0)
    for number in range(len(run.stages)):
        stage = run.stages[number]
        terms = Terms(weights[0], weights[1], stage[STIFFNESS], stage[PENALTY], stage[SOFTNESS], stage[GUIDED] > 0)
        _learn(network, state, stage)
        for first in range(elements):
            random, change, same = _next(random), 0.0, True
            count = _draw(first, int(stage[MOST_MOVED]), elements, random, moved)
            for k in range(count):
                for stop in range(stops):
                    before[k, stop] = plan[moved[k], stop]
                change += _shift(network, state, levels, terms, moved[k], -1.0)
            for k in range(count):
                element, random = moved[k], _next(random)
                for stop in range(stops):
                    to_go[stop] = _charge(network, state, levels, terms, element, stop)
                    to_go[stop] += stage[TEMPERATURE] * noise[(random >> 20) + stop & last]
                    to_go[stop] += _FIRM if terms.guided and element < levels[stop] else 0.0
                mark_best_path(network.cost[element], network.downtime[element], weights, to_go, plan[element])
                change += _shift(network, state, levels, terms, element, 1.0)
                for stop in range(stops):
                    same &= before[k, stop] == plan[element, stop]
            if count > 1 and not same and change > stage[TEMPERATURE] * abs(noise[random >> 34 & last]):
                for k in range(count):
                    _shift(network, state, levels, terms, moved[k], -1.0)
                    for stop in range(stops):
                        plan[moved[k], stop] = before[k, stop]
                    _shift(network, state, levels, terms, moved[k], 1.0)
                same = True
            if first == elements - 1 or (terms.penalty > 0 and not same):
                _record(network, state, terms, finds)
        if run.halt[0]:
            return

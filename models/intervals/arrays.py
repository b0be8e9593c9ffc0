"""The Pyomo model's equations for all components and many plans in one array operation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core.values import Array
from .components import AgeRange, Plan
from .instance import Intervals
from .quadrature import Rule
from .stacks import Stack


class StackModel:
    """The cost per unit of time and the risk of a stack's components, each by its own quadrature rule."""

    def __init__(self, stack: Stack, rules: Sequence[Rule]) -> None:
        self._stack = stack
        self._ages = AgeRange.stacked([rule.hazard_ages for rule in rules])
        sizes = [len(rule.shares) for rule in rules]
        self._owners = np.repeat(np.arange(len(rules)), sizes)
        self._firsts = np.cumsum([0, *sizes[:-1]])
        self._weights = np.concatenate([rule.weights for rule in rules])
        shares = np.concatenate([rule.shares for rule in rules])
        at_nodes = stack.take(self._owners)
        self._node_hazard = at_nodes.hazard
        self._node_growth = at_nodes.ages.growth(shares)
        self._node_offset = at_nodes.ages.age(0.0, shares)

    def _mean_hazard(self, intervals: Array) -> Array:
        youngest, oldest = (self._stack.hazard.cumulative(self._ages.age(intervals, share)) for share in (0, 1))
        return (oldest - youngest) / self._ages.width(intervals)

    def _mean(self, at_nodes: Array) -> Array:
        return np.add.reduceat(self._weights * at_nodes, self._firsts, axis=-1)

    def evaluate(self, intervals: Array, with_slopes: bool) -> list[Array]:
        """The costs and the risks; and then their exact derivatives by the logarithm of the interval."""
        stack = self._stack
        mean_hazard = self._mean_hazard(intervals)
        ages = self._node_growth * intervals[..., self._owners] + self._node_offset
        cumulative = self._node_hazard.cumulative(ages)
        least = cumulative[..., self._firsts]
        losses = np.expm1(least[..., self._owners] - cumulative)
        mean_loss = np.maximum(self._mean(losses), -1 + 1e-16)
        values = [stack.cost_rate(intervals, mean_hazard), least - np.log1p(mean_loss)]
        if not with_slopes:
            return values
        youngest, oldest = (self._growth_of_failures(intervals, share) for share in (0, 1))
        hazard_slope = (oldest - youngest - self._ages.width_per_interval * mean_hazard) / self._ages.width(intervals)
        wear = self._node_hazard.hazard(ages) * self._node_growth
        return [
            *values,
            stack.per_failure * hazard_slope * intervals - stack.per_cycle / intervals,
            self._mean((1 + losses) * wear) / (1 + mean_loss) * intervals,
        ]

    def _growth_of_failures(self, intervals: Array, share: int) -> Array:
        """How fast H rises with the interval at one end of the ages."""
        age = self._ages.age(intervals, share)
        # The youngest age may be a fixed 0, where the hazard can have a pole.
        return np.asarray(self._ages.growth(share) * self._stack.hazard.hazard(np.where(age > 0, age, intervals)))


class ArrayModel:
    """Each component's cost and risk, which is -ln R*, so that both add up and less is better.

    The last axis of `x` runs over the components, and holds ln(interval / horizon) as the Pyomo model does.
    """

    def __init__(self, instance: Intervals) -> None:
        self.horizon = instance.horizon
        self._cost_period = instance.cost_period
        self._useful = np.array([(rule.shortest, rule.longest) for rule in instance.rules]).T
        self.low, self.high = self.to_x(self._useful)
        self.start = np.clip(self.to_x(list(instance.baseline.intervals.values())), self.low, self.high)
        self._parts = [
            (stack.places, StackModel(stack, [instance.rules[place] for place in stack.places]))
            for stack in instance.stacks
        ]

    def to_x(self, intervals: ArrayLike) -> Array:
        return np.log(np.asarray(intervals) / self.horizon)

    def to_plan(self, x: Array) -> Plan:
        """The intervals, each exactly at its bound where `x` is."""
        shortest, longest = self._useful
        intervals = np.where(x >= self.high, longest, np.where(x <= self.low, shortest, self.horizon * np.exp(x)))
        return tuple(np.clip(intervals, shortest, longest).tolist())

    def _evaluate(self, x: Array, with_slopes: bool) -> Array:
        intervals = self.horizon * np.exp(x)
        found = np.empty((4 if with_slopes else 2, *x.shape))
        for places, part in self._parts:
            found[..., places] = part.evaluate(intervals[..., places], with_slopes)
        found[::2] *= self._cost_period
        return found

    def values(self, x: Array) -> Array:
        """The costs, then the risks, each in the shape of `x`."""
        return self._evaluate(x, with_slopes=False)

    def totals(self, x: Array) -> Array:
        return np.asarray(self.values(x).sum(axis=-1))

    def slopes(self, x: Array) -> Array:
        """The exact derivatives of `values`."""
        return self.values_and_slopes(x)[1]

    def values_and_slopes(self, x: Array) -> tuple[Array, Array]:
        found = self._evaluate(x, with_slopes=True)
        return found[:2], found[2:]

"""The Pyomo model's equations for all components and many plans in one array operation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from ...core.values import Array
from ...estimation.hazards import Family
from .components import AgeRange, Plan
from .instance import Intervals


class _Hazards:
    """A hazard for each column of an array of ages: that of the component `owners[column]`."""

    def __init__(self, hazards: Sequence[Family], owners: Any) -> None:
        alike: dict[Any, list[int]] = defaultdict(list)
        for index, hazard in enumerate(hazards):
            alike[type(hazard) if hazard.broadcasts else hazard].append(index)
        self._groups = []
        for members in alike.values():
            columns, hazard = np.flatnonzero(np.isin(owners, members)), hazards[members[0]]
            if hazard.broadcasts:
                names = type(hazard).model_fields.keys() - {"family"}
                values = {name: np.array([getattr(hazards[k], name) for k in owners[columns]]) for name in names}
                hazard = hazard.model_copy(update=values)
            self._groups.append((columns, hazard))

    def apply(self, method: str, ages: Array) -> Array:
        values = np.empty_like(ages)
        for columns, hazard in self._groups:
            values[..., columns] = getattr(hazard, method)(ages[..., columns])
        return values


class ArrayModel:
    """Each component's cost and risk, which is -ln R*, so that both add up and less is better.

    The last axis of `x` runs over the components, and holds ln(interval / horizon) as the Pyomo model does.
    """

    def __init__(self, instance: Intervals) -> None:
        components, rules, self.horizon = instance.components, instance.rules, instance.horizon
        self._useful = np.array([(rule.shortest, rule.longest) for rule in rules]).T
        self.low, self.high = self.to_x(self._useful)
        self.start = np.clip(self.to_x(list(instance.baseline.intervals.values())), self.low, self.high)
        # A component's cost is linear in 1 / interval and in the mean hazard.
        parts = np.array([component.cost_rates(1.0, 0.0, self.horizon) for component in components])
        self._per_cycle, self._fixed = instance.cost_period * np.array([parts[:, 0] + parts[:, 1], parts[:, 2]])
        self._per_failure = instance.cost_period * np.array([component.failure_cost for component in components])

        sizes, hazards = [len(rule.shares) for rule in rules], [component.hazard for component in components]
        self._owners, self._firsts = np.repeat(np.arange(len(rules)), sizes), np.cumsum([0, *sizes[:-1]])
        self._shares = np.concatenate([rule.shares for rule in rules])
        self._weights = np.concatenate([rule.weights for rule in rules])
        ranges = np.array([astuple(component.ages(self.horizon)) for component in components]).T
        self._node_ages, self._node_hazards = AgeRange(*ranges[:, self._owners]), _Hazards(hazards, self._owners)
        self._ages = AgeRange(*np.array([astuple(rule.hazard_ages) for rule in rules]).T)
        self._hazards = _Hazards(hazards, np.arange(len(rules)))

    def to_x(self, intervals: Any) -> Array:
        return np.log(np.asarray(intervals) / self.horizon)

    def to_plan(self, x: Array) -> Plan:
        """The intervals, each exactly at its bound where `x` is."""
        intervals = np.select([x >= self.high, x <= self.low], self._useful[::-1], self.horizon * np.exp(x))
        return tuple(np.clip(intervals, *self._useful).tolist())

    def _mean_hazard(self, intervals: Array) -> Array:
        youngest, oldest = (self._hazards.apply("cumulative", self._ages.age(intervals, share)) for share in (0, 1))
        return (oldest - youngest) / self._ages.width(intervals)

    def _at_nodes(self, intervals: Array) -> tuple[Array, Array, Array]:
        """The age at each node, each component's H at its first node, and how much higher H is at each node."""
        ages = self._node_ages.age(intervals[..., self._owners], self._shares)
        cumulative = self._node_hazards.apply("cumulative", ages)
        least = cumulative[..., self._firsts]
        return ages, least, cumulative - least[..., self._owners]

    def _mean(self, at_nodes: Array) -> Array:
        return np.add.reduceat(self._weights * at_nodes, self._firsts, axis=-1)

    def values(self, x: Array) -> Array:
        """The costs, then the risks, each in the shape of `x`."""
        intervals = self.horizon * np.exp(x)
        costs = self._per_cycle / intervals + self._per_failure * self._mean_hazard(intervals) + self._fixed
        _, least, rise = self._at_nodes(intervals)
        return np.array([costs, least - np.log1p(np.maximum(self._mean(np.expm1(-rise)), -1 + 1e-16))])

    def totals(self, x: Array) -> Array:
        return self.values(x).sum(axis=-1)

    def slopes(self, x: Array) -> Array:
        """The exact derivatives of `values`."""
        intervals, span = self.horizon * np.exp(x), self._ages
        # The youngest age may be a fixed 0, where the hazard can have a pole.
        youngest, oldest = (
            span.growth(share) * self._hazards.apply("hazard", np.where(age > 0, age, self.horizon))
            for share, age in ((share, span.age(intervals, share)) for share in (0, 1))
        )
        hazard = (oldest - youngest - span.width_per_interval * self._mean_hazard(intervals)) / span.width(intervals)
        ages, _, rise = self._at_nodes(intervals)
        survival = np.exp(-rise)
        wear = self._node_hazards.apply("hazard", ages) * self._node_ages.growth(self._shares)
        risks = self._mean(survival * wear) / self._mean(survival)
        return intervals * np.array([self._per_failure * hazard - self._per_cycle / intervals**2, risks])

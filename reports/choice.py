"""Choosing one point of a front."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.errors import InputError
from ..core.values import Array
from ..models.base import Instance, Objective
from ..models.fronts import TIE, knee, normalised


@dataclass(frozen=True)
class Choice:
    """`rule` is cheapest, knee, number, weights, or the name of an objective that must stay within `values[0]`."""

    rule: str = "knee"
    values: tuple[float, ...] = ()

    @classmethod
    def for_instance(cls, given: str | int | None, instance: Instance) -> "Choice":
        """In format 3 the cheapest is the default where the cost has the other objective in it, at the user's price."""
        if given is not None:
            return cls.parse(str(given), instance.objectives)
        return cls("cheapest" if instance.format >= 3 and instance.objectives[-1].name == "downtime" else "knee")

    @classmethod
    def parse(cls, text: str, objectives: tuple[Objective, ...]) -> "Choice":
        rule, equals, given = text.strip().lower().partition("=")
        if not equals:
            rule, given = ("number", rule) if rule.isdecimal() else (rule, "")
        rule = "cost" if rule == "budget" else rule
        counts = {"cheapest": 0, "knee": 0, "number": 1, "weights": 2} | {objective.name: 1 for objective in objectives}
        try:
            values = tuple(map(float, given.split(","))) if given else ()
        except ValueError:
            values = (math.nan,)
        sound = len(values) == counts.get(rule) and all(map(math.isfinite, values))
        if not sound or (rule == "weights" and (min(values) < 0 or not any(values))):
            last = objectives[-1].name
            raise InputError(
                f'`choose`: "{text}" is none of: cheapest, knee, a point\'s number, weights=2,1, budget=X or {last}=X'
            )
        return cls(rule, values)

    def row(self, front: Array, objectives: tuple[Objective, ...]) -> int | None:
        """The chosen row of a sorted front of minimised values, or None if no row meets the rule."""
        if self.rule == "cheapest":
            return 0
        if self.rule == "knee":
            return knee(front)
        if self.rule == "number":
            return int(self.values[0]) - 1 if 1 <= self.values[0] <= len(front) else None
        if self.rule == "weights":
            return int(np.argmin(normalised(front) @ self.values))
        column = [objective.name for objective in objectives].index(self.rule)
        cap = -self.values[0] if objectives[column].maximised else self.values[0]
        within = np.flatnonzero(front[:, column] <= cap + TIE * abs(cap))
        return int(within[0 if column else -1]) if len(within) else None

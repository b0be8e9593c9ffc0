"""What can be done to the elements. A task is a replacement or an action; done at a stop, it is a job."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array, Integers
from ...estimation.maintenance import Maintenance
from .data import Element
from .keys import ReplacementKeys
from .tables import FROM_THE_FIT, Action, Resources

WILDCARDS = re.compile(r"[*?]")


def matching(pattern: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that fit. * stands for any text, ? for one character, and all else for itself."""
    first, *others = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    # Each part but the last is taken at its first place, and never tried again, which keeps the match linear.
    middle = "".join(f"(?>.*?{part})" for part in others[:-1])
    expression = re.compile(first + middle + "".join(f".*{part}" for part in others[-1:]), re.DOTALL)
    return [at for at, name in enumerate(names) if expression.fullmatch(name)]


@dataclass(frozen=True)
class Task:
    """`position` is its element's. An action has its `row`, which is number `source` of the instance's, from 0."""

    element: Element
    position: int
    row: Action | None = None
    source: int = 0

    @property
    def name(self) -> str:
        return self.element.name

    @property
    def action(self) -> str:
        """Blank for a replacement."""
        return self.row.action if self.row else ""

    @property
    def time(self) -> float:
        return self.row.time if self.row else self.element.replace_time

    @property
    def cost(self) -> float:
        return self.row.cost if self.row else self.element.replace_cost

    @property
    def trade(self) -> str | None:
        return (self.row and self.row.trade) or self.element.trade

    @property
    def workers(self) -> int:
        return (self.row and self.row.workers) or self.element.workers

    @property
    def resources(self) -> Resources:
        return (self.row or self.element).resources or {}

    @property
    def is_fitted(self) -> bool:
        return self.row is not None and self.row.effectiveness == FROM_THE_FIT

    @cached_property
    def maintenance(self) -> Maintenance:
        """What an action does to the effective age."""
        assert self.row
        if isinstance(self.row.effectiveness, str):
            assert self.element.fitted_pm
            return self.element.fitted_pm
        return Maintenance(effect=self.row.effect or "pas", effectiveness=self.row.effectiveness)


def actions_of(keys: ReplacementKeys) -> list[Task]:
    """By element, and then by row. A row that names an element takes the place of one with a pattern."""
    names = [element.name for element in keys.elements]
    positions = {name: at for at, name in enumerate(names)}
    named = {(row.element, row.action) for row in keys.actions}
    tasks = []
    for source, row in enumerate(keys.actions):
        if row.element in positions:
            found = [positions[row.element]]
        else:
            fitting = matching(row.element, names) if WILDCARDS.search(row.element) else []
            found = [at for at in fitting if (names[at], row.action) not in named]
        tasks += [Task(keys.elements[at], at, row, source) for at in found]
    return sorted(tasks, key=lambda task: task.position)


class Tasks:
    """The rows of a plan, as arrays: each element's replacement, and then the actions.

    Element e has the actions from first_action[e] up to first_action[e + 1].
    """

    def __init__(self, keys: ReplacementKeys) -> None:
        elements = len(keys.elements)
        self.actions = actions_of(keys)
        self.each = [*(Task(element, at) for at, element in enumerate(keys.elements)), *self.actions]
        self.number = {(task.name, task.action): at for at, task in enumerate(self.each)}
        self.element: Integers = np.array([task.position for task in self.each])
        self.first_action = elements + self.element[elements:].searchsorted(np.arange(elements + 1))
        self.time: Array = np.array([task.time for task in self.each])
        self.cost: Array = np.array([task.cost for task in self.each])
        self.work: Array = self.time * [task.workers for task in self.each]

        def of_actions(values: Sequence[float], otherwise: float) -> Array:
            return np.r_[np.full(elements, otherwise), values]

        rows = [keys.actions[task.source] for task in self.actions]
        self.effectiveness = of_actions([task.maintenance.effectiveness for task in self.actions], 1.0)
        self.is_par = of_actions([task.maintenance.effect == "par" for task in self.actions], 0) > 0
        self.most = of_actions([np.inf if row.most is None else row.most for row in rows], np.inf)
        self.every = keys.stops.running * of_actions([row.every or np.inf for row in rows], np.inf)
        """In running time, as `last_done` is. Without a date, that is the element's last replacement."""
        last_done = [
            keys.running_time_to(row.last_done) if row.last_done else -task.element.age
            for task, row in zip(self.actions, rows, strict=True)
        ]
        self.last_done = of_actions(last_done, 0.0)

    def __len__(self) -> int:
        return len(self.each)

    def age_after(self, task: Integers, age: Array, base: Array) -> Array:
        """The effective age after a job. `base` is that just after the last job that changed it."""
        return age - self.effectiveness[task] * (age - self.is_par[task] * base)

"""What can be done to the elements. A task is a replacement or an action; done at a stop, it is a job."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array, Integers
from ...estimation.maintenance import Maintenance
from .data import Element
from .keys import ReplacementKeys
from .tables import FROM_THE_FIT, Action, Resources

_WILDCARDS = re.compile(r"[*?]")


def parts_of(text: str, positions: Mapping[str, int]) -> list[str]:
    """The names or patterns in an action's `element`."""
    return [text] if text in positions else [part for part in map(str.strip, text.split(";")) if part] or [text]


def is_pattern(part: str, positions: Mapping[str, int]) -> bool:
    return part not in positions and bool(_WILDCARDS.search(part))


def elements_in(text: str, positions: Mapping[str, int]) -> list[int]:
    """The positions of the elements that an action's `element` stands for."""
    found = []
    for part in parts_of(text, positions):
        if is_pattern(part, positions):
            found += _matching(part, positions)
        elif part in positions:
            found.append(positions[part])
    return list(dict.fromkeys(found))


def _matching(pattern: str, positions: Mapping[str, int]) -> list[int]:
    """* stands for any text, ? for one character, and all else for itself."""
    first, *others = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    # Each part but the last is taken at its first place, and never tried again, which keeps the match linear.
    middle = "".join(f"(?>.*?{part})" for part in others[:-1])
    expression = re.compile(first + middle + "".join(f".*{part}" for part in others[-1:]), re.DOTALL)
    return [at for name, at in positions.items() if expression.fullmatch(name)]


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
    """By element, and then by row. A row that names one element takes the place of one for several."""
    names = [element.name for element in keys.elements]
    positions = {name: at for at, name in enumerate(names)}
    named = {(row.element, row.action) for row in keys.actions}
    tasks = []
    for source, row in enumerate(keys.actions):
        found = elements_in(row.element, positions)
        if row.element not in positions:
            found = [at for at in found if (names[at], row.action) not in named]
        tasks += [Task(keys.elements[at], at, row, source) for at in found]
    return sorted(tasks, key=lambda task: task.position)


def _due_after_stops(keys: ReplacementKeys, every: float) -> list[float]:
    if keys.stops.dates:
        return [keys.running_time_to(date, every) for date in keys.stops.dates]
    periods = np.full(keys.stops.count, keys.stops.interval)
    return (periods.cumsum() - periods + every).tolist()


def _first_due(keys: ReplacementKeys, element: Element, row: Action) -> float:
    """It counts from the last time that the action was done, or the element replaced."""
    assert row.every
    logged = [service.date for service in element.services if service.action == row.action]
    if dates := [date for date in (row.last_done, element.last_replaced, *logged) if date]:
        return max(keys.running_time_to(date, row.every) for date in dates)
    return keys.stops.running * row.every - element.age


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
        self.every = of_actions([row.every or np.inf for row in rows], np.inf)
        self.next_due = np.full((len(self.each), keys.stops.count + 1), np.inf)
        """[task, origin]: in running time, when it is due if it was last done before the horizon, or at a stop."""
        after_stops = {every: _due_after_stops(keys, every) for every in {row.every for row in rows} if every}
        for number, (task, row) in enumerate(zip(self.actions, rows, strict=True), elements):
            if row.every:
                self.next_due[number] = [_first_due(keys, task.element, row), *after_stops[row.every]]
        self._follow_services(keys)

    def _follow_services(self, keys: ReplacementKeys) -> None:
        """What those since each element's last replacement have left behind, at the first stop."""
        self.times_done = np.zeros(len(self.each), dtype=np.int64)
        """[task]"""
        self.age_taken_off, self.first_base = np.zeros((2, len(keys.elements)))
        """[element]: by how much its effective age is below its age, and its `base`."""
        for row, element in enumerate(keys.elements):
            for since, action in sorted((keys.running_time_to(each.date), each.action) for each in element.services):
                task = self.number[element.name, action]
                if (age := element.age + since) > 0:
                    self.times_done[task] += 1
                if age > 0 and self.effectiveness[task]:
                    effective = np.array(age - self.age_taken_off[row])
                    self.first_base[row] = self.age_after(np.array(task), effective, self.first_base[row])
                    self.age_taken_off[row] = age - self.first_base[row]

    def __len__(self) -> int:
        return len(self.each)

    def age_after(self, task: Integers, age: Array, base: Array) -> Array:
        """The effective age after a job. `base` is that just after the last job that changed it."""
        return age - self.effectiveness[task] * (age - self.is_par[task] * base)

"""Seeded, simulated `mission` systems of any size."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any, Literal

import numpy as np

from ...core.validation import validate
from ...models.mission.instance import Mission

_LENGTH = 100
_LAYOUTS = (((1,), 1), ((1, 1), 1), ((1, 1), 1), ((1, 1, 1), 1), ((1, 1, 1), 2), ((2, 2), 1), ((1, 1, 1, 1), 3))
"""The components to draw from: the number of elements in each branch, and the branches needed."""
_TRADES = ("mechanical", "electrical")
_SHARE_OF_WORK = 0.35
"""The break is long enough for this share of the replacements, for all the repairs, and for any one job."""


def generate(size: int, family: Literal["easy", "hard"], seed: int) -> Mission:
    """Each element can be replaced or serviced, and one in eight arrives failed.

    In `easy` the elements are of one order of size, and one crew works on them. In `hard`, lives, times and costs
    span one to two orders of magnitude, and there are two trades.
    """
    random = np.random.default_rng(seed)
    hard = family == "hard"
    elements = list[dict[str, Any]]()
    actions = []
    needed = dict[str, int]()
    for component, branches, enough in _components(random, size):
        needed |= {component: enough} if enough > 1 else {}
        for branch in branches:
            element = {"name": f"e{len(elements) + 1}", "component": component, "branch": str(branch)}
            element |= _element(random, size, redundant=branches[-1] > 1, hard=hard)
            elements.append(element | ({"trade": _TRADES[random.integers(2)]} if hard else {}))
            actions.append(_service(random, element))
    people = max(1, round(size / 25))
    times = [element["replace_time"] for element in elements]
    repairs = sum(element["repair_time"] for element in elements if element["state"] == "failed")
    trades = sorted({element["trade"] for element in elements}) if hard else []
    duration = max(_SHARE_OF_WORK * sum(times) / people / (len(trades) or 1), repairs / people, *times)
    data = {
        "name": f"A simulated {family} system of {size} elements before a mission (seed {seed})",
        "time_unit": "hours",
        "length": _LENGTH,
        "elements": elements,
        "actions": actions,
        "crews": dict.fromkeys(trades, people) or people,
        "needed": needed or None,
        "limits": {"stop_duration": math.ceil(duration)},
    }
    return validate(Mission, data, "the generated system")


def _components(random: np.random.Generator, size: int) -> Iterator[tuple[str, list[int], int]]:
    """Each component's name, the branch of each of its elements, and the branches that it needs."""
    for number in count(1):
        fitting = [layout for layout in _LAYOUTS if sum(layout[0]) <= size]
        if not fitting:
            return
        lengths, needed = fitting[random.integers(len(fitting))]
        yield f"c{number}", [branch for branch, length in enumerate(lengths, 1) for _ in range(length)], needed
        size -= sum(lengths)


def _across(random: np.random.Generator, low: float, high: float) -> float:
    """Even on a logarithmic scale."""
    return float(low * (high / low) ** random.random())


def _element(random: np.random.Generator, size: int, redundant: bool, hard: bool) -> dict[str, Any]:
    """Lives grow with the system, and are shorter where there is a standby, so that every component counts."""
    life: float = _LENGTH * (2 * size**0.5 if redundant else size)
    life *= _across(random, 0.4, 4) if hard else random.uniform(0.8, 1.6)
    time = _across(random, 1, 16) if hard else random.uniform(2, 8)
    cost = _across(random, 20, 2000) if hard else random.uniform(100, 500)
    return {
        "state": "failed" if random.random() < 1 / 8 else "working",
        "age": round(life * random.uniform(0.3, 1.2)),
        "hazard": {"family": "weibull", "scale": round(life), "shape": round(random.uniform(1.5, 3.5), 1)},
        "replace_time": _in_halves(time),
        "replace_cost": round(cost),
        "repair_time": _in_halves(time * random.uniform(0.2, 0.5)),
        "repair_cost": round(cost * random.uniform(0.15, 0.4)),
    }


def _service(random: np.random.Generator, element: dict[str, Any]) -> dict[str, Any]:
    return {
        "element": element["name"],
        "action": "service",
        "time": _in_halves(element["replace_time"] * random.uniform(0.2, 0.6)),
        "cost": round(element["replace_cost"] * random.uniform(0.2, 0.5)),
        "effectiveness": round(random.uniform(0.3, 0.7), 2),
    }


def _in_halves(hours: float) -> float:
    return max(round(2 * hours), 1) / 2

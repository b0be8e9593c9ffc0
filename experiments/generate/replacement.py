"""Seeded, simulated `replacement` systems of any size."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any, Literal

import numpy as np

from ...core.errors import InputError
from ...core.validation import validate
from ...models.replacement.data import MAX_STOPS
from ...models.replacement.instance import Replacement
from .plants import PLANTS
from .site import at_a_site

Family = Literal["easy", "hard", "mill", "wind", "utility"]

_BRANCHES = ((1,), (1,), (1,), (1, 1), (1, 1, 1), (2, 2))
"""The components to draw from, as the number of elements in each branch."""


def generate(size: int, family: Family, seed: int, stops: int = 6, site: bool = False) -> Replacement:
    """`easy` draws from the ranges of Certa's case study, where spares are cheap and fronts are short.

    In `hard`, times and costs span one to two orders of magnitude and a spare costs about what a failure does, so
    each element has a trade-off of its own and fronts run to thousands of points.
    """
    if family in PLANTS:
        return _plant(size, family, seed, stops, site)
    random = np.random.default_rng(seed)
    draw = {"easy": _easy, "hard": _hard}[family]
    planned, failure = {"easy": (10, 500), "hard": (40, 100)}[family]
    data: dict[str, Any] = {
        "name": f"A simulated {family} system of {size} elements over {stops} stops (seed {seed})",
        "time_unit": "hours",
        "elements": [
            {"name": f"e{number}", **place, **draw(random)}
            for number, place in enumerate(islice(_places(random), size), 1)
        ],
        "stops": {"count": stops, "interval": 800},
        "rates": {"planned_downtime": planned, "failure_downtime": failure, "replacement_crew": 1, "repair_crew": 2},
    }
    # Too many stops are refused before any dates are made for them.
    return validate(
        Replacement, at_a_site(data, random) if site and stops <= MAX_STOPS else data, "the generated system"
    )


def _plant(size: int, family: str, seed: int, stops: int, site: bool) -> Replacement:
    if site:
        raise InputError(f'`site` is for the families "easy" and "hard"; a "{family}" has its dates and limits already')
    if stops > MAX_STOPS:
        raise InputError(f"`stops`: {stops:,} is over the limit of {MAX_STOPS}")
    draw, title = PLANTS[family]
    head = {
        "format": 3,
        "name": f"A simulated {title.format(size)} (seed {seed})",
        "time_unit": "hours",
        "currency": "EUR",
    }
    keys = {key: value for key, value in draw(size, stops, np.random.default_rng(seed)).items() if value}
    return validate(Replacement, head | keys, "the generated system")


def _places(random: np.random.Generator) -> Iterator[dict[str, str]]:
    for component in count(1):
        for branch, elements in enumerate(_BRANCHES[random.integers(len(_BRANCHES))], 1):
            yield from [{"component": f"c{component}", "branch": str(branch)}] * elements


def _element(scale: float, shape: float, **amounts: float) -> dict[str, Any]:
    hazard = {"family": "weibull", "scale": round(scale), "shape": round(shape, 2)}
    return {name: round(amount, 2) for name, amount in amounts.items()} | {"hazard": hazard}


def _easy(random: np.random.Generator) -> dict[str, Any]:
    replace_time = random.uniform(8, 23)
    return _element(
        scale=random.uniform(800, 3300),
        shape=random.uniform(1.2, 2),
        age=100 * int(random.integers(1, 4)),
        replace_time=replace_time,
        repair_time=replace_time * random.uniform(0.16, 0.22),
        replace_cost=random.uniform(7, 12),
        repair_cost=random.uniform(1.4, 4.3),
    )


def _hard(random: np.random.Generator) -> dict[str, Any]:
    def across(low: float, high: float) -> float:
        return low * (high / low) ** random.random()

    replace_time = across(2, 48)
    return _element(
        scale=across(1500, 12_000),
        shape=random.uniform(1.4, 3.5),
        age=int(random.integers(2400)),
        replace_time=replace_time,
        repair_time=replace_time * random.uniform(0.1, 0.45),
        replace_cost=across(20, 2000),
        repair_cost=across(5, 200),
    )

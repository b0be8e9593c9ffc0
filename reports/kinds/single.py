"""The tables and curves that the single-item kinds show in the same way."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.values import Array
from ...models.single.item import SingleItem
from .base import Curve

DRAWN_PERIODS = 60


def cost_sources(instance: SingleItem, pms: float, failures: float, *more: tuple[str, float, float]) -> pd.DataFrame:
    """The expected number and cost of PMs, of each mode of failure, and of any further (name, number, price)."""
    modes = instance.failure_modes
    names = ["failures"] if len(modes) == 1 else [f"failures: {mode.name or n}" for n, mode in enumerate(modes, 1)]
    priced = [(name, failures * mode.probability, mode.cost) for name, mode in zip(names, modes, strict=True)]
    rows = [(name, count, count * price) for name, count, price in [("PMs", pms, instance.pm_cost), *priced, *more]]
    return pd.DataFrame(rows, columns=["source", "expected_number", "cost"])


def series(name: str | list[str], x: Any, y: Any) -> pd.DataFrame:
    """One line or set of marks, without the values that cannot be drawn."""
    frame = pd.DataFrame({"x": np.ravel(x), "y": np.ravel(y), "series": name})
    return frame[np.isfinite(frame["x"]) & np.isfinite(frame["y"])]


def around(intervals: Sequence[float], longest: float = math.inf) -> Array:
    """The intervals over which to draw a cost curve."""
    return np.geomspace(min(intervals) / 4, min(3 * max(intervals), longest), 300)


def cost_curve(
    instance: SingleItem,
    lines: Iterable[pd.DataFrame],
    marks: pd.DataFrame | None,
    unit: str,
    against: str = "interval",
) -> Curve:
    """Steep ends are cut off, or the valley would look flat."""
    frame = pd.concat(lines, ignore_index=True)
    top = 3 * max(frame["y"].min(), 0 if marks is None else marks["y"].max())
    frame = frame[frame["y"] <= top] if top > 0 else frame
    labels = instance.label(against.capitalize(), "{time_unit}"), instance.label("Expected cost", unit)
    return Curve(f"cost-against-{against}", f"Cost against {against}", *labels, frame, marks)


def hazard_path(
    instance: SingleItem, start: float, gaps: Sequence[float], hazard: Callable[[int, Array], Array]
) -> Curve:
    """`hazard(period, elapsed)` is the hazard at a time into a period, with the periods counted from 0."""
    shown = gaps[:DRAWN_PERIODS]
    dates = start + np.cumsum([0, *shown])
    # A period is drawn from just after its start, where a falling hazard may have a pole.
    shares = np.linspace(0.005, 1, max(25, 400 // max(len(shown), 1)))
    times = [date + gap * shares for date, gap in zip(dates, shown, strict=False)]
    rates = [hazard(period, gap * shares) for period, gap in enumerate(shown)]
    title = "Hazard under the plan" + (f" (first {len(shown)} periods)" if len(shown) < len(gaps) else "")
    labels = instance.label("Time", "{time_unit}"), instance.label("Hazard", "failures per {time_unit}")
    return Curve("hazard-path", title, *labels, series("hazard", times, rates))

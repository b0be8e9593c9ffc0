"""Seeded, simulated plants in format 3: a mill, a wind farm and a utility's circuit breakers."""

from datetime import date
from typing import Any

import numpy as np

Keys = dict[str, Any]

_YEAR = 8760
_TRADES = {"mechanical": 0.6, "electrical": 0.25, "instruments": 0.15}
_TURBINE = {
    # The vessel; the replacement's time and cost; and the Weibull scale in years, and shape.
    "gearbox": ("jack-up", 48, 210_000, 10, 3.0),
    "generator": ("jack-up", 32, 95_000, 12, 2.6),
    "main bearing": ("jack-up", 40, 75_000, 11, 2.8),
    "pitch system": ("boat", 10, 11_000, 5, 2.2),
    "converter": ("boat", 8, 17_000, 5.5, 2.0),
    "yaw drive": ("boat", 6, 8_000, 7, 2.4),
}


def _stops(count: int, months: int) -> Keys:
    *dates, end = (
        date(2027 + (3 + months * step) // 12, (3 + months * step) % 12 + 1, 12) for step in range(count + 1)
    )
    return {"dates": dates, "end": end}


def _across(random: np.random.Generator, low: float, high: float) -> float:
    """Evenly on a scale of ratios, to three digits."""
    return float(f"{low * (high / low) ** random.random():.3g}")


def _weibull(scale: float, shape: float) -> Keys:
    return {"family": "weibull", "scale": round(scale, -2), "shape": round(shape, 2)}


def mill(size: int, stops: int, random: np.random.Generator) -> Keys:
    """One line that stops twice a year, with services, tests, scaffolds, a crane, rules and long-lead spares."""
    scaffolds = [f"scaffold {number + 1}" for number in range(1 + size // 12)]
    elements = []
    actions: list[Keys] = []
    for number in range(size):
        name = f"M-{number + 1}"
        scale = _across(random, 1.8 * _YEAR, 5 * _YEAR)
        time = round(2 * _across(random, 2, 20)) / 2
        cost = _across(random, 500, 25_000)
        element: Keys = {
            "name": name,
            "age": round(scale * random.uniform(0.05, 0.7), -2),
            "replace_time": time,
            "repair_time": round(time * random.uniform(1.1, 1.8), 1),
            "replace_cost": cost,
            "repair_cost": round(cost * random.uniform(0.4, 1.2)),
            "hazard": _weibull(scale, random.uniform(1.8, 3.4)),
            "trade": str(random.choice(list(_TRADES), p=list(_TRADES.values()))),
            "workers": int(random.integers(1, 3)),
        }
        if number % 4 == 0:
            element["groups"] = [scaffolds[number // 4 % len(scaffolds)]]
        if number % 5 == 1 or size == 1:
            element |= {"resources": {"crane_hours": max(round(time / 3), 1)}, "spare": "rotor"}
        if number % 5 in (0, 3):
            work = {"time": max(round(time / 3), 1), "cost": round(cost / 6), "most": 2}
            actions.append({"element": name, "action": "service", **work, "effectiveness": _across(random, 0.3, 0.6)})
        if number % 20 == 2:
            test = {"time": 2, "cost": 400, "effectiveness": 0, "every": 2 * _YEAR + 48, "last_done": date(2026, 4, 14)}
            actions.append({"element": name, "action": "test", **test})
        elements.append(element)
    names = random.permutation([element["name"] for element in elements]).tolist()
    kinds = ("apart", "needs", "together")
    yearly = sum(each["replace_cost"] * _YEAR / each["hazard"]["scale"] for each in elements)
    has_rotors = any("spare" in element for element in elements)
    return {
        "today": date(2027, 1, 11),
        "elements": elements,
        "actions": actions,
        "groups": [{"name": name, "setup_cost": _across(random, 2000, 7000)} for name in scaffolds],
        "rules": [{"rule": kinds[at % 3], "elements": names[2 * at : 2 * at + 2]} for at in range(size // 6)],
        "spares": [{"name": "rotor", "stock": 1 + size // 40, "lead_time": 0.75 * _YEAR}] if has_rotors else [],
        "stops": _stops(stops, months=6),
        "crews": {trade: 2 + round(size * share / 5) for trade, share in _TRADES.items()},
        "resources": {"crane_hours": 8 + size // 8},
        "rates": {
            "planned_downtime": 200 + 10 * size,
            "failure_downtime": 1500,
            "replacement_crew": 60,
            "repair_crew": 90,
        },
        "limits": {"stop_duration": 36, "yearly_budget": round(20_000 + 1.8 * yearly, -3)},
    }


def wind(size: int, stops: int, random: np.random.Generator) -> Keys:
    """`size` turbines, each an asset of six elements. The large ones need a jack-up vessel, and the others a boat."""
    turbines = [f"T{number + 1}" for number in range(size)]
    elements = [
        {
            "name": f"{turbine} {part}",
            "asset": turbine,
            "groups": [vessel],
            "age": round(years * _YEAR * random.uniform(0.2, 0.9), -2),
            "replace_time": time,
            "repair_time": 5 * time,
            "replace_cost": cost,
            "repair_cost": round(1.3 * cost),
            "hazard": _weibull(years * _YEAR * random.uniform(0.85, 1.15), shape),
        }
        for turbine in turbines
        for part, (vessel, time, cost, years, shape) in _TURBINE.items()
    ]
    yields = random.uniform(130, 200, size).round().tolist()
    return {
        "elements": elements,
        "assets": [
            {"name": name, "planned_downtime": hourly, "failure_downtime": round(1.5 * hourly), "setup_cost": 4000}
            for name, hourly in zip(turbines, yields, strict=True)
        ],
        "groups": [
            {"name": "jack-up", "setup_cost": min(40_000 * size, 300_000)},
            {"name": "boat", "setup_cost": 12_000},
        ],
        "stops": _stops(stops, months=6),
        "rates": {"replacement_crew": 90, "repair_crew": 200},
        "limits": {"assets_down": 1 + size // 2, "crew_hours": 100 + 20 * size},
    }


def utility(size: int, stops: int, random: np.random.Generator) -> Keys:
    """Circuit breakers, each an asset, with a stop a year. A third can be refurbished, once in a life."""
    elements: list[Keys] = []
    for number in range(size):
        cost = _across(random, 35_000, 180_000)
        elements.append(
            {
                "name": f"CB-{number + 1}",
                "asset": f"CB-{number + 1}",
                "age": round(random.uniform(8, 58) * _YEAR, -2),
                "replace_time": 24,
                "repair_time": int(random.integers(40, 150)),
                "replace_cost": cost,
                "repair_cost": round(cost * random.uniform(2, 5), -3),
                "hazard": _weibull(random.uniform(52, 72) * _YEAR, random.uniform(3.4, 4.5)),
            }
        )
    refurbishment = {"action": "refurbish", "time": 10, "effectiveness": 0.35, "most": 1}
    return {
        "discount_rate": 4.5e-6,
        "elements": elements,
        "actions": [
            {"element": each["name"], **refurbishment, "cost": round(0.3 * each["replace_cost"])}
            for each in elements[::3]
        ],
        "stops": _stops(stops, months=12),
        "rates": {"failure_downtime": 100, "replacement_crew": 80, "repair_crew": 120},
        "limits": {"yearly_budget": round(190_000 + sum(each["replace_cost"] for each in elements) / 35, -4)},
    }


PLANTS = {
    "mill": (mill, "mill of {} elements"),
    "wind": (wind, "wind farm of {} turbines"),
    "utility": (utility, "utility with {} breakers"),
}

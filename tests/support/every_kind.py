"""A small instance of each kind around one hazard, whose typical life should be about 1,000."""

import overhaul

COSTS = {"pm_cost": 1, "failure_cost": 10}
MAINTENANCE = {"effect": "pas", "effectiveness": 0.8}


def instances_with(hazard):
    item = {"hazard": hazard, **COSTS}
    component = {"name": "a", "maintenance": MAINTENANCE, "current_interval": 300, "replacement_cost": 5, **item}
    element = {"name": "a", "component": "a", "branch": "a", "hazard": hazard, "age": 400}
    element |= {"replace_cost": 1, "replace_time": 1, "repair_time": 1, "repair_cost": 10}
    quality = {"model": "age_reduction", "distribution": "uniform", "low": 0.1, "high": 0.3}
    rates = {"planned_downtime": 1, "failure_downtime": 1, "replacement_crew": 0, "repair_crew": 0}
    keys = {
        "horizon": {"horizon": 3000, **item},
        "sequential": {"maintenance": MAINTENANCE, "last_pm": 0, "until": 1500, **item},
        "cycle": {"replacement_cost": 1.5, "quality": quality, **item},
        "intervals": {"horizon": 3000, "cost_period": 1000, "components": [component]},
        "replacement": {"stops": {"count": 2, "interval": 400}, "rates": rates, "elements": [element]},
        "mission": {"format": 2, "length": 400, "elements": [element]},
    }
    return {kind: {"format": 1, "kind": kind, **own} for kind, own in keys.items()}


def solve_every_kind(hazard):
    """The first point of each kind's result."""
    results = {kind: overhaul.solve(instance) for kind, instance in instances_with(hazard).items()}
    return {kind: result.to_dict()["points"][0] for kind, result in results.items()}

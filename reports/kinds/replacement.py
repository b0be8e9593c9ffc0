"""A `replacement` plan as tables: its work list, and its cost by cause, by stop and by element."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from ...core.wording import listed
from ...models.replacement import evaluator
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan, System
from .base import PlanGrid, Views

_NAMES_IN_OUTLINE = 30


def work_list(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    stops, elements = np.nonzero(plan.T)
    return pd.DataFrame(
        {
            "stop": stops + 1,
            "time": system.stop_time[stops],
            "element": [system.names[element] for element in elements],
            "component": [system.elements[element].component for element in elements.tolist()],
            "replace_time": system.replace_time[elements],
            "spares_and_crew": system.job_cost[elements, stops],
        }
    )


def outline(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    return pd.DataFrame(
        {
            "stop": np.arange(system.shape[1]) + 1,
            "time": system.stop_time,
            "duration": evaluator.durations(system, plan),
            "replace": [
                listed(list(compress(system.names, replaced)), _NAMES_IN_OUTLINE) or "-" for replaced in plan.T
            ],
        }
    )


def causes(system: System, plan: Plan) -> pd.DataFrame:
    costs = evaluator.costs_by_cause(system, plan[None])
    downtime = {
        "planned downtime": evaluator.durations(system, plan).sum(),
        "failure downtime": system.lost_time @ evaluator.failures(system, plan).sum(axis=1),
    }
    rows = [(cause, cost[0], downtime.get(cause, 0.0)) for cause, cost in costs.items()]
    return pd.DataFrame(rows, columns=["cause", "cost", "downtime"])


def by_stop(system: System, plan: Plan) -> pd.DataFrame:
    failures, duration = evaluator.failures(system, plan), evaluator.durations(system, plan)
    cost = np.sum(list(evaluator.element_costs(system, plan).values()), axis=(0, 1))
    return pd.DataFrame(
        {
            "stop": np.arange(system.shape[1]) + 1,
            "replaced": plan.sum(axis=0),
            "duration": duration,
            "crew_hours": evaluator.crew_hours(system, plan),
            "spares_and_crew": evaluator.spending(system, plan),
            "failures": failures.sum(axis=0),
            "cost": cost + sum(evaluator.stop_costs(system, plan).values()),
            "downtime": duration + system.lost_time @ failures,
        }
    )


def by_element(system: System, plan: Plan) -> pd.DataFrame:
    """Without the stops' own downtime and set-up, which belong to no one element."""
    failures = evaluator.failures(system, plan).sum(axis=1)
    return pd.DataFrame(
        {
            "element": system.names,
            "replacements": plan.sum(axis=1),
            "failures": failures,
            "cost": np.sum(list(evaluator.element_costs(system, plan).values()), axis=(0, 2)),
            "downtime": system.lost_time * failures,
        }
    )


def breakdown(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "By cause": causes(instance.system, plan),
        "By stop": by_stop(instance.system, plan),
        "By element": by_element(instance.system, plan),
    }


def grid(instance: Replacement, plans: Sequence[Plan]) -> PlanGrid:
    system, stacked = instance.system, np.array(plans)
    stops = [f"stop {stop}" for stop in range(1, instance.stops.count + 1)]
    return PlanGrid("element", system.names, stops, stacked, evaluator.costs_by_cause(system, stacked))


VIEWS = Views(work_list, outline, breakdown, grid=grid)

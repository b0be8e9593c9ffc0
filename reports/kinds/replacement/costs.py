"""Where the cost of a `replacement` plan comes from: by cause, by stop and by element."""

import numpy as np
import pandas as pd

from ....models.replacement import evaluator
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan, System
from .stops import people, stop_columns


def causes(system: System, plan: Plan) -> pd.DataFrame:
    costs = evaluator.costs_by_cause(system, plan[None])
    downtime = {
        "planned downtime": evaluator.durations(system, plan).sum(),
        "failure downtime": system.lost_time @ evaluator.failures(system, plan).sum(axis=1),
    }
    rows = [(cause, cost[0], downtime.get(cause, 0.0)) for cause, cost in costs.items()]
    return pd.DataFrame(rows, columns=["cause", "cost", "downtime"])


def by_stop(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    failures, duration = evaluator.failures(system, plan), evaluator.durations(system, plan)
    cost = np.sum(list(evaluator.element_costs(system, plan).values()), axis=(0, 1))
    return pd.DataFrame(
        {
            **stop_columns(instance),
            "replaced": plan.sum(axis=0),
            "duration": duration,
            "crew_hours": evaluator.crew_hours(system, plan),
            "spares_and_crew": evaluator.spending(system, plan),
            "failures": failures.sum(axis=0),
            "cost": cost + sum(evaluator.stop_costs(system, plan).values()),
            "downtime": duration + system.lost_time @ failures,
            "people": people(instance, plan),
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
            "stops_plant": system.stops_system,
        }
    )


def breakdown(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "By cause": causes(instance.system, plan),
        "By stop": by_stop(instance, plan),
        "By element": by_element(instance.system, plan),
    }

"""Where the cost of a `replacement` plan comes from: by cause, by stop and by element."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....core.values import Array
from ....models.replacement import evaluator
from ....models.replacement.description.amounts import amounts_of
from ....models.replacement.description.costs import Part, cost_parts, downtime_parts
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan, System
from .stops import people, stop_columns


def _summed_by(axis: str, parts: Sequence[Part], system: System, plan: Plan) -> Array:
    """Of the parts that have that axis."""
    amounts = [part.amount for part in parts if axis in part.amount.axes]
    by_axis = [amount.sum(*amount.axes.keys() - {axis}) if len(amount.axes) > 1 else amount for amount in amounts]
    return np.sum([evaluator.amount_in(system, plan, amount) for amount in by_axis], axis=0)


def causes(system: System, plan: Plan) -> pd.DataFrame:
    costs = evaluator.costs_by_cause(system, plan[None])
    downtime = {part.cause: evaluator.amount_in(system, plan, part.amount).sum() for part in downtime_parts(system)}
    rows = [(cause, cost[0], downtime.get(cause, 0.0)) for cause, cost in costs.items()]
    return pd.DataFrame(rows, columns=["cause", "cost", "downtime"])


def by_stop(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """Without any added cost, which belongs to no one stop."""
    system = instance.system
    amounts = amounts_of(system)
    return pd.DataFrame(
        {
            **stop_columns(instance),
            "replaced": plan.sum(axis=0),
            "duration": evaluator.durations(system, plan),
            "crew_hours": evaluator.amount_in(system, plan, amounts.hours),
            "spares_and_crew": evaluator.amount_in(system, plan, amounts.spending),
            "failures": evaluator.failures(system, plan).sum(axis=0),
            "cost": _summed_by("stop", cost_parts(system), system, plan),
            "downtime": _summed_by("stop", downtime_parts(system), system, plan),
            "people": people(instance, plan),
        }
    )


def by_element(system: System, plan: Plan) -> pd.DataFrame:
    """Without the stops' own downtime and set-up, or any added cost, which belong to no one element."""
    return pd.DataFrame(
        {
            "element": system.names,
            "replacements": plan.sum(axis=1),
            "failures": evaluator.failures(system, plan).sum(axis=1),
            "cost": _summed_by("element", cost_parts(system), system, plan),
            "downtime": _summed_by("element", downtime_parts(system), system, plan),
            "stops_plant": system.stops_system,
        }
    )


def breakdown(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "By cause": causes(instance.system, plan),
        "By stop": by_stop(instance, plan),
        "By element": by_element(instance.system, plan),
    }

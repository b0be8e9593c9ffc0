"""Where the cost of a `replacement` plan comes from: by cause, by stop, by element and by asset."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....core.values import Array
from ....models.replacement import evaluator
from ....models.replacement.description.amounts import amounts_of
from ....models.replacement.description.costs import Part, cost_parts, downtime_parts
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan, System
from .stops import length_columns, people, stop_columns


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
    """Without the end value and any added cost, which belong to no one stop."""
    system = instance.system
    amounts = amounts_of(system)
    return pd.DataFrame(
        {
            **stop_columns(instance),
            "replaced": plan[: system.shape[0]].sum(axis=0),
            **({"actions": plan[system.shape[0] :].sum(axis=0)} if system.tasks.actions else {}),
            **length_columns(instance, plan),
            "crew_hours": evaluator.amount_in(system, plan, amounts.hours),
            "spares_and_crew": (system.job_cost * plan).sum(axis=0),
            **({"spending": evaluator.amount_in(system, plan, amounts.spending)} if instance.format >= 3 else {}),
            "failures": evaluator.failures(system, plan).sum(axis=0),
            "cost": _summed_by("stop", cost_parts(system), system, plan),
            "downtime": _summed_by("stop", downtime_parts(system), system, plan),
            "people": people(instance, plan),
        }
    )


def by_element(system: System, plan: Plan) -> pd.DataFrame:
    """Without the stops' own downtime and set-up, or any added cost, which belong to no one element."""
    jobs = plan.sum(axis=1)
    replacements = jobs[: system.shape[0]]
    spent = [part for part in cost_parts(system) if part.is_spent]
    left = [part for part in cost_parts(system) if not part.is_spent]
    return pd.DataFrame(
        {
            "element": system.names,
            "replacements": replacements,
            **(
                {"actions": (system.tasks_of_elements @ jobs).astype(int) - replacements}
                if system.tasks.actions
                else {}
            ),
            "failures": evaluator.failures(system, plan).sum(axis=1),
            "cost": _summed_by("element", spent, system, plan),
            **({"end_value": _summed_by("element", left, system, plan)} if left else {}),
            "downtime": _summed_by("element", downtime_parts(system), system, plan),
            "stops_plant": system.stops_system,
        }
    )


def by_asset(system: System, plan: Plan, elements: pd.DataFrame) -> pd.DataFrame:
    """What its elements come to in their table, with its own stops."""
    totals = elements.drop(columns=["element", "stops_plant"]).groupby(system.asset_of).sum().reset_index(drop=True)
    totals["cost"] += _summed_by("asset", cost_parts(system), system, plan)
    totals["downtime"] += _summed_by("asset", downtime_parts(system), system, plan)
    stops = evaluator.amount_in(system, plan, amounts_of(system).down).sum(axis=1).astype(int)
    return pd.DataFrame({"asset": system.assets, "stops": stops}).join(totals)


def breakdown(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    system = instance.system
    tables = {
        "By cause": causes(system, plan),
        "By stop": by_stop(instance, plan),
        "By element": by_element(system, plan),
    }
    if system.has_assets:
        tables["By asset"] = by_asset(system, plan, tables["By element"])
    return tables

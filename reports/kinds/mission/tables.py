"""A `mission` plan's work list, and its cost and reliability by component, trade and element."""

import numpy as np
import pandas as pd

from ....core.wording import listed
from ....models.mission import evaluator
from ....models.mission.instance import Mission
from ....models.mission.system import Plan, System, rows_of
from ..own_columns import described_names, with_times

_NAMES_IN_OUTLINE = 30


def _component_of(system: System) -> list[str]:
    return [element.component or element.name for element in system.elements]


def work_list(instance: Mission, plan: Plan) -> pd.DataFrame:
    system = instance.system
    components = _component_of(instance.system)
    jobs = []
    for row, job in system.jobs(plan):
        element = system.elements[row]
        trade = system.trades[system.trade_of[row]]
        what = (element.name, job.name, components[row], element.state)
        jobs.append((*what, trade, element.workers, job.time, job.cost, element.age, job.age))
    columns = ["element", "action", "component", "state", "trade", "workers", "time", "cost", "age", "age_after"]
    frame = pd.DataFrame(jobs, columns=columns).drop(columns=[] if isinstance(instance.crews, dict) else ["trade"])
    starts = np.array(system.timetable(plan).starts)
    elements = [system.elements[row] for row, _ in system.jobs(plan)]
    return with_times(instance, dict(frame), elements, starts, starts + frame["time"].to_numpy(dtype=float))


def outline(instance: Mission, plan: Plan) -> pd.DataFrame:
    system = instance.system
    by_action = work_list(instance, plan).groupby("action", sort=False)
    names = dict(zip(system.names, described_names(system.elements), strict=True))
    rows = [
        (action, jobs["cost"].sum(), listed([*map(names.get, jobs["element"])], _NAMES_IN_OUTLINE))
        for action, jobs in by_action
    ]
    if left := [
        names[each.name]
        for each, pick in zip(system.elements, plan, strict=True)
        if each.state == "failed" and not pick
    ]:
        rows.append(("left failed", 0.0, listed(left, _NAMES_IN_OUTLINE)))
    return pd.DataFrame(rows or [("no work", 0.0, "")], columns=["action", "cost", "elements"])


def by_component(system: System, plan: Plan) -> pd.DataFrame:
    """Weakest first. `at_best` gives each of its elements the best action that fits in the break by itself."""
    best = np.where(system.allowed, system.risk, np.inf).argmin(axis=1)
    risk, untouched, at_best = evaluator.component_risks(system, np.array([plan, system.no_work, best]))
    counted = np.isinf(risk) if np.isinf(risk).any() else risk
    costs = evaluator.chosen(system.cost, plan)
    table = {
        "component": [component.name for component in system.components],
        "cost": [costs[rows_of(component)].sum() for component in system.components],
        "reliability": np.exp(-risk),
        "percent_of_risk": 100 * counted / (counted.sum() or 1),
        "without_work": np.exp(-untouched),
        "at_best": np.exp(-at_best),
    }
    return pd.DataFrame(table).iloc[np.argsort(-risk, kind="stable")].reset_index(drop=True)


def by_trade(system: System, plan: Plan) -> pd.DataFrame:
    hours = evaluator.workloads(system, plan)
    count = len(system.trades)
    return pd.DataFrame(
        {
            "trade": system.trades,
            "people": system.crew.astype(int),
            "jobs": np.bincount(system.trade_of[plan > 0], minlength=count),
            "cost": np.bincount(system.trade_of, evaluator.chosen(system.cost, plan), count),
            "workload": hours,
            "time_needed": hours / np.maximum(system.crew, 1),
        }
    )


def by_element(system: System, plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "element": system.names,
            "component": _component_of(system),
            "state": [element.state for element in system.elements],
            "action": [choices[pick].name for choices, pick in zip(system.choices, plan, strict=True)],
            "cost": evaluator.chosen(system.cost, plan),
            "reliability": np.exp(-evaluator.chosen(system.risk, plan)),
            "without_work": np.exp(-system.risk[:, 0]),
        }
    )

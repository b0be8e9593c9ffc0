"""What both formulations share: the actions, their cost, and the length of the break."""

import math
from typing import Any

import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ...plant.stop_length import SLACK
from ..system import System


def jobs_of(system: System) -> dict[tuple[str, str], tuple[int, int]]:
    """Each index of `action`, with its cell in the system's tables."""
    return {
        (name, choice.name): (row, number)
        for row, name in enumerate(system.names)
        for number, choice in enumerate(system.choices[row])
        if number
    }


def work_model(system: System, name: str) -> PyomoComponent:
    """A model that lacks only the reliability, and the variable `duration`."""
    jobs = jobs_of(system)
    model = pyo.ConcreteModel(name)
    actions = {name: [choice.name for choice in system.choices[row][1:]] for name, row in system.rows.items()}
    model.ELEMENTS = pyo.Set(initialize=system.names)
    model.COMPONENTS = pyo.Set(initialize=[component.name for component in system.components])
    model.TRADES = pyo.Set(initialize=system.trades)
    model.ACTIONS = pyo.Set(model.ELEMENTS, initialize=actions)
    model.JOBS = pyo.Set(dimen=2, initialize=list(jobs))

    model.action_time = pyo.Param(model.JOBS, initialize={job: float(system.time[at]) for job, at in jobs.items()})
    model.action_cost = pyo.Param(model.JOBS, initialize={job: float(system.cost[at]) for job, at in jobs.items()})
    model.workers = pyo.Param(model.ELEMENTS, initialize={element.name: element.workers for element in system.elements})
    model.crew = pyo.Param(model.TRADES, initialize=dict(zip(system.trades, system.crew.tolist(), strict=True)))

    model.action = pyo.Var(model.JOBS, domain=pyo.Binary, initialize=0)

    @model.Expression(model.ELEMENTS)
    def gets_work(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(model.action[element, action] for action in model.ACTIONS[element])

    @model.Expression(model.ELEMENTS)
    def job_time(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(model.action_time[element, each] * model.action[element, each] for each in model.ACTIONS[element])

    @model.Expression(model.TRADES)
    def workload(model: PyomoComponent, trade: str) -> PyomoComponent:
        own = (name for name, of in zip(system.names, system.trade_of, strict=True) if system.trades[of] == trade)
        return sum(model.workers[element] * model.job_time[element] for element in own)

    @model.Constraint(model.ELEMENTS)
    def at_most_one_action(model: PyomoComponent, element: str) -> PyomoComponent:
        return model.gets_work[element] <= 1

    @model.Constraint([job for job, at in jobs.items() if not system.allowed[at]])
    def job_fits_the_break(model: PyomoComponent, element: str, action: str) -> PyomoComponent:
        return model.action[element, action] == 0

    @model.Constraint([system.trades[trade] for trade in sorted(set(system.trade_of.tolist()))])
    def workload_fits_the_break(model: PyomoComponent, trade: str) -> PyomoComponent:
        if math.isinf(system.stop_duration):
            return pyo.Constraint.Skip
        return model.workload[trade] <= model.crew[trade] * system.stop_duration * SLACK

    @model.Objective(sense=pyo.minimize)
    def cost(model: PyomoComponent) -> PyomoComponent:
        return sum(model.action_cost[job] * model.action[job] for job in model.JOBS)

    return model


def add_duration(model: PyomoComponent, system: System) -> None:
    """The longest job or the busiest trade's time, exactly, so that a constraint may bound it from either side.

    By timetable it is only held above them, and a solver's cuts do the rest.
    """
    spans: dict[tuple[str, ...], Any] = {("job", element): model.job_time[element] for element in model.ELEMENTS}
    spans |= {("trade", trade): model.workload[trade] / max(model.crew[trade], 1) for trade in model.TRADES}
    longest = float(system.hours.max(axis=1).sum())
    model.SPANS = pyo.Set(dimen=2, initialize=list(spans))
    model.duration = pyo.Var(bounds=(0, longest), initialize=0)

    @model.Constraint(model.SPANS)
    def break_outlasts_each_span(model: PyomoComponent, *span: str) -> PyomoComponent:
        return model.duration >= spans[span]

    if system.by_timetable:
        return
    model.is_longest = pyo.Var(model.SPANS, domain=pyo.Binary, initialize=0)

    @model.Constraint(model.SPANS)
    def break_ends_with_the_longest(model: PyomoComponent, *span: str) -> PyomoComponent:
        return model.duration <= spans[span] + longest * (1 - model.is_longest[span])

    @model.Constraint()
    def one_span_is_longest(model: PyomoComponent) -> PyomoComponent:
        return sum(model.is_longest.values()) == 1

"""Crews in the Pyomo formulations: a stop also lasts as long as its busiest trade needs."""

from typing import Any

import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ..system import System
from .jobs import asset_sets, job


def add_trades(model: PyomoComponent, system: System) -> None:
    """For a model that has the jobs. With assets, the asset comes between the trade and the stop in an index."""
    staffing = system.staffing
    row = staffing.trades.index
    asset_number = {(name,) if system.has_assets else (): number for number, name in enumerate(system.assets)}
    model.TRADES = pyo.Set(initialize=staffing.trades)
    model.crew = pyo.Param(
        model.TRADES,
        model.STOPS,
        initialize=lambda _, trade, stop: staffing.people.item(row(trade), stop - 1),
    )

    @model.Expression(model.TRADES, *asset_sets(model, system), model.STOPS)
    def trade_hours(model: PyomoComponent, trade: str, *place: Any) -> PyomoComponent:
        crew = asset_number[place[:-1]] * len(staffing.trades) + row(trade)
        tasks = system.crew_tasks.indices[slice(*system.crew_tasks.indptr[crew : crew + 2])].tolist()
        return sum(system.tasks.work.item(task) * job(model, system, task, place[-1]) for task in tasks)

    @model.Expression(model.TRADES, *asset_sets(model, system), model.STOPS)
    def trade_time(model: PyomoComponent, trade: str, *place: Any) -> PyomoComponent:
        return model.trade_hours[trade, place] / max(model.crew[trade, place[-1]], 1)  # with nobody, no job is staffed


def outlast_the_trades(model: PyomoComponent, system: System) -> None:
    @model.Constraint(model.TRADES, *asset_sets(model, system), model.STOPS)
    def stop_outlasts_its_trades(model: PyomoComponent, trade: str, *place: Any) -> PyomoComponent:
        return model.duration[place] >= model.trade_time[trade, place]


def hold_duration_down(model: PyomoComponent, system: System) -> None:
    """Makes `duration` exactly the larger of `longest_job` and the trades' times: one of them sets it."""
    places = *asset_sets(model, system), model.STOPS
    model.sets_duration = pyo.Var(model.TRADES, *places, domain=pyo.Binary, initialize=0)
    most = dict(zip(map(id, model.duration.values()), system.longest_stop.ravel().tolist(), strict=True))

    @model.Constraint(model.TRADES, *places)
    def trade_sets_duration(model: PyomoComponent, trade: str, *place: Any) -> PyomoComponent:
        slack = most[id(model.duration[place])] * (1 - model.sets_duration[trade, place])
        return model.duration[place] <= model.trade_time[trade, place] + slack

    @model.Constraint(*places)
    def job_sets_duration(model: PyomoComponent, *place: Any) -> PyomoComponent:
        slack = most[id(model.duration[place])] * sum(model.sets_duration[trade, place] for trade in model.TRADES)
        return model.duration[place] <= model.longest_job[place] + slack

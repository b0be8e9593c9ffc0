"""Crews in the Pyomo formulations: a stop also lasts as long as its busiest trade needs."""

from itertools import compress
from typing import Any

import pyomo.environ as pyo

from ..system import System


def add_trades(model: Any, system: System) -> None:
    """For a model that has `work` and `replace`."""
    staffing = system.staffing
    row = staffing.trades.index
    model.TRADES = pyo.Set(initialize=staffing.trades)
    model.crew = pyo.Param(
        model.TRADES,
        model.STOPS,
        initialize=lambda _, trade, stop: staffing.people.item(row(trade), stop - 1),
    )

    @model.Expression(model.TRADES, model.STOPS)
    def trade_hours(model: Any, trade: str, stop: int) -> Any:
        elements = compress(system.names, staffing.does[row(trade)])
        return sum(model.work[element] * model.replace[element, stop] for element in elements)

    @model.Expression(model.TRADES, model.STOPS)
    def trade_time(model: Any, trade: str, stop: int) -> Any:
        return model.trade_hours[trade, stop] / max(model.crew[trade, stop], 1)  # with nobody there, no job is staffed


def outlast_the_trades(model: Any) -> None:
    @model.Constraint(model.TRADES, model.STOPS)
    def stop_outlasts_its_trades(model: Any, trade: str, stop: int) -> Any:
        return model.duration[stop] >= model.trade_time[trade, stop]


def hold_duration_down(model: Any, system: System) -> None:
    """Makes `duration` exactly the larger of `longest_job` and the trades' times: one of them sets it."""
    model.sets_duration = pyo.Var(model.TRADES, model.STOPS, domain=pyo.Binary, initialize=0)
    most = system.longest_stop.tolist()

    @model.Constraint(model.TRADES, model.STOPS)
    def trade_sets_duration(model: Any, trade: str, stop: int) -> Any:
        slack = most[stop - 1] * (1 - model.sets_duration[trade, stop])
        return model.duration[stop] <= model.trade_time[trade, stop] + slack

    @model.Constraint(model.STOPS)
    def job_sets_duration(model: Any, stop: int) -> Any:
        slack = most[stop - 1] * sum(model.sets_duration[trade, stop] for trade in model.TRADES)
        return model.duration[stop] <= model.longest_job[stop] + slack

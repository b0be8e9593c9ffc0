"""What a workbook says of its settings and its columns. {time} and {money} stand for the instance's units."""

from collections.abc import Mapping
from typing import Any

from ...core.messages import Keys

OFFERED: Mapping[str, tuple[Keys, ...]] = {
    "replacement": (
        *((key,) for key in ("name", "time_unit", "currency", "today", "after_end", "on_failure", "discount_rate")),
        ("stops", "length"),
        *(("rates", key) for key in ("planned_downtime", "failure_downtime", "replacement_crew", "repair_crew")),
        ("rates", "setup_cost"),
        *(("limits", key) for key in ("stop_duration", "stop_budget", "yearly_budget", "total_budget", "crew_hours")),
    ),
    "mission": (("name",), ("time_unit",), ("currency",), ("limits", "stop_duration")),
}
"""The settings that get a row even where they are not given."""

_ANYWHERE = {
    "format": "The version of the file format.",
    "kind": "The kind of problem.",
    "time_unit": "The unit of every time that does not state its own.",
    "currency": "The unit of every cost.",
    "today": "Stops before this date are past. Lead times count from it.",
    "after_end": "continues: the wear left at the end counts as a cost. retired: it does not.",
    "on_failure": "repair: a failure leaves the age as it is. replace: it makes the element new.",
    "discount_rate": "The continuous rate of interest, for each unit of time ({time}).",
    "planned_downtime": "What a planned stop costs ({money}) for each unit of time ({time}).",
    "failure_downtime": "What a stop by failure costs ({money}) for each unit of time ({time}).",
    "replacement_crew": "What one worker costs ({money}) for each unit of time ({time}) of planned work.",
    "repair_crew": "What a repair costs in labour ({money}) for each unit of time ({time}).",
    "setup_cost": "Paid once at each stop where there is a job for it ({money}).",
    "stop_duration": "The window: the longest that a stop may last ({time}).",
    "stop_budget": "The most that one stop may spend on parts, labour and set-ups ({money}).",
    "yearly_budget": "The most that the stops of a calendar year may spend ({money}).",
    "total_budget": "The most that all stops together may spend ({money}).",
    "crew_hours": "The most work at one stop, as people x time ({time}).",
    "assets_down": "The most assets that may stop at one date.",
    "failures": "The most failures that may be expected in the period after a stop.",
    "crews": "The people on hand at a stop.",
    "needed": "How many of this component's branches must work.",
    "resources": "The most of this resource at one stop.",
    "date": "When the stop begins.",
    "year": "The calendar year.",
    "component": "Elements of one component back each other up, by branch. Blank: it stands alone.",
    "branch": "Elements of one branch must all work. A component's branches stand in for each other.",
    "standby_group": "Elements of one group stand in for each other.",
    "trade": "Who does the job. Each trade has its own crew.",
    "workers": "The people that the job needs together, from its start to its end. Blank: 1.",
    "age": "The running time since the last replacement, at the first stop ({time}).",
    "last_replaced": "The date of the last replacement, in place of an age.",
    "replace_time": "How long a planned replacement takes ({time}).",
    "repair_time": "How long a repair takes after a failure ({time}).",
    "replace_cost": "The parts for a planned replacement ({money}).",
    "repair_cost": "The parts and the damage of one failure ({money}).",
    "life_limit": "The most running time between two replacements ({time}).",
    "calendar_life_limit": "The most calendar time between two replacements ({time}).",
    "due": "The date by which the part now in place must be replaced.",
    "required": "Stops at which it must be replaced, with ; between them. Numbers, or in format 3 dates.",
    "forbidden": "Stops at which it may not be worked on, with ; between them. Numbers, or in format 3 dates.",
    "current": "The stops at which today's plan replaces it. The saving is measured against that plan.",
    "asset": "The machine that it belongs to, where machines stop apart.",
    "groups": "The set-ups that its jobs need, such as a crane or a scaffold, with ; between them.",
    "group_cost": "What its group's set-up costs at each stop that needs it ({money}).",
    "spare": "The spare part that a replacement takes.",
    "after": "Elements whose jobs must end before this one's starts, with ; between them.",
    "state": "working or failed, as the break begins.",
    "family": "The law of its failures. Blank: weibull.",
    "scale": "The Weibull scale, eta: the age by which 63% would have failed ({time}).",
    "shape": "The Weibull shape, beta. Above 1, it wears out.",
    "fit_component": "The part in the records whose fitted law it takes.",
    "element": "The element that the action is for. In a plan of several stops, also a pattern such as P-1*.",
    "action": "The name of a job that is less than a replacement, such as service.",
    "time": "How long the job takes ({time}).",
    "cost": "The parts for the job ({money}).",
    "effectiveness": "The share of the age that the job takes off, from 0 to 1.",
    "effect": "pas: it takes a share off the whole age. par: only off the age since the last such job.",
    "most": "How often it may be done between two replacements.",
    "every": "It, or a replacement, must recur within this calendar time ({time}).",
    "last_done": "When it was last done, for a job that must recur.",
    "rule": "together: all or none. apart: at most one. needs: the first only with all the others.",
    "elements": "The elements of the rule, with ; between them.",
    "stock": "How many of the spare are in store today.",
    "lead_time": "The calendar time from an order to its arrival ({time}).",
    "pm_cost": "What one preventive maintenance costs ({money}).",
    "failure_cost": "What one failure costs ({money}).",
    "replacement_cost": "What a replacement costs ({money}).",
    "current_interval": "The interval between preventive maintenances today ({time}).",
    "horizon": "The time that the plan covers ({time}).",
}
_IN_ONE_SHEET = {
    ("settings", "name"): "The title of the reports.",
    ("settings", "length"): "The running time of the mission ({time}).",
    ("settings", "stops.length"): "timetable: a stop lasts until its last job ends. workload: a lower bound on that.",
    ("settings", "stops.end"): "The date up to which the plant runs after the last stop.",
    ("settings", "stops.running"): "The share of the calendar in which the plant runs.",
    ("settings", "stops.count"): "The number of stops.",
    ("settings", "stops.interval"): "The running time after each stop ({time}).",
    ("settings", "fit.model"): "The law that is fitted to the lives.",
    ("elements", "name"): "The element's tag. Each needs its own.",
    ("components", "name"): "Each component needs a name of its own.",
    ("groups", "name"): "As the elements name it under groups.",
    ("assets", "name"): "As the elements name it under asset.",
    ("spares", "name"): "As the elements name it under spare.",
}


def meaning_of(sheet: str, key: str, data: Mapping[str, Any]) -> str:
    """Blank where there is nothing to say. `key` is a column's, or a setting's with its section."""
    first, _, last = key.partition(".")
    if first in ("crews", "needed", "resources") or not last:
        word = first
    else:
        word = last if first in ("rates", "limits") else ""
    text = _IN_ONE_SHEET.get((sheet, key)) or _ANYWHERE.get(word, "")
    if not text and sheet == "stops":
        text = "The people of this trade, or the most of this resource, at the stop."
    unit = str(data.get("time_unit") or "the instance's unit of time")
    unless = "" if sheet == "settings" else ", unless the heading states another"
    money = str(data.get("currency") or "money")
    return text.replace("({time}).", f"({unit}{unless}).").replace("{time}", unit).replace("{money}", money)

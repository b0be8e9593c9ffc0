"""What a real site adds to a simulated `replacement` system: dates, crews by trade, redundancy and a budget."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import numpy as np

_FIRST_STOP = date(2027, 3, 15)
_RUNNING = 0.9
_TRADES = ("mechanical", "mechanical", "electrical")
_ELEMENTS_PER_PERSON = 8
_AFFORDABLE_SHARE = 0.4
"""The budget pays for this share of all the jobs that could be done."""


def at_a_site(data: dict[str, Any], random: np.random.Generator) -> dict[str, Any]:
    """The keys of a system in hours, with its ages and its periods turned into dates."""
    stops = data["stops"]["count"]
    hours_a_day = 24 * _RUNNING
    weeks = round(data["stops"]["interval"] / hours_a_day / 7) + random.integers(-1, 2, stops)
    *dates, end = (_FIRST_STOP + timedelta(weeks=int(total)) for total in np.cumsum([0, *weeks]))
    elements = []
    branches = defaultdict(set)
    for element in data["elements"]:
        last_replaced = _FIRST_STOP - timedelta(days=round(element["age"] / hours_a_day))
        crew = {"trade": _TRADES[random.integers(len(_TRADES))], "workers": int(random.integers(1, 3))}
        elements.append(
            {key: element[key] for key in element if key != "age"} | crew | {"last_replaced": last_replaced}
        )
        branches[element["component"]].add(element["branch"])
    people = {
        trade: 2 + sum(element["trade"] == trade for element in elements) // _ELEMENTS_PER_PERSON for trade in _TRADES
    }
    rate = data["rates"]["replacement_crew"]
    every_job = stops * sum(each["replace_cost"] + rate * each["workers"] * each["replace_time"] for each in elements)
    return data | {
        "elements": elements,
        "stops": {"dates": dates, "end": end, "running": _RUNNING},
        "crews": {trade: (least + random.integers(2, size=stops)).tolist() for trade, least in people.items()},
        "needed": {component: 2 for component, own in branches.items() if len(own) > 2} or None,
        "limits": {"total_budget": round(_AFFORDABLE_SHARE * every_job)},
    }

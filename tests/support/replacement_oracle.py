"""Brute force for small `replacement` systems, written from the model's equations with none of the package's code."""

import math
from itertools import pairwise, product

import numpy as np
import pyomo.environ as pyo
from hypothesis import strategies as st
from renewal_oracle import weibull_renewals
from scipy.integrate import quad

LIMITS = ("life_limit", "setup_cost", "periods", "rates", "discount", "stop_duration", "required", "forbidden")
SHARED = ("stop_budget", "crew_hours")
SITE = ("crews", "workers", "total_budget", "needed")


def at(value, stop):
    return value[stop] if isinstance(value, list) else value


def work(element):
    return element.get("workers", 1) * element["replace_time"]


def stop_length(data, jobs, stop):
    """None if a job cannot be staffed."""
    times, crews = [0, *(job["replace_time"] for job in jobs)], data.get("crews")
    for trade, crew in crews.items() if isinstance(crews, dict) else [(None, crews)] if crews else []:
        own = [job for job in jobs if trade in (None, job.get("trade"))]
        if any(job.get("workers", 1) > at(crew, stop) for job in own):
            return None
        times += [sum(map(work, own)) / at(crew, stop)] if own else []
    return max(times)


def element_outcome(data, element, pattern):
    """Cost and downtime of one element's replacements and failures, or None if they break one of its own limits."""
    rates, rate = data["rates"], data.get("discount_rate", 0)
    scale, shape = element["hazard"]["scale"], element["hazard"]["shape"]
    branches = {e["branch"] for e in data["elements"] if e["component"] == element["component"]}
    alone = len(branches) <= data.get("needed", {}).get(element["component"], 1)
    age, clock, cost, downtime = element["age"], 0, 0, 0
    first_age = age
    for stop, replaced in enumerate(pattern):
        if stop + 1 in element.get("forbidden" if replaced else "required", ()):
            return None
        if replaced:
            age = first_age = 0
            job = element["replace_cost"] + at(rates["replacement_crew"], stop) * work(element)
            cost += job * math.exp(-rate * clock)
        period = at(data["stops"]["interval"], stop)
        if age + period > element.get("life_limit", math.inf):
            return None
        failures = worth = ((age + period) / scale) ** shape - (age / scale) ** shape
        if element.get("on_failure", data.get("on_failure")) == "replace":
            failures, worth = weibull_renewals(scale, shape, first_age, age - first_age, period, rate)
            worth *= math.exp(-rate * clock)
        elif rate:  # over the count of failures so far, which has no pole
            first = (age / scale) ** shape
            worth = quad(
                lambda n, since: math.exp(-rate * (since + scale * n ** (1 / shape))),
                first,
                first + failures,
                (clock - age,),
                epsabs=0,
                epsrel=1e-12,
            )[0]
        hourly = at(rates["repair_crew"], stop) + alone * at(rates["failure_downtime"], stop)
        cost += worth * (element["repair_cost"] + hourly * element["repair_time"])
        downtime += alone * element["repair_time"] * failures
        age, clock = age + period, clock + period
    return cost, downtime


def plan_outcome(data, plan, known=element_outcome):
    outcomes = [known(data, element, tuple(row)) for element, row in zip(data["elements"], plan, strict=True)]
    if None in outcomes:
        return None
    cost, downtime = map(sum, zip(*outcomes, strict=True))
    rates, limits, clock, in_all = data["rates"], data.get("limits", {}), 0, 0
    for stop in range(data["stops"]["count"]):
        jobs = [element for element, row in zip(data["elements"], plan, strict=True) if row[stop]]
        longest, hours = stop_length(data, jobs, stop), sum(map(work, jobs))
        spent = sum(job["replace_cost"] for job in jobs) + at(rates["replacement_crew"], stop) * hours
        in_all += spent
        if longest is None or in_all > limits.get("total_budget", math.inf) + 1e-9:
            return None
        for key, used in (("stop_duration", longest), ("stop_budget", spent), ("crew_hours", hours)):
            if used > at(limits.get(key, math.inf), stop) + 1e-9:
                return None
        own = at(rates["planned_downtime"], stop) * longest + bool(jobs) * at(rates.get("setup_cost", 0), stop)
        cost, downtime = cost + own * math.exp(-data.get("discount_rate", 0) * clock), downtime + longest
        clock += at(data["stops"]["interval"], stop)
    return cost, downtime


def brute_force(data, allowed=lambda plan: True, added_cost=lambda plan: 0):
    """`added_cost` may also rule a plan out, by None."""
    patterns = list(product((False, True), repeat=data["stops"]["count"]))
    table = {(e["name"], pattern): element_outcome(data, e, pattern) for e in data["elements"] for pattern in patterns}
    outcomes = []
    for plan in filter(allowed, product(patterns, repeat=len(data["elements"]))):
        outcome = plan_outcome(data, plan, lambda _, element, row: table[element["name"], row])
        if outcome and (more := added_cost(plan)) is not None:
            outcomes.append((outcome[0] + more, outcome[1]))
    return front_among(outcomes)


def front_among(outcomes):
    front = []
    for cost, downtime in sorted(outcomes):
        if front and downtime >= front[-1][1] * (1 - 1e-10):
            continue
        if front and cost <= front[-1][0] + 1e-10 * abs(cost):
            front.pop()
        front.append((cost, downtime))
    return np.array(front).reshape(-1, 2)


def set_to(model, data, plan):
    """Give every variable of a Pyomo model the value that follows from the plan."""
    elements = data["elements"]
    stops = {each["name"]: (np.flatnonzero(row) + 1).tolist() for each, row in zip(elements, plan, strict=True)}
    for (name, stop), replace in model.replace.items():
        replace.value = int(stop in stops[name])
    for stop, duration in model.duration.items():
        duration.value = stop_length(data, [each for each in elements if stop in stops[each["name"]]], stop - 1) or 0
    for stop, used in model.used.items():
        used.value = int(plan[:, stop - 1].any())
    for (name, first, last), life in getattr(model, "life", {}).items():
        life.value = int((first, last) in pairwise([0, *stops[name], data["stops"]["count"] + 1]))
    for index, reliability in getattr(model, "reliability", {}).items():
        reliability.set_value(pyo.value(model.reliability_of_present_life[index].expr.args[1]), skip_validation=True)


def values(result):
    return np.array([(point.cost, point.downtime) for point in result.points]).reshape(-1, 2)


def covers(front, other, tolerance=1e-8, slack=0.0):
    """Whether each point of `other` has one in `front` that is as good, up to `slack` in downtime.

    An empty front covers nothing and is covered by nothing, so that no test passes on an empty result by accident.
    """
    if not len(other) or not len(front):
        return False
    cheaper = np.searchsorted(front[:, 0], other[:, 0] + tolerance * abs(other[:, 0]) + 1e-11, side="right")
    return bool(np.all((cheaper > 0) & (front[cheaper - 1, 1] <= other[:, 1] * (1 + tolerance) + slack)))


def same_front(front, other, tolerance=1e-8):
    return covers(front, other, tolerance) and covers(other, front, tolerance)


def is_the_answer(result, expected, tolerance=1e-8):
    """Whether the result is this front, proved; or where brute force found no plan, says that there is none."""
    if not len(expected):
        return result.status == "infeasible" and not result.points
    return result.status == "optimal" and same_front(values(result), expected, tolerance)


def element(name, **changes):
    usual = {"age": 300, "replace_time": 4, "repair_time": 2, "replace_cost": 50, "repair_cost": 10}
    hazard = {"family": "weibull", "scale": changes.pop("scale", 500), "shape": changes.pop("shape", 2)}
    return {"name": name, "component": name, "branch": "1", **usual, "hazard": hazard, **changes}


def system(elements, stops=3, interval=400, **more):
    rates = {"planned_downtime": 10, "failure_downtime": 100, "replacement_crew": 1, "repair_crew": 2}
    return {
        "kind": "replacement",
        "elements": elements,
        "stops": {"count": stops, "interval": interval},
        "rates": rates | more.pop("rates", {}),
        **more,
    }


@st.composite
def systems(draw, features=()):
    """Values come from short lists, so that ties, zeros and flat or falling hazards are common."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    count, stops = one((3, 3), (4, 3), (3, 4), (5, 2), (2, 5), (2, 2), (4, 1), (1, 4), (1, 1))

    def per_stop(*choices):
        return [one(*choices) for _ in range(stops)]

    elements = []
    for number in range(count):
        item = element(
            f"e{number}",
            component=one(f"c{number}", f"c{number}", "pair"),
            branch=one("1", "2"),
            age=one(300, 0, 900),
            replace_time=one(4, 9.5, 4, 2, 0, 17),
            repair_time=one(2, 0.7, 5, 0),
            replace_cost=one(50, 400, 1500, 0),
            repair_cost=one(10, 300, 0),
            scale=one(500, 330, 1100),
            shape=one(2, 2.7, 1.4, 1, 0.6),
        )
        if "life_limit" in features and one(True, False):
            item["life_limit"] = one(800, 1250, 500, 400)
        if "required" in features and one(True, False):
            item["required"] = [one(*range(1, stops + 1))]
        if "forbidden" in features and one(True, False):
            item["forbidden"] = sorted({one(*range(1, stops + 1))} - set(item.get("required", ())))
        elements.append(item)
    data = system(elements, stops, rates={"planned_downtime": one(10, 90, 0), "failure_downtime": one(100, 500, 0)})
    data["rates"]["replacement_crew"] = one(1, 0)
    if "setup_cost" in features:
        data["rates"]["setup_cost"] = one(200, per_stop(0, 60, 700))
    if "periods" in features:
        data["stops"]["interval"] = per_stop(400, 150, 500)
    if "rates" in features:
        for key in ("planned_downtime", "failure_downtime", "replacement_crew", "repair_crew"):
            data["rates"][key] = per_stop(20, 0, 3, 300)
    if "discount" in features:
        data["discount_rate"] = one(4e-4, 2e-3)
    sizes = {"stop_duration": (9.5, 4, 0, math.inf), "stop_budget": (460, 1600, 60, 0), "crew_hours": (13.5, 8, 20, 0)}
    data["limits"] = {key: one(choices[0], per_stop(*choices)) for key, choices in sizes.items() if key in features}
    if "on_failure" in features:
        data["on_failure"] = one("replace", "repair")
        for item in elements:
            item |= one({}, {"on_failure": "replace"}, {"on_failure": "replace"}, {"on_failure": "repair"})
    if "total_budget" in features:
        data["limits"]["total_budget"] = one(520, 2100, 130, 0)
    if "workers" in features:
        for item in elements:
            item["workers"] = one(1, 2)
    if "crews" in features:
        most = max(item.get("workers", 1) for item in elements)
        crews = [one(most, most + 1, draw(st.permutations([most, *per_stop(1, 3, 0)[1:]]))) for _ in range(2)]
        data["crews"] = one(dict(zip(("fitter", "wirer"), crews, strict=True)), crews[0])
        for item in elements:
            item["trade"] = one("fitter", "wirer")
    if "needed" in features:
        for item in elements[:3]:
            item |= {"component": "bank", "branch": one(item["name"], item["name"], "shared")}
        data["needed"] = {"bank": one(*range(len({item["branch"] for item in elements[:3]}), 0, -1))}
    return data


def with_any(features):
    return st.sets(st.sampled_from(features), min_size=2).flatmap(lambda chosen: systems(tuple(chosen)))

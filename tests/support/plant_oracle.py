"""Brute force for small plants in format 3, written from the equations with none of the package's code.

Times are in hours and hazards are Weibull. A plan has, for each element and stop, None, "replace" or an action.
"""

import math
from datetime import date, timedelta
from functools import cache
from itertools import product

import numpy as np
from replacement_oracle import at, front_among
from scipy.special import gamma, gammainc
from timetable_oracle import Job, shortest_length

NO_LIMIT = math.inf
FIRST = date(2027, 4, 12)


def hours(start, end):
    return (end - start).days * 24


def weibull_failures(hazard, age, length, rate=0.0):
    scale, shape = hazard["scale"], hazard["shape"]
    if not rate:
        return ((age + length) / scale) ** shape - (age / scale) ** shape
    within = gammainc(shape, rate * (age + length)) - gammainc(shape, rate * age)
    return math.exp(rate * age) * gamma(shape + 1) / (rate * scale) ** shape * within


def end_value(hazard, age, since, limit, replacement, failure, period, rate):
    """Section 12, term by term."""
    far = 3000

    def failures(start, used):
        n = np.arange(far if limit == NO_LIMIT else max(int((limit - used) / period + 1e-9), 0) + 1)
        return n, failure * weibull_failures(hazard, start, n * period, rate)

    n, new = (each[1:] for each in failures(0, min(0, limit - period)))
    left, own = failures(age, since)
    if rate:
        d = math.exp(-rate * period)
        worth = ((new + replacement * d**n) / (1 - d**n)).min()
        return (own + (replacement + worth) * d**left).min() - worth
    if limit == NO_LIMIT and (hazard["shape"] <= 1 or not failure):
        return 0 if hazard["shape"] == 1 else -failure * weibull_failures(hazard, 0, age)
    return replacement + (own - ((replacement + new) / n).min() * left).min()


class Plant:
    def __init__(self, data):
        self.data, stops = data, data["stops"]
        self.running = stops.get("running", 1)
        self.clock = [hours(stops["dates"][0], day) for day in (*stops["dates"], stops["end"])]
        self.count, self.rate = len(stops["dates"]), data.get("discount_rate", 0)
        self.assets = {each["name"]: each for each in data.get("assets", ())}
        self.jobs = [
            {"replace": each | {"time": each["replace_time"], "cost": each["replace_cost"]}}
            | {
                row["action"]: {key: each[key] for key in each.keys() & {"name", "after", "trade", "workers"}} | row
                for row in data.get("actions", ())
                if row["element"] == each["name"]
            }
            for each in data["elements"]
        ]
        self.own = cache(self.own)

    def value(self, section, key, stop, asset=None, otherwise=0):
        return self.assets.get(asset, {}).get(key, at(self.data.get(section, {}).get(key, otherwise), stop))

    def spent_on(self, job, stop):
        return job["cost"] + self.value("rates", "replacement_crew", stop) * job["time"] * job.get("workers", 1)

    def keeps_its_dates(self, number, row):
        for name, job in self.jobs[number].items():
            if "every" in job:
                logged = [
                    each["date"] for each in self.data["elements"][number].get("services", ()) if each["action"] == name
                ]
                last = hours(self.data["stops"]["dates"][0], max([job["last_done"], *logged]))
                for stop, done in enumerate(row):
                    last = self.clock[stop] if done in (name, "replace") else last
                    if self.clock[stop + 1] > last + job["every"]:
                        return False
        return True

    def at_the_start(self, number):
        """The effective age, the age, the base and the actions done, after the element's past `services`."""
        each = self.data["elements"][number]
        age, base, clock = 0, 0, -each["age"]
        for service in each.get("services", ()):
            job = self.jobs[number][service["action"]]
            then = self.running * hours(self.data["stops"]["dates"][0], service["date"])
            age, clock = age + then - clock, then
            if share := job["effectiveness"]:
                age = base = age - share * (age - base) if job.get("effect") == "par" else (1 - share) * age
        return age - clock, each["age"], base, [service["action"] for service in each.get("services", ())]

    def own(self, number, row):
        """An element's cost, downtime and failures by period, or None if it breaks a limit of its own."""
        each = self.data["elements"][number]
        place = each.get("asset"), each.get("component", each["name"])
        mates = [other for other in self.data["elements"] if (other.get("asset"), other.get("component")) == place]
        lost = each["repair_time"] * (len({other.get("branch") for other in mates}) <= 1)
        limit = min(each.get("life_limit", NO_LIMIT), self.running * each.get("calendar_life_limit", NO_LIMIT))
        age, since, base, done = self.at_the_start(number)
        cost, failures, rate = 0, [], self.rate / self.running
        if "due" in each and each["due"] < self.data["stops"]["end"]:
            in_time = max(sum(day <= each["due"] for day in self.data["stops"]["dates"]), 1)
            if "replace" not in row[:in_time]:
                return None
        for stop, name in enumerate(row):
            if stop + 1 in each.get("forbidden" if name == "replace" else "required", ()):
                return None
            if name == "replace":
                age, since, base, done = 0, 0, 0, []
            elif name:
                job = self.jobs[number][name]
                done.append(name)
                if done.count(name) > job.get("most", NO_LIMIT):
                    return None
                if share := job["effectiveness"]:
                    age = base = age - share * (age - base) if job.get("effect") == "par" else (1 - share) * age
            length = self.running * (self.clock[stop + 1] - self.clock[stop])
            price = each["repair_cost"] + self.value("rates", "repair_crew", stop) * each["repair_time"]
            price += self.value("rates", "failure_downtime", stop, each.get("asset")) * lost
            spent = self.spent_on(self.jobs[number][name], stop) if name else 0
            repairs = price * weibull_failures(each["hazard"], age, length, rate)
            cost += (spent + repairs) * math.exp(-self.rate * self.clock[stop])
            failures.append(weibull_failures(each["hazard"], age, length))
            age, since = age + length, since + length
            if since > limit + 1e-6:
                return None
        if self.data.get("after_end") != "retired":
            new, period = self.spent_on(self.jobs[number]["replace"], stop), self.running * self.clock[-1] / self.count
            left = end_value(each["hazard"], age, since, limit, new, price, period, rate)
            cost += left * math.exp(-self.rate * self.clock[-1])
        return (cost, lost * sum(failures), failures) if self.keeps_its_dates(number, row) else None

    def length(self, jobs, stop):
        times, crews = [job["time"] for job in jobs], self.data.get("crews", {})
        for trade, people in crews.items():
            own = [job for job in jobs if job["trade"] == trade]
            if any(job.get("workers", 1) > at(people, stop) for job in own):
                return NO_LIMIT
            times.append(sum(job["time"] * job.get("workers", 1) for job in own) / max(at(people, stop), 1))
        if self.data["stops"].get("length", "timetable") == "timetable":
            return shortest_length(self.timed(jobs), self.people(stop))
        return max(times)

    def timed(self, jobs):
        return tuple(
            Job(job["name"], job["time"], job.get("workers", 1), job.get("trade"), tuple(job.get("after", ())))
            for job in jobs
        )

    def people(self, stop):
        return tuple((trade, at(people, stop)) for trade, people in self.data.get("crews", {}).items())

    def at_a_stop(self, stop, names):
        """Its own cost, its downtime and its spending, or None if it breaks a limit."""
        data = self.data
        done = [(each, jobs[name]) for each, jobs, name in zip(data["elements"], self.jobs, names, strict=True) if name]
        busy = {each["name"] for each, _ in done}
        for rule in data.get("rules", ()):
            has = [name in busy for name in rule["elements"]]
            if not {"apart": sum(has) <= 1, "together": len(set(has)) == 1, "needs": all(has) or not has[0]}[
                rule["rule"]
            ]:
                return None
        groups = [
            row for row in data.get("groups", ()) if any(row["name"] in each.get("groups", ()) for each, _ in done)
        ]
        lengths = {
            asset: self.length([job for each, job in done if each.get("asset") == asset], stop)
            for asset in {each.get("asset") for each, _ in done}
        }
        set_ups = sum(row["setup_cost"] for row in groups)
        set_ups += sum(self.assets.get(asset, {}).get("setup_cost", 0) for asset in lengths)
        spending = set_ups + sum(self.spent_on(job, stop) for _, job in done)
        work = sum(job["time"] * job.get("workers", 1) for _, job in done)
        uses = [("stop_budget", None, spending), ("crew_hours", None, work), ("assets_down", None, len(lengths))]
        uses += [("stop_duration", asset, length) for asset, length in lengths.items()]
        if (
            NO_LIMIT in lengths.values()
            or any(stop + 1 in row.get("forbidden", ()) for row in groups)
            or any(used > self.value("limits", key, stop, asset, NO_LIMIT) + 1e-9 for key, asset, used in uses)
            or any(
                sum(job.get(key, 0) for _, job in done) > at(most, stop)
                for key, most in data.get("resources", {}).items()
            )
        ):
            return None
        cost = set_ups + bool(done) * self.value("rates", "setup_cost", stop)
        cost += sum(self.value("rates", "planned_downtime", stop, asset) * length for asset, length in lengths.items())
        return cost * math.exp(-self.rate * self.clock[stop]), sum(lengths.values()), spending

    def outcome(self, plan, at_a_stop=None):
        data, limits, dates = self.data, self.data.get("limits", {}), self.data["stops"]["dates"]
        parts = [self.own(number, tuple(row)) for number, row in enumerate(plan)]
        stops = [(at_a_stop or self.at_a_stop)(stop, names) for stop, names in enumerate(zip(*plan, strict=True))]
        if None in parts or None in stops or sum(each[2] for each in stops) > limits.get("total_budget", NO_LIMIT):
            return None
        for stop, day in enumerate(dates):
            budget = limits.get("yearly_budget", NO_LIMIT)
            spent = sum(each[2] for each, other in zip(stops, dates, strict=True) if other.year == day.year)
            if spent > (budget.get(str(day.year), NO_LIMIT) if isinstance(budget, dict) else budget) + 1e-9:
                return None
            if sum(each[2][stop] for each in parts) > at(limits.get("failures", NO_LIMIT), stop):
                return None
        for spare in data.get("spares", ()):
            early = sum(hours(data["today"], day) < spare["lead_time"] for day in dates)
            users = [
                row for each, row in zip(data["elements"], plan, strict=True) if each.get("spare") == spare["name"]
            ]
            if sum(list(row[:early]).count("replace") for row in users) > spare["stock"]:
                return None
        return sum(each[0] for each in parts + stops), sum(each[1] for each in parts + stops)

    def front(self, allowed=lambda plan: True):
        rows = [
            [row for row in product((None, *jobs), repeat=self.count) if self.own(number, row)]
            for number, jobs in enumerate(self.jobs)
        ]
        at_a_stop = cache(self.at_a_stop)
        outcomes = (self.outcome(plan, at_a_stop) for plan in product(*rows) if allowed(plan))
        return front_among(filter(None, outcomes))

    def plan_in(self, point):
        stops = list(zip(point.plan, point.actions, strict=True))
        names = [each["name"] for each in self.data["elements"]]
        return [["replace" if name in new else actions.get(name) for new, actions in stops] for name in names]


def random_plant(seed, share=0.5):
    """Each key comes with the chance `share`. Values are from short lists, so that ties and zeros are common."""
    random = np.random.default_rng(seed)

    def one(*choices):
        return choices[random.integers(len(choices))]

    def maybe(**keys):
        return {key: value for key, value in keys.items() if random.random() < share}

    def rarely(**keys):
        return maybe(**maybe(**keys))

    count, stops = one((3, 3), (3, 3), (4, 2), (2, 4), (3, 2), (1, 4))
    days = [FIRST + timedelta(int(day)) for day in np.cumsum([0, *(one(183, 183, 120, 300) for _ in range(stops))])]
    owners = one("", "AABB", "ABCD", "AABC")
    elements = [
        {
            "name": f"e{number}",
            "age": one(6000, 0, 11000, 3000),
            "replace_time": one(7, 13, 7, 2, 0),
            "repair_time": one(9, 24, 60),
            "replace_cost": one(1600, 3700, 400),
            "repair_cost": one(500, 2500, 500, 0),
            "hazard": {"family": "weibull", "scale": one(9000, 12000), "shape": one(3, 2.2, 3, 1.6, 2.5, 1, 0.8)},
            "trade": one("fitters", "wirers"),
            "crane": one(3, 5, 0),
            **({"asset": owners[number]} if owners else {}),
            **maybe(workers=2, groups=one(["scaffold"], ["scaffold", "boat"], ["boat"]), spare="rotor"),
            **one({}, {}, {"component": "pair", "branch": str(number)}),
            **one(rarely(life_limit=16000), rarely(calendar_life_limit=19000)),
            **one({}, rarely(required=[one(1, 2)]), rarely(forbidden=[one(1, 2)])),
        }
        for number in range(count)
    ]
    actions = []
    for name in ("service", "overhaul", "test")[: one(3, 2, 1, 2, 0) if count < 3 else one(2, 2, 1, 0)]:
        row = {"element": f"e{random.integers(count)}", "action": name, "time": one(2, 9, 1), "cost": one(90, 600)}
        row |= {"effectiveness": one(0.5, 0.8, 0, 0.3, 1), "crane": one(0, 2)}
        row |= maybe(effect="par", most=one(1, 2)) | rarely(workers=1, trade="wirers")
        recurs = {"every": one(10000, 7300), "last_done": date(2026, 11, 1)}
        actions.append(row | recurs if rarely(every=True) else row)
    names = [each["name"] for each in elements]
    rules = [{"rule": one("apart", "needs", "together"), "elements": random.permutation(names)[: one(2, 3)].tolist()}]
    rates = {"planned_downtime": one(60, [one(0, 200) for _ in range(stops)]), "failure_downtime": one(50, 5, 0)}
    limits = rarely(
        yearly_budget=one(6000, {"2027": 2500, "2028": 8000}),
        stop_budget=5000,
        total_budget=7000,
        crew_hours=20,
        stop_duration=one(9, 14),
        failures=one(0.8, 1.5) * count,
        **({"assets_down": one(1, 2)} if owners else {}),
    )
    assets = [
        {"name": name, **maybe(planned_downtime=20, failure_downtime=90, setup_cost=300), **rarely(stop_duration=8)}
        for name in sorted(set(owners[:count]))
    ]
    return {
        "format": 3,
        "kind": "replacement",
        "time_unit": "hours",
        "today": date(2027, 1, 10),
        "elements": elements,
        "actions": actions,
        "stops": {"dates": days[:-1], "end": days[-1], "length": "workload", **maybe(running=0.9)},
        "resources": {"crane": one(7, NO_LIMIT, [one(4, 8) for _ in range(stops)])},
        "rates": rates | maybe(replacement_crew=30, repair_crew=40, setup_cost=250),
        "limits": limits,
        **maybe(
            groups=[
                {"name": "scaffold", "setup_cost": 600},
                {"name": "boat", "setup_cost": one(0, 1500), **rarely(forbidden=[2])},
            ],
            spares=[{"name": "rotor", "stock": one(0, 1), "lead_time": one(8000, 3000)}],
            crews={"fitters": one(2, 3), "wirers": one(2, [3, *[1] * (stops - 1)])},
            discount_rate=one(1e-5, 6e-5),
            assets=assets,
            rules=rules * (count > 1),
        ),
        **rarely(after_end="retired"),
    }

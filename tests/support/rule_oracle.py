"""Random linear rules and added costs: as a `customise`, and worked out by hand for brute force.

A rule has up to two whole variables, whose values are all tried, and one real one, whose range follows from the rows.
"""

import math
from dataclasses import dataclass
from itertools import pairwise, product

import pyomo.environ as pyo
from replacement_oracle import at, plan_outcome, stop_length, work

WHOLE = ("replace", "used", "life", "whole")


def quantity(data, plan, term):
    name, *index = term
    elements = data["elements"]
    if name in ("duration", "used", "hours", "longest_job"):
        jobs = [each for each, row in zip(elements, plan, strict=True) if row[index[0]]]
        return {
            "duration": stop_length(data, jobs, index[0]) or 0,
            "used": bool(jobs),
            "hours": sum(map(work, jobs)),
            "longest_job": max((job["replace_time"] for job in jobs), default=0),
        }[name]
    element, row = elements[index[0]], plan[index[0]]
    if name == "replace":
        return int(row[index[1]])
    if name == "life":
        return tuple(index[1:]) in pairwise([0, *(stop + 1 for stop, job in enumerate(row) if job), len(row) + 1])
    age = element["age"]
    for stop in range(index[1] + 1):
        start = 0 if row[stop] else age
        age = start + at(data["stops"]["interval"], stop)
    scale, shape = element["hazard"]["scale"], element["hazard"]["shape"]
    return (age / scale) ** shape - (start / scale) ** shape


@dataclass
class Rules:
    """Each row is (terms, least, most), and terms are (coefficient, term). `ranges` are the added variables'."""

    data: dict
    ranges: dict
    rows: list
    cost: list
    fixed_cost: float

    def __call__(self, model, instance):
        names = list(model.ELEMENTS)
        whole = [term[1] for term in self.ranges if term[0] == "whole"]
        model.whole = pyo.Var(whole, domain=pyo.Integers, bounds=lambda _, number: self.ranges["whole", number])
        model.real = pyo.Var(bounds=self.ranges["real",])

        def part(name, *index):
            if name in ("whole", "real"):
                return model.component(name)[index or None]
            if name == "life":
                return model.life[names[index[0]], *index[1:]]
            return getattr(model, name)[(*(names[row] for row in index[:-1]), index[-1] + 1)]

        def total(terms):
            return sum(coefficient * part(*term) for coefficient, term in terms)

        model.rules = pyo.ConstraintList()
        for terms, least, most in self.rows:
            model.rules.add((total(terms), most) if least == most else (least, total(terms), most))
        model.added_cost += total(self.cost) + self.fixed_cost

    def added_cost(self, plan):
        """The least over the added variables, or None if no values fit."""
        every = {term for terms in (self.cost, *(row[0] for row in self.rows)) for _, term in terms}
        known = {term: quantity(self.data, plan, term) for term in every - self.ranges.keys()}
        whole = [term for term in self.ranges if term[0] == "whole"]
        costs = []
        for values in product(*(range(self.ranges[term][0], self.ranges[term][1] + 1) for term in whole)):
            given = known | dict(zip(whole, values, strict=True))
            low, high = self.ranges["real",]
            for terms, least, most in self.rows:
                rest, slope = _line(terms, given)
                if slope:
                    ends = sorted(((least - rest) / slope, (most - rest) / slope))
                    low, high = max(low, ends[0]), min(high, ends[1])
                elif not least - 1e-9 <= rest <= most + 1e-9:
                    high = -math.inf
            if low <= high + 1e-9:
                rest, slope = _line(self.cost, given)
                costs.append(rest + self.fixed_cost + (slope and slope * (low if slope > 0 else high)))
        return min(costs, default=None)

    def outcome(self, plan):
        plain = plan_outcome(self.data, plan)
        more = self.added_cost(plan) if plain else None
        return None if more is None else (plain[0] + more, plain[1])


def _line(terms, given):
    """A sum of terms as a line in the real variable."""
    rest = sum(coefficient * given[term] for coefficient, term in terms if term != ("real",))
    return rest, sum(coefficient for coefficient, term in terms if term == ("real",))


def random_rules(data, random):
    """The sides lie near what some plan gives, so that most rules bind and most plants still have a plan."""
    elements, stops = range(len(data["elements"])), range(data["stops"]["count"])
    ranges = {("whole", number): random.choice([(0, 1), (0, 1), (-1, 2)]) for number in range(random.randint(0, 2))}
    ranges["real",] = random.choice([(0, math.inf), (0, 2.5), (-1, 4)])
    some_plan = [[random.random() < 0.3 for _ in stops] for _ in elements]

    def term():
        element, stop = random.choice(elements), random.choice(stops)
        rare = [("life", element, 0, stop + 1), ("longest_job", stop), ("hours", stop)]
        usual = [("duration", stop), ("used", stop), ("failures", element, stop), random.choice(rare)]
        return random.choice([*[("replace", element, stop)] * 5, *usual, *ranges, *ranges])

    rows = []
    for _ in range(random.randint(1, 4)):
        terms = [
            (random.choice([1, 1, -1, 2]), each) for each in dict.fromkeys(term() for _ in range(random.randint(1, 4)))
        ]
        level = sum(factor * (1 if each in ranges else quantity(data, some_plan, each)) for factor, each in terms)
        is_exact = all(each[0] in WHOLE for _, each in terms) or any(each == ("real",) for _, each in terms)
        room = 0 if is_exact else 0.013
        sides = [
            (-math.inf, level + room),
            (level - room, math.inf),
            (level - room, level + room),
            (level - 1, level + 1.3),
        ]
        rows.append((terms, *random.choice(sides)))
    prices = [(random.choice([40, 300, 7.5, -25]), each) for each in dict.fromkeys([term(), term(), *ranges])]
    cost = [(abs(price) if each == ("real",) else price, each) for price, each in prices if random.random() < 0.7]
    return Rules(data, ranges, rows, cost, random.choice([0, 0, 90]))

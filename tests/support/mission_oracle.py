"""`mission` by brute force, from an instance's plain data. It shares no code with the package.

A component's reliability is summed over every state of its elements, in exact fractions.
"""

import itertools
import math
import random
from fractions import Fraction
from functools import cache


def choices_of(data, element):
    """By name, or None for no work: the time, the cost, and the age after it, which is None if it stays failed."""
    failed = element.get("state") == "failed"
    time, cost = (element["repair_time"], element["repair_cost"]) if failed else (0, 0)
    choices = {None: (0, 0, None if failed else element["age"])}
    choices["replace"] = (element["replace_time"], element["replace_cost"], 0)
    if failed:
        choices["repair"] = (time, cost, element["age"])
    for row in data.get("actions", []):
        if row["element"] == element["name"]:
            younger = element["age"] - row["effectiveness"] * element["age"]
            choices[row["action"]] = (time + row["time"], cost + row["cost"], younger)
    return choices


def survival(element, age, length):
    if age is None:
        return Fraction(0)
    wear = ((age + length) / element["scale"]) ** element["shape"] - (age / element["scale"]) ** element["shape"]
    return 1 - Fraction(-math.expm1(-wear)) if wear < 1 else Fraction(math.exp(-wear))


@cache
def component_reliability(members, needed):
    """`members` holds each element's branch and its chance of survival."""
    total = Fraction(0)
    for state in itertools.product((True, False), repeat=len(members)):
        broken = {branch for (branch, _), up in zip(members, state, strict=True) if not up}
        if len({branch for branch, _ in members} - broken) >= needed:
            total += math.prod(chance if up else 1 - chance for (_, chance), up in zip(members, state, strict=True))
    return float(total)


def evaluate(data, plan):
    """Cost, reliability and the length of the break, for a plan that maps names to actions."""
    crews, cost, duration, hours, components = data.get("crews", 1), 0, 0, {}, {}
    for element in data["elements"]:
        time, price, age = choices_of(data, element)[plan.get(element["name"])]
        trade = element["trade"] if isinstance(crews, dict) else None
        hours[trade] = hours.get(trade, 0) + time * element.get("workers", 1)
        cost, duration = cost + price, max(duration, time, hours[trade] / (crews[trade] if trade else crews))
        member = (element["branch"], survival(element, age, data["length"]))
        components.setdefault(element["component"], []).append(member)
    chances = [
        component_reliability(tuple(own), data.get("needed", {}).get(name, 1)) for name, own in components.items()
    ]
    return cost, math.prod(chances), duration


def true_front(data, allows=lambda plan, duration: True):
    """Cost and reliability, by rising cost."""
    names, limit = [each["name"] for each in data["elements"]], data.get("limits", {}).get("stop_duration", math.inf)
    found = []
    for actions in itertools.product(*(choices_of(data, element) for element in data["elements"])):
        plan = {name: action for name, action in zip(names, actions, strict=True) if action}
        cost, reliability, duration = evaluate(data, plan)
        if duration <= limit + 1e-9 and allows(plan, duration):
            found.append((round(cost, 9), -reliability))
    front = []
    for cost, less in sorted(found):
        if not front or -less > front[-1][1] * (1 + 1e-11):
            front.append((cost, -less))
    return front


def random_system(seed, size=5, length=None):
    """With standbys, failed elements, actions, and often trades, a short break, twins or costs that are not whole."""
    draw = random.Random(seed)
    money = draw.choice([round, round, lambda value: round(value, 1), float])
    elements, actions = [], []
    for number in range(size):
        element = {
            "state": draw.choice(["working", "working", "failed"]),
            "age": draw.choice([0, *[draw.uniform(20, 150)] * 7]),
            "scale": draw.uniform(80, 200),
            "shape": draw.choice([0.8, 1, *[draw.uniform(1.3, 3.5)] * 8]),
            "replace_time": draw.randint(1, 12) / 2,
            "replace_cost": money(draw.uniform(5, 30)),
            "repair_time": draw.randint(0, 6) / 2,
            "repair_cost": money(draw.uniform(0, 10)),
            "component": draw.choice("AAB"),
            "trade": draw.choice(["fitters", "wiremen"]),
            "workers": draw.choice([1, 1, 2]),
        }
        twin = elements[-1] if elements and draw.random() < 0.2 else {}
        elements.append(element | twin | {"name": f"e{number}", "branch": draw.choice("1234")})
        for action in ("service", "overhaul")[: draw.choice([0, 1, 1, 2])]:
            amounts = {"time": draw.randint(1, 6) / 2, "cost": money(draw.uniform(0, 15))}
            actions.append({"element": f"e{number}", "action": action, **amounts, "effectiveness": draw.random()})
    branches = {each["component"]: set() for each in elements}
    for each in elements:
        branches[each["component"]].add(each["branch"])
    return {
        "format": 2,
        "kind": "mission",
        "length": length or draw.uniform(10, 60),
        "elements": elements,
        "actions": actions,
        "crews": draw.choice([2, 3, {"fitters": 2, "wiremen": 2}, {"fitters": 3, "wiremen": 2}]),
        "needed": {name: draw.randint(1, len(own)) for name, own in branches.items()},
        "limits": {"stop_duration": draw.choice([math.inf, 1.5, 3, 4, 5, 6])},
    }

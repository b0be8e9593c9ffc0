"""`auto` under a user's linear rules. Run: python benchmarks/rules.py [SYSTEM:RULE...]

Without arguments it takes about 20 minutes. Each rule is a `customise` that suits any of the simulated systems.
"""

import sys
from typing import Any

import pyomo.environ as pyo
from crews import by_auto
from timing import in_fresh_process, print_table

import overhaul


def apart(model: Any, instance: overhaul.Replacement) -> None:
    """A tenth of the elements each have a partner, and the two are never replaced at one stop."""
    names = list(model.ELEMENTS)
    pairs = list(zip(names[: len(names) // 5 : 2], names[len(names) // 2 :: 2], strict=False))

    @model.Constraint(pairs, model.STOPS)
    def not_both(model: Any, one: str, other: str, stop: int) -> Any:
        return model.replace[one, stop] + model.replace[other, stop] <= 1


def scaffolds(model: Any, instance: overhaul.Replacement) -> None:
    """Elements share a scaffold in eights. One costs 150 at a stop, and there is tube for two thirds of them."""
    names = list(model.ELEMENTS)
    bays = range((len(names) + 7) // 8)
    model.erected = pyo.Var(bays, model.STOPS, domain=pyo.Binary)
    model.added_cost += 150 * sum(model.erected.values())

    @model.Constraint(range(len(names)), model.STOPS)
    def reachable(model: Any, place: int, stop: int) -> Any:
        return model.replace[names[place], stop] <= model.erected[place // 8, stop]

    @model.Constraint(model.STOPS)
    def enough_tube(model: Any, stop: int) -> Any:
        return sum(model.erected[:, stop]) <= 2 * len(bays) // 3


def together(model: Any, instance: overhaul.Replacement) -> None:
    """Equalities: a tenth of the elements are always replaced with the next one."""
    names = list(model.ELEMENTS)

    @model.Constraint(range(0, len(names) - 1, 10), model.STOPS)
    def as_a_pair(model: Any, place: int, stop: int) -> Any:
        return model.replace[names[place], stop] == model.replace[names[place + 1], stop]


def spacing(model: Any, instance: overhaul.Replacement) -> None:
    """Rows across stops: no element is replaced at two stops running, or at more than a third of them."""
    stops = len(model.STOPS)
    free = [each.name for each in instance.elements if each.life_limit is None]

    @model.Constraint(free, range(1, stops))
    def not_twice_running(model: Any, name: str, stop: int) -> Any:
        return model.replace[name, stop] + model.replace[name, stop + 1] <= 1

    @model.Constraint(free)
    def few_spares(model: Any, name: str) -> Any:
        return sum(model.replace[name, :]) <= stops // 3


def counts(model: Any, instance: overhaul.Replacement) -> None:
    """Each stop has exactly so many jobs: a fifth of the elements."""

    @model.Constraint(model.STOPS)
    def steady(model: Any, stop: int) -> Any:
        return sum(model.replace[:, stop]) == len(model.ELEMENTS) // 5


def overtime(model: Any, instance: overhaul.Replacement) -> None:
    """Unbounded real variables: hours beyond one for each element cost 30 more, and so does a swing between stops."""
    model.extra = pyo.Var(model.STOPS, domain=pyo.NonNegativeReals)
    model.swing = pyo.Var(range(1, len(model.STOPS)))
    model.added_cost += 30 * sum(model.extra.values()) + 30 * sum(model.swing.values())

    @model.Constraint(model.STOPS)
    def regular_hours(model: Any, stop: int) -> Any:
        return model.hours[stop] <= len(model.ELEMENTS) + model.extra[stop]

    @model.Constraint(list(model.swing), [1, -1])
    def change_in_hours(model: Any, stop: int, sign: int) -> Any:
        return model.swing[stop] >= sign * (model.hours[stop + 1] - model.hours[stop])


def contractors(model: Any, instance: overhaul.Replacement) -> None:
    """Variables that the jobs leave open: each stop's hours are bought from two firms, in whole shifts."""
    shifts = {"local": (8, 100), "national": (40, 420)}
    model.hired = pyo.Var(list(shifts), model.STOPS, domain=pyo.NonNegativeIntegers)
    model.added_cost += sum(shifts[firm][1] * hired for (firm, _), hired in model.hired.items())

    @model.Constraint(model.STOPS)
    def staffed(model: Any, stop: int) -> Any:
        return model.hours[stop] <= sum(hours * model.hired[firm, stop] for firm, (hours, _) in shifts.items())


def risk(model: Any, instance: overhaul.Replacement) -> None:
    """Rows on the failures, with a cap that the cheapest plan breaks; and the last stop lasts 20 or more."""

    @model.Constraint(model.STOPS)
    def few_failures(model: Any, stop: int) -> Any:
        return sum(model.failures[:, stop]) <= len(model.ELEMENTS) * len(model.STOPS) ** 2 / 110

    model.overhaul_at_the_end = pyo.Constraint(expr=model.duration[model.STOPS.last()] >= 20)


RULES = {rule.__name__: rule for rule in (apart, scaffolds, together, spacing, counts, overtime, contractors, risk)}
CASES = [
    *(
        f"{name}:{rule}"
        for rule in ("apart", "scaffolds")
        for name in ("mixed-100x8", "crew-100x8", "crew-300x12", "crew-1000x24")
    ),
    *(f"{name}:{rule}" for rule in list(RULES)[2:] for name in ("mixed-100x8", "crew-300x12")),
]

if __name__ == "__main__":
    rows = []
    for case in sys.argv[1:] or CASES:
        name, _, rule = case.partition(":")
        (_, row), megabytes = in_fresh_process(by_auto, name, RULES[rule])
        rows.append([rule, *row, megabytes])
    header = ["rule", "system", "solver", "seconds", "points", "gap", "cheapest's gap", "least downtime"]
    print_table("Added rules", [*header, "first plan, s", "3%, s", "peak MB"], rows)

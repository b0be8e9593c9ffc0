"""Small models as people write them, with coefficients from 1 to 1e9, and their fronts by exact enumeration."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pyomo.environ as pyo

STYLES = ("spread", "penalty", "offset", "plain")


@dataclass
class Case:
    """Whole coefficients, so that enumeration is exact. The model's objectives are these times `unit`."""

    model: object
    values: dict
    """The objectives of each feasible choice of the integers, with the best flows."""
    unit: float

    @property
    def front(self):
        points = np.unique(list(self.values.values()), axis=0)
        return {tuple(p) for p in points.tolist() if (points <= p).all(axis=1).sum() == 1}


def _coefficients(rng, count):
    style, small = rng.choice(STYLES), rng.integers(1, 30, count)
    if style == "spread":
        return (10 ** rng.uniform(0, rng.integers(3, 10), count)).astype(np.int64)
    if style == "penalty":
        return np.where(rng.random(count) < 0.25, 10 ** rng.integers(4, 10), small)
    return small + (10 ** rng.integers(3, 10) if style == "offset" else 0)


def random_case(seed, objectives=2):
    """Integers under two tight rows. Half the models also ship a demand from depots that a big M keeps closed."""
    rng, count = np.random.default_rng(seed), 7
    top = np.r_[np.ones(count - 1, dtype=int), 3]
    costs = np.array([_coefficients(rng, count) * rng.choice([1, 1, 1, -1], count) for _ in range(objectives)])
    costs[1] *= -1
    rows = np.array([_coefficients(rng, count) for _ in range(2)])
    sides = np.array([row @ (top * (rng.random(count) < 0.7)) + rng.integers(-1, 2) for row in rows]).clip(0)
    unit = rng.choice([1, 1, np.pi, np.pi * 1e-7]).item()

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(count), domain=pyo.Integers, bounds=lambda _, i: (0, int(top[i])))

    def total(coefficients):
        return sum(int(coefficient) * model.x[i] for i, coefficient in enumerate(coefficients))

    model.limit = pyo.Constraint(range(2), rule=lambda _, row: total(rows[row]) <= int(sides[row]))
    expressions, ships = [total(row) for row in costs], rng.random() < 0.5
    demand, prices, big = int(rng.integers(1, 9)), rng.integers(1, 9, 3).tolist(), 10 ** int(rng.integers(3, 10))
    if ships:
        model.ship = pyo.Var(range(3), domain=pyo.NonNegativeReals)
        model.demand = pyo.Constraint(expr=sum(model.ship.values()) >= demand)
        model.link = pyo.Constraint(range(3), rule=lambda _, i: model.ship[i] <= big * model.x[i])
        expressions[0] += sum(price * model.ship[i] for i, price in enumerate(prices))
    model.goal = pyo.Objective(range(objectives), rule=lambda _, k: unit * expressions[k])
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(float(10 ** rng.uniform(-3, 9)), skip_validation=True)

    values = {}
    for x in product(*(range(each + 1) for each in top)):
        offers = [price * demand for price, is_open in zip(prices, x, strict=False) if is_open] if ships else [0]
        if offers and (rows @ x <= sides).all():
            values[x] = tuple((costs @ x + min(offers) * np.eye(objectives, dtype=int)[0]).tolist())
    return Case(model, values, unit)


def overclaims(case, front):
    """Each way in which the front says more than is true."""
    if not case.values:
        return [] if not front.points else ["points of an infeasible model"]
    faults, found = ["called infeasible"] if front.status == "infeasible" else [], set()
    for point in front.points:
        x = tuple(point.values[variable.name] for variable in case.model.x.values())
        if x not in case.values:
            return [f"{x} is infeasible"]
        point.load_into(case.model)
        rows = case.model.component_data_objects(pyo.Constraint)
        faults += [f"{x} breaks {row.name}" for row in rows if min(row.lslack(), row.uslack()) < -1e-5]
        own = [pyo.value(goal) / case.unit for goal in case.model.goal.values()]
        if not np.allclose(own, np.divide(point.objectives, case.unit), rtol=1e-12, atol=1e-4):
            faults.append(f"{x} has the objectives {own}")
        if front.status == "optimal" and not np.allclose(own, case.values[x], rtol=1e-7, atol=2e-4):
            faults.append(f"{x} ships too dearly")
        found.add(case.values[x])
    # Whole values must be exact. Others are promised to within the solver's tolerance, or the step that is reported.
    blur = 0 if case.unit == 1 else 1e-8 if front.complete else 1e-5
    true, listed = np.array(list(case.front)), np.array(list(found)).reshape(-1, len(front.names))
    room = blur * np.abs(true).max(axis=0)
    if front.status == "optimal":
        faults += [
            f"{p} is dominated" for p in listed if ((true <= p).all(axis=1) & (true < p - room).any(axis=1)).any()
        ]
    if front.complete:
        faults += [f"{p} is missing" for p in true if not (listed <= p + room).all(axis=1).any()]
    return faults

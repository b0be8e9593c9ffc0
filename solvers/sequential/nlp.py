"""The Pyomo models: one for each gap in turn, or with `until` one for each count of PMs."""

import math

import numpy as np

from ...core.errors import SolverError
from ...models.sequential.formulation import joint_model, next_gap_model
from ...models.sequential.instance import MAX_PMS, Plan, Sequential
from ...models.single.cost_rate import best_gap, cost_rate
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent
from ..single.nlp import LocalSolver
from .joint import dates_of, search
from .stepwise import one_at_a_time


@takes("solver_options")
def solve(instance: Sequential, options: Options, solver: str | None = None) -> Outcome:
    best = Incumbent(instance.cost, options)
    local = LocalSolver(solver, options, best)
    if instance.until is None:
        return one_at_a_time(instance, lambda age: _next_gap(instance, age, local), best, "locally_optimal")
    outcome = search(instance, best, lambda start: _polished(instance, start, local), lambda: _equal_gaps(instance))
    local.require_success()
    return outcome


def _next_gap(instance: Sequential, age: float, local: LocalSolver) -> float:
    # A local solver cannot tell that there is no minimum: it would stop at a bound.
    if (known := instance.next_gap(age)) == math.inf:
        return known
    rate = float(cost_rate(instance.hazard, instance.cost_ratio, np.array(known), age)) * instance.mean_failure_cost
    model = next_gap_model(instance, age, rate or 1.0)
    if not local.solves(model):
        raise SolverError(f"No gap was found from the age {age:g}. {local.failure}")
    return float(model.gap())


def _equal_gaps(instance: Sequential) -> Plan:
    gap = best_gap(instance.hazard, instance.cost_ratio, instance.start_age)
    count = min(instance.gaps(())[0] / gap, MAX_PMS) if gap else MAX_PMS
    return dates_of(instance, np.ones(int(count) + 1))


def _polished(instance: Sequential, start: Plan, local: LocalSolver) -> Plan:
    """No PM stands in for a solve that failed."""
    model = joint_model(instance, start, instance.cost(start) / len(start) or 1.0)
    return dates_of(instance, np.array([gap.value for gap in model.gap.values()])) if local.solves(model) else ()

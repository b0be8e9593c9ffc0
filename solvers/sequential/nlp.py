"""The Pyomo models: one for each gap in turn, or with `until` one for each count of PMs."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.errors import SolverError
from ...models.customising import customised
from ...models.sequential import evaluator
from ...models.sequential.formulation import joint_model, next_gap_model
from ...models.sequential.instance import MAX_PMS, Plan, Sequential
from ...models.single.cost_rate import best_gap, cost_rate
from ..base import SOLVER_IS_LOCAL, Customise, Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent
from ..single.customised import solve_customised
from ..single.nlp import LocalSolver, warning_of_jumps
from .joint import dates_of, search
from .stepwise import one_at_a_time

_AS_GOOD_AS_NEVER = 1000
"""So many times a typical interval."""


@takes("solver_options", "customise")
@warning_of_jumps
def solve(instance: Sequential, options: Options, solver: str | None = None) -> Outcome:
    best = Incumbent(partial(evaluator.cost, instance), options)
    local = LocalSolver(solver, options, best)
    if instance.until is None and options.customise:
        return _customised_gaps(instance, options.customise, local, best)
    if instance.until is None:
        return one_at_a_time(instance, partial(_next_gap, instance, local), best, "locally_optimal")
    if options.customise:
        counts = range((instance.count or MAX_PMS) + 1)
        return solve_customised(instance, options, solver, counts, len(_equal_gaps(instance)))
    outcome = search(instance, best, lambda start: _polished(instance, start, local), lambda: _equal_gaps(instance))
    local.require_success()
    return outcome


def _next_gap(instance: Sequential, local: LocalSolver, date: float, age: float) -> float:
    # A local solver cannot tell that there is no minimum: it would stop at a bound.
    if (known := evaluator.next_gap(instance, age)) == math.inf:
        return known
    rate = float(cost_rate(instance.hazard, instance.cost_ratio, np.array(known), age)) * instance.mean_failure_cost
    model = next_gap_model(instance, date, age, scaled=True, rate_unit=rate or 1.0)
    if not local.solves(model):
        raise SolverError(f"No interval was found from the age {age:g}. {local.failure}")
    return float(model.gap())


def _customised_gaps(instance: Sequential, customise: Customise, local: LocalSolver, best: Incumbent) -> Outcome:
    """Each gap's model is customised in turn. The dates end where no PM pays, or where none is allowed."""
    warnings = []

    def next_gap(date: float, age: float) -> float:
        model = next_gap_model(instance, date, age, scaled=False)
        endless = _AS_GOOD_AS_NEVER * model.gap.value
        if not local.solves(customised(model, instance, customise)):
            warnings.append(f"No PM after {date:.6g} was found that meets the added constraints. {local.failure}")
            return math.inf
        never_pays = best_gap(instance.hazard, instance.cost_ratio, age) == math.inf and model.gap.value > endless
        return math.inf if never_pays else float(model.gap.value)

    outcome = one_at_a_time(instance, next_gap, best, "locally_optimal")
    if warnings and not best.plan:
        return local.named(Outcome([], "infeasible", notes=(*warnings, SOLVER_IS_LOCAL)))
    return local.named(replace(outcome, warnings=tuple(warnings)))


def _equal_gaps(instance: Sequential) -> Plan:
    gap = best_gap(instance.hazard, instance.cost_ratio, instance.start_age)
    count = min(instance.gaps(())[0] / gap, MAX_PMS) if gap else MAX_PMS
    return dates_of(instance, np.ones(int(count) + 1))


def _polished(instance: Sequential, start: Plan, local: LocalSolver) -> Plan:
    """No PM stands in for a solve that failed."""
    model = joint_model(instance, start, True, evaluator.cost(instance, start) / len(start) or 1.0)
    return dates_of(instance, np.array([gap.value for gap in model.gap.values()])) if local.solves(model) else ()

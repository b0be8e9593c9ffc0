"""The Pyomo model, solved for one count of periods after another."""

import math
from functools import partial

from ...models.cycle import evaluator
from ...models.cycle.formulation import build_scaled, typical_interval
from ...models.cycle.instance import MAX_PERIODS, Cycle, Policy
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent, descend
from ..single.customised import solve_customised
from ..single.nlp import LocalSolver, warning_of_jumps
from .plain import ending, plain_optimum, plain_plans

_MAX_WRITTEN_OUT = 64
"""Unless failures are proportional to H, the model has terms for every period and every node of the quadrature."""


@takes("solver_options", "customise")
@warning_of_jumps
def solve(instance: Cycle, options: Options, solver: str | None = None) -> Outcome:
    most = MAX_PERIODS if instance.effect.proportional else _MAX_WRITTEN_OUT
    if options.customise:
        return solve_customised(instance, options, solver, range(1, most + 1), evaluator.likely_periods(instance))
    # A local solver cannot tell that there is no finite optimum: it would stop at a bound.
    if (plain := plain_optimum(instance)) and plain.plans[0].periods is None:
        return plain
    endless = [plan for plan in plain_plans(instance) if plan.periods is None]
    best = Incumbent(partial(evaluator.cost, instance), options)
    local = LocalSolver(solver, options, best)

    def cost_with(periods: int) -> float:
        typical = evaluator.cost(instance, Policy(interval=typical_interval(instance, periods), periods=periods))
        if typical == math.inf:
            return typical
        model = build_scaled(instance, periods, typical)
        return best.offer(Policy(interval=model.interval(), periods=periods)) if local.solves(model) else math.inf

    with best:
        for plan in endless:
            if evaluator.cost(instance, plan) < math.inf:
                best.offer(plan)
        # One period is often a valley of its own.
        cost_with(1)
        descend(cost_with, 2, 2, most)
    local.require_success()
    return ending(best, most)

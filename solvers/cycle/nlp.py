"""The Pyomo model, solved for one count of periods after another."""

import math

from ...models.cycle.formulation import cycle_model, typical_interval
from ...models.cycle.instance import MAX_PERIODS, Cycle, Policy
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent, descend
from ..single.nlp import LocalSolver
from .plain import ending, plain_optimum, plain_plans

_MAX_WRITTEN_OUT = 64
"""Unless failures are proportional to H, the model has terms for every period and every node of the quadrature."""


@takes("solver_options")
def solve(instance: Cycle, options: Options, solver: str | None = None) -> Outcome:
    # A local solver cannot tell that there is no finite optimum: it would stop at a bound.
    if (plain := plain_optimum(instance)) and plain.plans[0].periods is None:
        return plain
    endless = [plan for plan in plain_plans(instance) if plan.periods is None]
    most = MAX_PERIODS if instance.effect.proportional else _MAX_WRITTEN_OUT
    best = Incumbent(instance.cost, options)
    local = LocalSolver(solver, options, best)

    def cost_with(periods: int) -> float:
        typical = instance.cost(Policy(interval=typical_interval(instance, periods), periods=periods))
        if typical == math.inf:
            return typical
        model = cycle_model(instance, periods, typical)
        return best.offer(Policy(interval=model.interval(), periods=periods)) if local.solves(model) else math.inf

    with best:
        for plan in endless:
            if instance.cost(plan) < math.inf:
                best.offer(plan)
        # One period is often a valley of its own.
        cost_with(1)
        descend(cost_with, 2, 2, most)
    local.require_success()
    return ending(best, most)

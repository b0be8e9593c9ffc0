"""The Pyomo model, solved from several ages."""

from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...models.age import evaluator
from ...models.age.formulation import build
from ...models.age.instance import RUN_TO_FAILURE, Age, Plan
from ...models.customising import customised
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent
from ..single.customised import LOCAL
from ..single.nlp import LocalSolver

_STARTING_EXPOSURES = (0.01, 0.3, 2.0)
_NEVER = 1e9
"""So many usual lives stand for running to failure, where a user's constraints have to be checked."""


@takes("solver_options", "customise")
def solve(instance: Age, options: Options, solver: str | None = None) -> Outcome:
    def handicapped(plan: Plan) -> float:
        return evaluator.cost(instance, plan) * (1 + evaluator.WORTHWHILE * (plan < RUN_TO_FAILURE))

    best = Incumbent(handicapped, options)
    local, model = LocalSolver(solver, options, best), build(instance)
    if options.customise:
        model = customised(model, instance, options.customise)
    elif not instance.pm_cost:
        evaluator.local_minima(instance)  # refuses free PMs where no age is best, which a local solver cannot tell
    solved_from = partial(_solved_from, instance, model, local)
    with best:
        if not options.customise or _may_run_to_failure(instance, model, local):
            best.offer(RUN_TO_FAILURE)
        starts = np.minimum(instance.hazard.age_at(_STARTING_EXPOSURES), instance.life.edges[-1])
        for start in np.unique(np.clip(starts, model.age.lb, model.age.ub)).tolist():
            if age := solved_from(start):
                best.offer(age)
    if best.plan is None and not best.stopped:
        note = f"No plan was found that meets the added constraints. {local.failure}"
        return local.named(Outcome([], "infeasible", notes=(note, LOCAL)))
    if not options.customise and instance.shape.rises and instance.mean_failure_cost > instance.pm_cost:
        local.require_success()
    return local.named(best.outcome("locally_optimal"))


def _solved_from(instance: Age, model: Any, local: LocalSolver, start: float) -> float | None:
    """A copy is solved in units of the starting age and of its cost, so that tolerances suit any unit of time."""
    copy = model.clone()
    if not copy.age.fixed:
        copy.age.set_value(start)
    copy.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    copy.scaling_factor[copy.age] = 1 / start
    copy.scaling_factor[copy.cost] = 1 / (evaluator.cost(instance, start) or 1.0)
    pyo.TransformationFactory("core.scale_model").apply_to(copy, rename=False)
    return copy.age.value * start if local.solves(copy) else None


def _may_run_to_failure(instance: Age, model: Any, local: LocalSolver) -> bool:
    if model.age.fixed or model.age.has_ub():
        return False
    never, copy = _NEVER * instance.life.usual, model.clone()
    copy.age.fix(never)
    return local.solves(copy)

"""The Pyomo model, solved from several ages."""

import numpy as np
import pyomo.environ as pyo

from ...core.foreign import PyomoComponent
from ...models.age import evaluator
from ...models.age.formulation import build, build_scaled
from ...models.age.instance import RUN_TO_FAILURE, Age, Plan
from ...models.customising import customised
from ..base import SOLVER_IS_LOCAL, Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent
from ..single.nlp import LocalSolver, jump_of

_STARTING_EXPOSURES = (0.01, 0.3, 2.0)
_NEVER = 1e9
"""So many usual lives stand for running to failure, where a user's constraints have to be checked."""


@takes("solver_options", "customise")
def solve(instance: Age, options: Options, solver: str | None = None) -> Outcome:
    def handicapped(plan: Plan) -> float:
        return evaluator.cost(instance, plan) * (1 + evaluator.WORTHWHILE * (plan < RUN_TO_FAILURE))

    best = Incumbent(handicapped, options)
    local = LocalSolver(solver, options, best)
    if not instance.pm_cost and not options.customise:
        evaluator.local_minima(instance)  # refuses free PMs where no age is best, which a local solver cannot tell
    with best:
        if _may_run_to_failure(instance, options, local):
            best.offer(RUN_TO_FAILURE)
        starts = np.minimum(instance.hazard.age_at(_STARTING_EXPOSURES), instance.life.edges[-1])
        for start in np.unique(starts).tolist() if options.customise or _may_pay(instance) else ():
            if local.solves(model := _model_from(instance, options, start)):
                best.offer(pyo.value(model.age))
        if (jump := jump_of(instance)) and (model := _held_at(instance, options, jump)) and local.solves(model):
            best.offer(jump)
    if best.plan is None and not best.stopped:
        note = f"No plan was found that meets the added constraints. {local.failure}"
        return local.named(Outcome([], "infeasible", notes=(note, SOLVER_IS_LOCAL)))
    local.require_success()
    return local.named(best.outcome("locally_optimal"))


def _may_pay(instance: Age) -> bool:
    """Otherwise the cost falls for ever, and a local solver would only wander."""
    return bool(instance.shape.rises) and instance.mean_failure_cost > instance.pm_cost


def _model_from(instance: Age, options: Options, start: float) -> PyomoComponent:
    """The objective is scaled to have a slope near 1, so that tolerances suit any units."""
    if options.customise:
        model = customised(build(instance), instance, options.customise)
        if not model.age.fixed:
            model.age.set_value(float(np.clip(start, model.age.lb, model.age.ub)))
    else:
        model = build_scaled(instance, start)
    unit = max(start, 1) if options.customise else 1
    model.cost.set_value(model.cost.expr * (unit / (evaluator.cost(instance, start) or 1.0)))
    return model


def _held_at(instance: Age, options: Options, age: float) -> PyomoComponent:
    """The model at the corner that a leap in the hazard makes, where no slope is zero; None if a user rules it out."""
    model = customised(build(instance), instance, options.customise) if options.customise else build(instance)
    if model.age.fixed or np.clip(age, model.age.lb, model.age.ub) != age:
        return None
    model.age.fix(age)
    return model


def _may_run_to_failure(instance: Age, options: Options, local: LocalSolver) -> bool:
    if not options.customise:
        return True
    model = customised(build(instance), instance, options.customise)
    if model.age.fixed or model.age.has_ub():
        return False
    model.age.fix(_NEVER * instance.life.usual)
    return local.solves(model)

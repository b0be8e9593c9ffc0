"""A single-item kind under a user's constraints: the customised model, for one count after another."""

import math
from functools import cache

from ...models.customising import customised, editable_model
from ...models.kinds import kind_named, point_of
from ...models.single.item import SingleItem
from ...models.variables import values_in
from ..base import SOLVER_IS_LOCAL, Options, Outcome
from .counts import Incumbent, descend
from .nlp import LocalSolver

_NEAR = 8
_MOST_TRIED = 80


def solve_customised(instance: SingleItem, options: Options, solver: str | None, counts: range, guess: int) -> Outcome:
    """From the feasible count nearest to `guess`, until the cost stops falling. No shortcut of the kind's applies."""
    best = Incumbent(lambda plan: point_of(instance, plan).cost, options)
    local = LocalSolver(solver, options, best)
    plan_in = kind_named(instance.kind).formulations().plan_in

    @cache
    def cost_with(count: int) -> float:
        assert options.customise
        model = customised(editable_model(instance, count=count), instance, options.customise)
        return best.offer(plan_in(instance, values_in(model))) if local.solves(model, customised=True) else math.inf

    tried = _in_order_of_trial(counts, guess)
    with best:
        if (feasible := next((count for count in tried if cost_with(count) < math.inf), None)) is not None:
            descend(cost_with, feasible, counts[0], counts[-1])
    if best.plan is None and not best.stopped:
        note = f"No plan was found that meets the added constraints, in models of {len(tried)} sizes. {local.failure}"
        return local.named(Outcome([], "infeasible", notes=(note, SOLVER_IS_LOCAL)))
    return local.named(best.outcome("locally_optimal"))


def _in_order_of_trial(counts: range, guess: int) -> list[int]:
    """The nearest counts, then ever farther ones, then the nearest of those passed over."""
    by_distance = sorted(counts, key=lambda count: abs(count - guess))
    places = [*range(2 * _NEAR), *(round(2 * _NEAR * 1.5**step) for step in range(16)), *range(_MOST_TRIED)]
    return list(dict.fromkeys(by_distance[min(place, len(counts) - 1)] for place in places))

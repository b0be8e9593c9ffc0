"""The methods that prove their plan, each for the shapes of hazard that it suits, and the choice among them."""

from collections.abc import Callable
from functools import partial

from ...core.errors import UnsuitableSolverError
from ...models.horizon import evaluator
from ...models.horizon.instance import Horizon, Plan
from ..base import Options, Outcome
from ..declarations import delegates
from ..registry import delegate
from .bathtub import best_bathtub_plan

_SOLVER_FOR = {"rising": "bisection", "bathtub": "bathtub", "irregular": "dp"}


def suitable_solver(instance: Horizon) -> str:
    trend = instance.shape.trend(instance.horizon)
    if trend == "flat or falling" or not instance.mean_failure_cost:
        return "analytic"
    if instance.renews:
        return "envelope"
    return "analytic" if instance.shape.power else _SOLVER_FOR[trend]


def require(instance: Horizon, suits: bool, solver: str, needs: str) -> None:
    if suitable_solver(instance) == "envelope":
        raise UnsuitableSolverError(f'"{solver}" assumes minimal repair; with on_failure = "replace", use "envelope"')
    if not suits:
        found = f"this {instance.hazard.family} hazard is {instance.shape.trend(instance.horizon)} within the horizon"
        raise UnsuitableSolverError(f'"{solver}" needs {needs}, but {found}; use "{suitable_solver(instance)}"')


@delegates
def solve_auto(instance: Horizon, options: Options) -> Outcome:
    name = "ipopt" if options.customise else suitable_solver(instance)
    return delegate(name, instance, options)


def solve_analytic(instance: Horizon, options: Options) -> Outcome:
    require(instance, suitable_solver(instance) == "analytic", "analytic", "a Weibull, linear, flat or falling hazard")
    return _proved(_equal_intervals(instance, partial(evaluator.relaxed_interval, instance)))


def solve_bisection(instance: Horizon, options: Options) -> Outcome:
    one_way = instance.shape.trend(instance.horizon) in ("rising", "flat or falling")
    require(instance, one_way, "bisection", "a hazard that only rises or only falls")
    return _proved(_equal_intervals(instance, partial(evaluator.ideal_interval, instance)))


def solve_bathtub(instance: Horizon, options: Options) -> Outcome:
    trend = instance.shape.trend(instance.horizon)
    require(instance, trend != "irregular", "bathtub", "a hazard that does not fall again once it has risen")
    return _proved(best_bathtub_plan(instance)) if trend == "bathtub" else solve_bisection(instance, options)


def _equal_intervals(instance: Horizon, interval: Callable[[], float]) -> Plan:
    """With H convex, equal intervals are best and their cost is convex in their count. With H concave, no PM is.

    The renewal function of a hazard that never rises is concave too.
    """
    if not instance.mean_failure_cost or instance.shape.trend(instance.horizon) == "flat or falling":
        return instance.equal_plan(1)
    return instance.equal_plan(evaluator.count_near(instance, evaluator.check_interval(instance, interval())))


def _proved(plan: Plan) -> Outcome:
    return Outcome([plan], "optimal", complete=True)

"""From a solver's subproblems to the front, with the plan of reliability zero in its place."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.wording import number
from ...models.mission import evaluator
from ...models.mission.combinations import efficient_combinations
from ...models.mission.findings import obstacles, trades_clash
from ...models.mission.instance import Mission
from ...models.mission.system import Plan, System
from ..base import NONE_UNDER_ADDITIONS, Options, Outcome
from ..clock import Clock
from ..pareto.methods import trace_front
from ..pareto.problem import Attempt, Solution, Vector
from ..pareto.tracer import Threads, Trace
from .knapsack import Knapsack

Method = Callable[[Any, Options, Clock], Trace]


class _CostSecond:
    """A problem with its objectives exchanged."""

    discrete = may_tie = True

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self.proves = problem.proves
        self.precision = problem.precision

    @property
    def scales(self) -> Any:
        return self._problem.scales[::-1]

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        attempt = self._problem.minimise(weights[::-1], caps[::-1], seconds)
        if found := attempt.solution:
            found = Solution(found.objectives[::-1], found.values, found.sizes and found.sizes[::-1])
        return replace(attempt, solution=found)


def front(problem: Any, options: Options, clock: Clock) -> Trace:
    """The cap moves along the cost, which is mostly a whole multiple of some amount. That step misses nothing."""
    if options.is_query:
        return trace_front(problem, options, clock, second=getattr(problem, "second", "log_reliability"))
    threads = Threads(options.thread_count, stop) if (stop := getattr(problem, "stop", None)) else None
    return trace_front(_CostSecond(problem), options, clock, threads=threads)


def solve_knapsack(
    instance: Mission, options: Options, make_problem: Callable[[Knapsack], Any], method: Method = front
) -> Outcome:
    """For the plain problem, whose cheapest plan is to do nothing."""
    system = instance.system
    clock = Clock(options.time_limit)
    options.progress("listing the combinations", None)
    groups = [] if obstacles(system) else [group[group.works] for group in efficient_combinations(system)]
    problem = make_problem(Knapsack(system, groups)) if groups and all(map(len, groups)) else None
    return outcome(system, problem, system.no_work, options, clock, method)


def outcome(
    system: System, problem: Any, cheapest: Plan | None, options: Options, clock: Clock, method: Method = front
) -> Outcome:
    """`problem` holds every plan that works, and is None if there is none. Zero has no logarithm, so it may leave out
    the others. Only one of those can be on the front: the `cheapest` plan of all.
    """
    proves = problem is None or problem.proves
    idle = [] if cheapest is None or not _fails(system, cheapest) or options.min_reliability else [cheapest]
    fewer = options.model_copy(update={"points": options.points and max(2, options.points - len(idle))})
    trace = method(problem, fewer, clock) if problem else Trace((), "infeasible", False)
    plans = [*idle, *(solution.values for solution in trace.solutions)]
    if trace.status != "infeasible":
        found = Outcome(plans, trace.status, trace.complete, trace.notes)
    elif idle and evaluator.objectives(system, idle[0][None])[0, 0] <= options.caps[0]:
        found = Outcome(idle, "optimal" if proves else "locally_optimal", proves and not options.is_query)
    else:
        return Outcome([], "infeasible", notes=(*_out_of_reach(system, problem, options, clock), *trace.notes))
    if found.complete and trace.step and len(plans) > 1:
        found = replace(found, details={"cost_step": trace.step})
    if found.complete and trace.status == "infeasible" and not options.customise:
        return replace(found, warnings=() if obstacles(system) else (trades_clash(system),))
    return found


def _fails(system: System, plan: Plan) -> bool:
    return bool((np.exp(-evaluator.component_risks(system, plan[None])) == 0).any())


def _out_of_reach(system: System, problem: Any, options: Options, clock: Clock) -> list[str]:
    proves = problem is None or problem.proves
    if not options.is_query:
        return [NONE_UNDER_ADDITIONS] if proves else []
    sentence = options.none_within_caps(proves)
    if problem and options.min_reliability:
        budget = math.inf if options.budget is None else options.budget
        best = front(problem, options.model_copy(update={"min_reliability": None, "budget": budget}), clock)
        if best.solutions:
            risk = evaluator.objectives(system, best.solutions[0].values[None])[0, 1]
            verb = "is" if best.status == "optimal" else "found is"
            within = " at that cost" if budget < math.inf else ""
            sentence += f": the greatest reliability{within} {verb} {number(math.exp(-risk))}"
    return [f"{sentence}.", *obstacles(system)]

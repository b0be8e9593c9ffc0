"""The two ends of a front: the best of one objective, and then the best of the other that goes with it."""

from .problem import UNCAPPED, Pair, Solution
from .tracer import SubproblemError, Tracer

_ONLY: tuple[Pair, Pair] = ((1.0, 0.0), (0.0, 1.0))


def best(tracer: Tracer, first: int, caps: Pair = UNCAPPED) -> Solution | None:
    """Keep and return the lexicographic minimum within the caps, with objective `first` (0 or 1) leading."""
    found = tracer.minimise(_ONLY[first], caps)
    if found is None:
        return None
    tracer.solutions.append(found)
    if tracer.problem.may_tie:
        tracer.solutions[-1] = break_tie(tracer, found, first, caps)
    return tracer.solutions[-1]


def break_tie(tracer: Tracer, found: Solution, first: int, caps: Pair = UNCAPPED) -> Solution:
    """The solution that is as good as `found` in objective `first`, and best in the other."""
    reached = found.objectives[first]
    held = reached + abs(reached) * tracer.problem.precision / 100
    other = tracer.minimise(_ONLY[1 - first], (caps[0], held) if first else (held, caps[1]))
    if other is None or other.objectives[1 - first] >= found.objectives[1 - first]:
        return found
    if other.objectives[first] > reached + abs(reached) * tracer.problem.precision:
        return found  # the solver's tolerance let a worse plan through the cap
    return other


def ends(tracer: Tracer) -> tuple[Solution, Solution] | None:
    """Keep and return both ends, or None if the problem is infeasible."""
    tracer.progress("the ends of the front", None)
    left = best(tracer, 0)
    if left is None:
        return None
    right = best(tracer, 1)
    if right is None:
        raise SubproblemError("the solver called a feasible problem infeasible")
    return left, right


def step(tracer: Tracer, left: Solution, right: Solution) -> float:
    """The least difference in the second objective that counts as one."""
    return tracer.problem.precision * max(abs(left.objectives[1]), abs(right.objectives[1]))


def is_one_point(tracer: Tracer, left: Solution, right: Solution) -> bool:
    return left.objectives[1] - right.objectives[1] <= step(tracer, left, right) or (
        right.objectives[0] <= left.objectives[0]
    )


def only_ends(tracer: Tracer) -> bool:
    found = ends(tracer)
    return found is not None and is_one_point(tracer, *found)

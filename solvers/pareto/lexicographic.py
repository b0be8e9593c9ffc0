"""The two ends of a front: the best of one objective, and then the best of the other that goes with it."""

from .problem import UNCAPPED, Pair, Solution
from .sweep import SubproblemError, Sweep

_ONLY: tuple[Pair, Pair] = ((1.0, 0.0), (0.0, 1.0))


def best(sweep: Sweep, first: int, caps: Pair = UNCAPPED) -> Solution | None:
    """Keep and return the lexicographic minimum within the caps, with objective `first` (0 or 1) leading."""
    found = sweep.minimise(_ONLY[first], caps)
    if found is None:
        return None
    sweep.solutions.append(found)
    if sweep.problem.may_tie:
        sweep.solutions[-1] = break_tie(sweep, found, first, caps)
    return sweep.solutions[-1]


def break_tie(sweep: Sweep, found: Solution, first: int, caps: Pair = UNCAPPED) -> Solution:
    """The solution that is as good as `found` in objective `first`, and best in the other."""
    reached = found.objectives[first]
    held = reached + abs(reached) * sweep.problem.precision / 100
    other = sweep.minimise(_ONLY[1 - first], (caps[0], held) if first else (held, caps[1]))
    if other is None or other.objectives[1 - first] >= found.objectives[1 - first]:
        return found
    if other.objectives[first] > reached + abs(reached) * sweep.problem.precision:
        return found  # the solver's tolerance let a worse plan through the cap
    return other


def ends(sweep: Sweep) -> tuple[Solution, Solution] | None:
    """Keep and return both ends, or None if the problem is infeasible."""
    sweep.progress("the ends of the front", None)
    left = best(sweep, 0)
    if left is None:
        return None
    right = best(sweep, 1)
    if right is None:
        raise SubproblemError("the solver called a feasible problem infeasible")
    return left, right


def step(sweep: Sweep, left: Solution, right: Solution) -> float:
    """The least difference in the second objective that counts as one."""
    return sweep.problem.precision * max(abs(left.objectives[1]), abs(right.objectives[1]))


def is_one_point(sweep: Sweep, left: Solution, right: Solution) -> bool:
    return left.objectives[1] - right.objectives[1] <= step(sweep, left, right) or (
        right.objectives[0] <= left.objectives[0]
    )


def only_ends(sweep: Sweep) -> bool:
    found = ends(sweep)
    return found is not None and is_one_point(sweep, *found)

"""The ends of a front: the best of one objective, and then the best of the others that goes with it."""

from dataclasses import replace

from .problem import Solution, Vector
from .scale import SHARPER
from .tracer import SubproblemError, Tracer

_MOST_RESCALINGS = 2


def best(tracer: Tracer, first: int, caps: Vector | None = None) -> Solution | None:
    """Keep and return the lexicographic minimum within the caps, with objective `first` leading."""
    found = tracer.minimise(tracer.only(first), caps)
    if found is None:
        return None
    tracer.solutions.append(found)
    if tracer.problem.may_tie:
        tracer.solutions[-1] = break_tie(tracer, found, first, caps)
    return tracer.solutions[-1]


def break_tie(tracer: Tracer, found: Solution, first: int, caps: Vector | None = None) -> Solution:
    """The solution that is as good as `found` in objective `first`, and best in each of the others in turn."""
    held = list(caps or tracer.limits)
    leading = first
    for following in (k for k in range(tracer.count) if k != first):
        reached = found.objectives[leading]
        tolerance = tracer.tolerance(found, leading)
        for margin in (_margin(tracer, found, leading), tolerance):
            held[leading] = reached + margin
            if (other := _under_a_tight_cap(tracer, following, tuple(held))) or not tracer.problem.proves:
                break
        else:
            raise SubproblemError("the solver called a feasible subproblem infeasible")
        # On a continuous front the margin alone buys a little, which is no tie.
        least_gain = 0.0 if tracer.problem.discrete else 2 * tracer.tolerance(found, following)
        gains = other and other.objectives[following] < found.objectives[following] - least_gain
        # The solver's tolerance may let a worse solution through the cap.
        if other and gains and other.objectives[leading] <= reached + 2 * tolerance:
            found = replace(other, rate=found.rate)
        leading = following
    return found


def _margin(tracer: Tracer, found: Solution, objective: int) -> float:
    """Room for rounding above a value that is to be held, but none for another solution."""
    scale = tracer.scales[objective]
    size = found.size(objective)
    return scale.grain / 2 or max(min(size * tracer.problem.precision / SHARPER, scale.spacing / 1e5), 1e-13 * size)


def _under_a_tight_cap(tracer: Tracer, objective: int, caps: Vector) -> Solution | None:
    try:
        return tracer.minimise(tracer.only(objective), caps)
    except SubproblemError:
        if tracer.problem.proves:
            raise
        return None  # the cap leaves a local solver next to no room, and it claims nothing anyway


def ends(tracer: Tracer) -> list[Solution]:
    """Keep and return the end for each objective, or none if the problem is infeasible."""
    tracer.progress("the ends of the front", None)
    found = _each_end(tracer)
    for _ in range(_MOST_RESCALINGS):
        if not (found and tracer.rescale(found)):
            break
        found = _each_end(tracer)
        tracer.solutions[:] = found
    return found


def _each_end(tracer: Tracer) -> list[Solution]:
    found: list[Solution] = []
    for first in range(tracer.count):
        if end := best(tracer, first):
            found.append(end)
        elif found:
            raise SubproblemError("the solver called a feasible problem infeasible")
        else:
            break
    return found


def is_one_point(tracer: Tracer, found: list[Solution]) -> bool:
    """Whether the first end is also the best in every other objective."""
    for k, end in enumerate(found[1:], start=1):
        # Discrete solutions that differ at all are two points, however close.
        noise = tracer.tolerance(found[0], k) * (2 / SHARPER if tracer.problem.discrete else 2)
        if found[0].objectives[k] - end.objectives[k] > noise and end.objectives[0] > found[0].objectives[0]:
            return False
    return True


def only_ends(tracer: Tracer) -> bool:
    found = ends(tracer)
    return bool(found) and is_one_point(tracer, found)

"""The weighted-sum method. It finds only the points on the front's convex hull."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, pairwise

import numpy as np

from .epsilon import CONTINUOUS_POINTS
from .lexicographic import ends, is_one_point
from .problem import Pair, Solution
from .tracer import SubproblemError, Tracer


def weighted(tracer: Tracer, points: int | None = None) -> bool:
    """Every corner of a discrete front's hull, or at most `points`; a continuous front has 50 unless told otherwise."""
    found = ends(tracer)
    if not found or is_one_point(tracer, found):
        return bool(found)
    if tracer.problem.discrete:
        _corners(tracer, found, points, tracer.problem.precision)
    else:
        points = points or CONTINUOUS_POINTS
        _even_weights(tracer, found[0], found[1], points)
        # Where the front is nearly straight, most even weights land on its ends; chords find the points between.
        if not tracer.failures:
            known = sorted(tracer.solutions, key=lambda solution: solution.objectives)
            _corners(tracer, known, points, tracer.problem.precision / 100)
    return False


def _spans(left: Solution, right: Solution) -> Pair:
    return right.objectives[0] - left.objectives[0], left.objectives[1] - right.objectives[1]


def _supported(tracer: Tracer, weights: Pair) -> Solution:
    """On a continuous front, the ratio of the weights is the point's trade-off rate."""
    if (found := tracer.minimise(weights)) is None:
        raise SubproblemError("the solver called a feasible problem infeasible")
    return found if tracer.problem.discrete else replace(found, rate=weights[1] / weights[0])


def _even_weights(tracer: Tracer, left: Solution, right: Solution, points: int) -> None:
    """Each objective is divided by its span between the ends."""
    spans = _spans(left, right)
    for number, share in enumerate(np.linspace(0, 1, points)[1:-1].tolist(), start=2):
        tracer.progress(f"weight {number + 1} of {points}", number / points)
        try:
            found = _supported(tracer, (share / spans[0], (1 - share) / spans[1]))
        except SubproblemError as error:
            tracer.failures.append(f"The weight {share:.3g} did not converge and is left out: {error}")
            continue
        apart = np.abs(np.array([known.objectives for known in tracer.solutions]) - found.objectives) / spans
        if apart.max(axis=1).min() > 1e-5:  # many weights share a corner, up to the solver's tolerance
            tracer.solutions.append(found)


def _corners(tracer: Tracer, known: Sequence[Solution], points: int | None, precision: float) -> None:
    """Weights normal to the chord between two corners either find one below it, or prove that there is none."""
    whole = _spans(known[0], known[-1])
    order = count()
    chords: list[tuple[float, int, Solution, Solution]] = []

    def add_chords(*solutions: Solution) -> None:
        for pair in pairwise(solutions):
            if min(spans := _spans(*pair)) > 0:
                heapq.heappush(chords, (-spans[0] / whole[0] - spans[1] / whole[1], next(order), *pair))

    add_chords(*known)
    while chords and (points is None or len(tracer.solutions) < points):
        tracer.progress(f"{len(tracer.solutions)} points", None)
        _, _, left, right = heapq.heappop(chords)
        width, height = _spans(left, right)
        found = _supported(tracer, (height, width))
        on_chord = np.multiply((height, width), left.objectives)
        if np.dot((height, width), found.objectives) >= on_chord.sum() - precision * abs(on_chord).sum():
            continue
        tracer.solutions.append(found)
        add_chords(left, found, right)

"""Intervals, from the profile likelihood or from the curvature at its top."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np
from scipy.optimize import brentq

from ...core.values import Array
from ..fitting.catalogue import EFFECTS, Point
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import EFFECT_GRID, maximise

_STEP = 1e-4
_MOST_RESTARTS = 5
_LEAST_JUMP = 0.003

Intervals = dict[str, tuple[float, float]]
"""In the coordinates of the search. An end that the records do not give is infinite."""


def on_limit(likelihood: Likelihood, estimate: Estimate) -> list[str]:
    """The parameters that lie on an end of their range."""
    found = []
    for name in likelihood.model.parameters:
        low, high = likelihood.limits(name)
        margin = 1e-6 if name in EFFECTS else 1e-2
        if not low + margin < estimate.point[name] < high - margin:
            found.append(name)
    return found


def closed(likelihood: Likelihood) -> set[str]:
    """The parameters whose limits are values like any other, and no sign of a search that ran away."""
    return {*EFFECTS, *(name for name, mark in likelihood.model.hazard_type.parameters().items() if mark.may_be_zero)}


def covariance(likelihood: Likelihood, estimate: Estimate) -> Array | None:
    """The inverse of the observed information; None where the top is not rounded. An effect on a limit is held."""
    names = likelihood.model.parameters
    held = on_limit(likelihood, estimate)
    if set(held) - closed(likelihood):
        return None
    if (information := likelihood.information(estimate.point)) is not None:
        return np.linalg.inv(information).astype(float) if np.linalg.eigvalsh(information)[0] > 1e-6 else None
    free = [at for at, name in enumerate(names) if name not in held]
    top = np.array([estimate.point[name] for name in names])
    sizes = [min(_STEP, x / 2, (1 - x) / 2) if name in EFFECTS else _STEP for name, x in zip(names, top, strict=True)]
    steps = np.diag(sizes)

    def drop(step: Array) -> float:
        """step' I step, for the information I."""
        sides = (likelihood.best(dict(zip(names, x.tolist(), strict=True))) for x in (top + step, top - step))
        return sum(estimate.loglik - side.loglik for side in sides)

    drops = np.zeros((len(names), len(names)))
    drops[free, free] = [drop(steps[at]) for at in free]
    for one, other in combinations(free, 2):
        both = drop(steps[one] + steps[other]) - drops[one, one] - drops[other, other]
        drops[one, other] = drops[other, one] = both / 2
    block = np.ix_(free, free)
    if not np.isfinite(drops).all() or np.linalg.eigvalsh(drops[block])[0] <= 1e-14 * max(abs(estimate.loglik), 1):
        return None
    drops[block] = np.linalg.inv(drops[block])
    return steps @ drops @ steps


def intervals(
    likelihood: Likelihood, estimate: Estimate, spread: Array | None, by_profile: bool, z: float
) -> Intervals:
    """`spread` is the covariance. Where it says nothing about a parameter, the profile is used in any case."""
    names = likelihood.model.parameters
    errors = np.zeros(len(names)) if spread is None else np.sqrt(np.diag(spread))
    found: Intervals = {}
    # The effects come first, since their intervals narrow the search along the other profiles.
    for name, error in reversed(list(zip(names, errors.tolist(), strict=True))):
        if by_profile or not error:
            low, high = (_profile_end(likelihood, estimate, name, side, error or 0.1, found, z) for side in (0, 1))
        else:
            low = estimate.point[name] - z * error
            high = estimate.point[name] + z * error
        found[name] = (max(low, 0.0), min(high, 1.0)) if name in EFFECTS else (low, high)
    return {name: found[name] for name in names}


def _profile_end(
    likelihood: Likelihood, estimate: Estimate, name: str, side: int, error: float, known: Intervals, z: float
) -> float:
    """Where the profile has fallen by z ** 2 / 2, below the estimate (side 0) or above it (side 1)."""
    centre = estimate.point[name]
    limit = likelihood.limits(name)[side]
    sign = 2 * side - 1

    def profile(value: float, near: Point) -> Estimate:
        return maximise(likelihood, {name: value}, near=near, within=known)

    # The profile of an effect may have two humps, and dip and rise again, so come in from the limit.
    trials = sorted((x for x in EFFECT_GRID if sign * (x - centre) > 0), reverse=bool(side))
    end = profile_end(profile, estimate, centre, error, limit, z, trials if name in EFFECTS else None)
    return math.copysign(end, sign) if math.isinf(end) else end


def profile_end(
    profile: Callable[[float, Point], Estimate],
    estimate: Estimate,
    centre: float,
    error: float,
    limit: float,
    z: float,
    trials: Sequence[float] | None = None,
) -> float:
    """The end of an interval towards `limit`, or infinity. `profile` takes a value and a point to start from.

    The search steps out from `centre`, or else comes in along `trials`.
    """
    sign = math.copysign(1, limit - centre)
    inside = [(centre, estimate.point)]

    @cache
    def excess(value: float) -> float:
        """The root of the likelihood ratio less its critical value: nearly straight, so a root is quick to find."""
        if value == centre:
            return -z
        best = profile(value, inside[-1][1])
        root = math.sqrt(2 * min(max(estimate.loglik - best.loglik, 0), 1e6))
        if root < z:
            inside.append((value, best.point))
        return root - z

    tolerance = 1e-5 * min(error, 1.0)
    if trials is not None:
        trials = [*trials, centre]
        first = next(at for at, value in enumerate(trials) if excess(value) < 0)
        return brentq(excess, trials[first], trials[first - 1], xtol=tolerance) if first else sign * math.inf
    end = centre
    step = sign * min(z * error, 1.0)
    for _ in range(_MOST_RESTARTS):
        start = inside[-1][0]
        if (bracket := _step_out(excess, start, step, limit)) is None:
            return sign * math.inf
        end = brentq(excess, *bracket, xtol=tolerance)
        if abs(excess(end)) < _LEAST_JUMP or abs(end - start) < 10 * tolerance:
            break
        # A jump is no crossing: a climb from too far off has stalled. So go on from close by, in shorter steps.
        excess.cache_clear()
        step /= 4
    return end


def _step_out(excess: Callable[[float], float], inner: float, step: float, limit: float) -> tuple[float, float] | None:
    while (limit - inner) * step > 0:
        outer = inner + step if abs(step) < abs(limit - inner) else limit
        if excess(outer) >= 0:
            return inner, outer
        inner = outer
        step *= 1.5
    return None

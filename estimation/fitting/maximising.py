"""Find the maximum of a likelihood."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Literal

import numpy as np
from scipy.optimize import differential_evolution, minimize, minimize_scalar

from .catalogue import EFFECTS, Point
from .likelihood import Estimate, Likelihood

Method = Literal["profile", "nelder-mead", "differential-evolution"]
Ranges = Mapping[str, tuple[float, float]]

# Dense at the ends: over many PMs, a slight effect or a slight leftover adds up to a large age.
EFFECT_GRID = (0.0, 0.02, 0.07, 0.15, 0.27, 0.4, 0.53, 0.65, 0.76, 0.85, 0.91, 0.95, 0.98, 0.993, 0.999, 1.0)
_STARTS = 3
_DIFFERENCE = 1e-4
_NEWTON_STEPS = 12
_CLOSE_ENOUGH = 1e-4
"""After a step that gains less log-likelihood than this, about its square is left."""


def maximise(
    likelihood: Likelihood, fixed: Point | None = None, near: Point | None = None, within: Ranges | None = None
) -> Estimate:
    """The maximum with some parameters fixed.

    A lone effectiveness is scanned over its range, or the part of it in `within`. Several parameters are climbed from
    several starts, or only from `near`.
    """
    fixed = fixed or {}
    free = [name for name in likelihood.searched if name not in fixed]
    if not free:
        return likelihood.best(fixed)
    if len(free) == 1 and free[0] in EFFECTS:
        grid = np.linspace(*within[free[0]], 4).tolist() if within and free[0] in within else EFFECT_GRID
        return _scan(lambda value: likelihood.best({**fixed, free[0]: value}), grid)
    if near is not None:
        if (close := _newton(likelihood, free, fixed, near)) is not None:
            return close
        return climb(likelihood, free, fixed, near, "L-BFGS-B")
    best = _highest([climb(likelihood, free, fixed, start, "L-BFGS-B") for start in _starts(likelihood)])
    best = climb(likelihood, free, fixed, best.point, "Nelder-Mead")
    return best if fixed else _along_ridges(likelihood, best)


def _newton(likelihood: Likelihood, free: Sequence[str], fixed: Point, start: Point) -> Estimate | None:
    """From close by, with differences for derivatives. None where the top is not plainly rounded, or near a limit."""
    low, high = np.array([likelihood.limits(name) for name in free]).T
    steps = _DIFFERENCE * np.eye(len(free))

    def at(values: np.ndarray) -> Estimate:
        return likelihood.best({**fixed, **dict(zip(free, values.tolist(), strict=True))})

    def is_inside(values: np.ndarray) -> bool:
        return bool(((low + _DIFFERENCE < values) & (values < high - 2 * _DIFFERENCE)).all())

    point = np.array([start[name] for name in free])
    if not is_inside(point) or not math.isfinite((best := at(point)).loglik):
        return None
    for _ in range(_NEWTON_STEPS):
        up, down = (np.array([at(point + side * step).loglik for step in steps]) - best.loglik for side in (1, -1))
        if not np.isfinite(up + down).all():
            return None
        bends = np.diag(-(up + down))
        for one, other in combinations(range(len(free)), 2):
            both = at(point + steps[one] + steps[other]).loglik - best.loglik
            bends[one, other] = bends[other, one] = up[one] + up[other] - both
        if not np.isfinite(bends).all() or np.linalg.eigvalsh(bends)[0] <= 1e-13 * abs(best.loglik):
            return None
        slopes = (up - down) / 2
        move = np.linalg.solve(bends, slopes)
        gain = slopes @ move / 2
        move *= _DIFFERENCE
        point = point + move / max(np.abs(move).max(), 1)
        if not is_inside(point) or (moved := at(point)).loglik < best.loglik - _CLOSE_ENOUGH**2:
            return None
        best = moved
        if gain < _CLOSE_ENOUGH:
            return best
    return None


def _along_ridges(likelihood: Likelihood, best: Estimate) -> Estimate:
    """A search can stall on a level ridge. If the ridge is as high at its limit, the stop was no maximum."""
    for name, side, partner in likelihood.model.hazard_type.ridges:
        limit = likelihood.limits(name)[side]
        if 0 < abs(rest := limit - best.point[name]) < 3:
            start = {**best.point, partner: best.point[partner] - rest} if partner else best.point
            if (far := maximise(likelihood, {name: limit}, near=start)).loglik > best.loglik - 0.01:
                return far
    return best


def cross_check(likelihood: Likelihood, method: Method, seed: int) -> Estimate:
    """The maximum by a general-purpose method, which is spared only the closed form for the scale."""
    names = likelihood.model.parameters
    free = list(names[1:] if likelihood.profiled and len(names) > 1 else names)
    if method == "nelder-mead":
        start = {"shape": math.log(1.5), **dict.fromkeys(likelihood.model.effects, 0.5)}
        return climb(likelihood, free, {}, start if set(free) <= set(start) else _starts(likelihood)[0], "Nelder-Mead")
    bounds = [likelihood.limits(name) for name in free]
    found = differential_evolution(_loss(likelihood, free, {}), bounds, rng=seed, tol=0, atol=1e-9)
    return likelihood.best(dict(zip(free, found.x.tolist(), strict=True)))


def _highest(estimates: Sequence[Estimate]) -> Estimate:
    return max(estimates, key=lambda estimate: estimate.loglik)


def _scan(profile: Callable[[float], Estimate], grid: Sequence[float]) -> Estimate:
    """Refine the highest peaks on a grid."""
    found = [profile(value) for value in grid]
    heights = [estimate.loglik for estimate in found]
    last = len(grid) - 1
    peaks = [at for at in range(len(grid)) if heights[at] >= max(heights[max(at - 1, 0) : at + 2])]

    def loss(value: float) -> float:
        found.append(profile(float(value)))
        return -found[-1].loglik

    for at in sorted(peaks, key=lambda at: -heights[at])[:_STARTS]:
        low = grid[max(at - 1, 0)]
        high = grid[min(at + 1, last)]
        if at in (0, last) and -loss(grid[at] + (high - low) * (1e-4 if at == 0 else -1e-4)) <= heights[at]:
            continue
        minimize_scalar(loss, bounds=(low, high), method="bounded", options={"xatol": 1e-6 * (high - low)})
    return _highest(found)


def _loss(likelihood: Likelihood, free: Sequence[str], fixed: Point) -> Callable[[np.ndarray], float]:
    """Falls as the likelihood rises. It is flattened far from the top, where a cliff would throw a line search."""
    failures = likelihood.histories.failures
    top: list[float] = []

    def loss(values: np.ndarray) -> float:
        loglik = likelihood.best({**fixed, **dict(zip(free, values.tolist(), strict=True))}).loglik
        if not top and math.isfinite(loglik):
            top.append(loglik)
        shortfall = (top[0] - loglik) / failures if top else math.inf
        return shortfall if shortfall < 1 else 1 + math.log(min(shortfall, 1e300))

    return loss


def climb(
    likelihood: Likelihood, free: Sequence[str], fixed: Point, start: Point, method: str, tolerance: float = 1e-7
) -> Estimate:
    bounds = np.array([likelihood.limits(name) for name in free])
    first = np.clip([start[name] for name in free], *bounds.T)
    options: dict[str, object] = {"ftol": 1e-11, "gtol": 1e-6, "maxiter": 200}
    if method == "Nelder-Mead":
        # SciPy's own first simplex grows with the coordinates, and so with the unit of time.
        steps = np.diag(np.where(first > bounds.mean(axis=1), -0.05, 0.05))
        options = {
            "xatol": tolerance,
            "fatol": 100 * tolerance**2,
            "initial_simplex": np.vstack([first, first + steps]),
        }
    found = minimize(_loss(likelihood, free, fixed), first, method=method, bounds=bounds, options=options)
    return likelihood.best({**fixed, **dict(zip(free, found.x.tolist(), strict=True))})


def _starts(likelihood: Likelihood) -> list[Point]:
    """The best few power laws on a grid of effects; for another family, its own starts near the best."""
    model = likelihood.model
    simple = model if model.hazard_type.fixed_power else replace(model, family="weibull")
    histories = likelihood.histories
    if histories.earliest is not None:
        middles = (histories.earliest + histories.failed_after) / 2
        leave = histories.leave.copy()
        leave[histories.failed_in] = middles
        histories = replace(histories, leave=leave, failed_after=middles, earliest=None)
    guide = Likelihood(histories, simple)
    grid = product((*EFFECT_GRID[:-1:2], 1.0), repeat=len(model.effects))
    found = [guide.best(dict(zip(model.effects, effects, strict=True))) for effects in grid]
    points = [estimate.point for estimate in sorted(found, key=lambda estimate: -estimate.loglik)]
    if simple == model:
        return points[:_STARTS]
    best = points[0]
    marks = model.hazard_type.parameters()
    oldest = math.exp(min(math.log(likelihood.exposure(best).oldest) - best["scale"], 600))
    shared = {name: best[name] for name in (*model.effects, *model.terms)}
    return [
        {**shared, **{name: math.log(value) + marks[name].time_power * best["scale"] for name, value in start.items()}}
        for start in model.hazard_type.starts(math.exp(best["shape"]), oldest)
    ]

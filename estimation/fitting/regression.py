"""The Weibull likelihood with covariates, maximised by Newton's method.

With k the shape, ln H = k (ln t - ln scale - b z) is linear in theta = (k, k ln scale, k b). In theta the
log-likelihood is concave but for late entries, and to hold any one parameter is a linear constraint.
"""

import math
from collections.abc import Mapping

import numpy as np

from ...core.values import Array
from ..data.histories import Exposure
from ..hazards.family import SHAPE_LIMITS

_BLOCK = 8192
"""So many rows at a time stay in the processor's cache."""
_MOST_STEPS = 400
_MOST_HALVINGS = 40


class Regression:
    """A point is (shape, ln scale, coefficients...). `watched` and `failed` are z by stretch and by failure."""

    def __init__(self, exposure: Exposure, watched: Array, failed: Array) -> None:
        late = exposure.late
        self._log_unit = math.log(exposure.oldest)
        self._rows = self._features(
            np.append(exposure.leave, exposure.enter[late]), np.hstack([watched, watched[:, late]])
        )
        self._signed = np.append(exposure.weight, -exposure.weight[late])
        self._failures = float(exposure.count.sum())
        self._at_failures = np.einsum("ti,i->t", self._features(exposure.failures, failed), exposure.count)

    def _features(self, ages: Array, terms: Array) -> Array:
        """What theta multiplies."""
        return np.vstack([np.log(ages) - self._log_unit, np.full(len(ages), -1.0), -terms])

    def _theta(self, point: Array) -> Array:
        return point[0] * np.r_[1, point[1] - self._log_unit, point[2:]]

    def _expand(self, theta: Array, derivatives: bool = True) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient, and the information."""
        expected = 0.0
        gradient = self._at_failures.copy()
        information = np.zeros((len(theta), len(theta)))
        for start in range(0, len(self._signed), _BLOCK):
            rows = self._rows[:, start : start + _BLOCK]
            terms = np.exp(np.minimum(theta @ rows, 300)) * self._signed[start : start + _BLOCK]
            expected += float(terms.sum())
            if derivatives:
                gradient -= rows @ terms
                information += (rows * terms) @ rows.T
        gradient[0] += self._failures / theta[0]
        information[0, 0] += self._failures / theta[0] ** 2
        log_ages = self._at_failures[0] + self._failures * self._log_unit
        loglik = self._failures * math.log(theta[0]) + float(theta @ self._at_failures) - log_ages - expected
        return (float(loglik) if 0 <= expected < 1e100 else -math.inf), gradient, information

    def start(self) -> Array:
        """The constant hazard that the covariates leave alone."""
        exposure = float(np.exp(self._rows[0]) @ self._signed)
        return np.r_[1, self._log_unit + math.log(exposure / self._failures), np.zeros(len(self._rows) - 2)]

    def best(self, start: Array, held: Mapping[int, float]) -> tuple[Array, float]:
        """The maximum, with the coordinates in `held` at those values."""
        point = np.array([held.get(at, value) for at, value in enumerate(start)])
        theta = self._theta(point)
        free = [at for at in range(len(point)) if at not in held]
        if not free:
            return point, self._expand(theta, derivatives=False)[0]
        # As the shape moves, so do the parts of theta that are held.
        basis = np.eye(len(point))
        basis[list(held), 0] = (theta / theta[0])[list(held)]
        theta, loglik = self._climb(theta, basis[:, free])
        return np.r_[theta[0], theta[1] / theta[0] + self._log_unit, theta[2:] / theta[0]], loglik

    def _climb(self, theta: Array, basis: Array) -> tuple[Array, float]:
        loglik, gradient, information = self._expand(theta)
        for _ in range(_MOST_STEPS):
            sizes, directions = np.linalg.eigh(basis.T @ information @ basis)
            sizes = np.maximum(np.abs(sizes), 1e-14 * np.abs(sizes).max() + 1e-300)
            step = basis @ directions @ (directions.T @ basis.T @ gradient / sizes)
            if gradient @ step < 1e-10 + 1e-15 * abs(loglik) < math.inf:
                break
            allowed = max(SHAPE_LIMITS[0], theta[0] / 3), SHAPE_LIMITS[1]
            if step[0] and not allowed[0] <= theta[0] + step[0] <= allowed[1]:
                step *= (np.clip(theta[0] + step[0], *allowed) - theta[0]) / step[0]
            for _ in range(_MOST_HALVINGS):
                if (trial := self._expand(theta + step))[0] > loglik:
                    break
                step /= 2
            else:
                break
            theta = theta + step
            loglik, gradient, information = trial
        return theta, loglik

    def information(self, point: Array) -> Array:
        """At a maximum, with the shape as its logarithm."""
        theta = self._theta(point)
        jacobian = point[0] * np.eye(len(point))
        jacobian[:, 0] = theta
        return jacobian.T @ self._expand(theta)[2] @ jacobian

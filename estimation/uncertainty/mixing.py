"""Have Markov chains converged? Both measures take draws by (draw, chain, quantity), and split each chain in two."""

import numpy as np

from ...core.values import Array


def _halves(draws: Array) -> Array:
    half = len(draws) // 2
    return np.concatenate([draws[:half], draws[-half:]], axis=1)


def _variances(chains: Array) -> tuple[Array, Array]:
    """The variance within a chain, and that of all chains together."""
    within = chains.var(axis=0, ddof=1).mean(axis=0)
    return within, within * (1 - 1 / len(chains)) + chains.mean(axis=0).var(axis=0, ddof=1)


def r_hat(draws: Array) -> Array:
    """Near 1 when the chains agree."""
    within, pooled = _variances(_halves(draws))
    return np.sqrt(pooled / within)


def effective_draws(draws: Array) -> Array:
    """The number of independent draws of the same worth, by Geyer's initial monotone sequence."""
    chains = _halves(draws)
    length, count = chains.shape[:2]
    spectrum = np.fft.rfft(chains - chains.mean(axis=0), 2 * length, axis=0)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=0)[: length - length % 2].mean(axis=1) / (length - 1)
    within, pooled = _variances(chains)
    correlation = 1 - (within - autocovariance) / pooled
    pairs = np.minimum.accumulate(np.maximum(correlation[::2] + correlation[1::2], 0))
    return length * count / np.maximum(2 * pairs.sum(axis=0) - 1, 1)

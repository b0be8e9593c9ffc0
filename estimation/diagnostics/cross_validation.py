"""Likelihood cross-validation (LCV): the log-likelihood of each part of the records under a fit to the rest."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.values import Array
from ..data.histories import AFTER_REPAIR, Histories
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import maximise


class Parts:
    """What is left out in turn: the units of a log, the PM cycles of a lone unit, or the items of a lifetime table."""

    def __init__(self, histories: Histories) -> None:
        self._histories = histories
        part = histories.unit if histories.unit[-1] else np.cumsum(histories.opened_by != AFTER_REPAIR)
        used = np.concatenate([histories.watched, histories.failed_in])
        items = np.zeros(part[-1] + 1)
        items[part[used]] = np.ceil(histories.weight[used])
        self._items = items[part]
        self._first = (np.cumsum(items) - items)[part]
        self.count = round(items.sum())

    def folds(self, most: int) -> Iterator[Array]:
        """The weight that each fold holds of each cycle. The parts are dealt round like cards."""
        folds = min(most, self.count)
        for fold in range(folds):
            dealt = (self._first + self._items - 1 - fold) // folds - (self._first - 1 - fold) // folds
            yield dealt / np.maximum(self._items, 1) * self._histories.weight


def cross_validate(likelihood: Likelihood, estimate: Estimate, most_folds: int) -> float | None:
    """None where some fold leaves nothing to fit, or is impossible under the fit to the rest."""
    histories = likelihood.histories
    model = likelihood.model
    total = 0.0
    for held in Parts(histories).folds(most_folds):
        rest = histories.weighted(histories.weight - held)
        if not rest.failures or not len(rest.watched):
            return None
        refit = maximise(Likelihood(rest, model), near=estimate.point)
        total += Likelihood(histories.weighted(held), model).at(refit.point)
    return total if math.isfinite(total) else None

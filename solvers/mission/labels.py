"""A dynamic programme over the groups, which lists every efficient plan within a gap of a relaxation's bound."""

import numpy as np

from ...core.values import Array
from ...models.mission.combinations import undominated
from ..base import GIGABYTE
from ..clock import Clock, OutOfTimeError
from ..pareto.tracer import SubproblemError
from .knapsack import Columns, Relaxation

_BYTES_PER_VALUE = 48
"""A candidate's value is copied several times as the candidates are sifted."""


def efficient_plans(relaxation: Relaxation, gap: float, clock: Clock, gigabytes: float) -> tuple[Array, Columns]:
    """Their cost and risk by rising cost, and their columns by group.

    A label is a choice for the groups so far, with its cost, risk and hours. It is dropped if another is as good in
    all of them, if it cannot be completed within the limits, or if its reduced costs already pass the gap.
    """
    values = relaxation.knapsack.values
    reduced = relaxation.reduced_costs
    limits = relaxation.limits
    core = relaxation.core(gap)
    priced = relaxation.prices > 0
    # The groups whose second choice is dearest come first, so that labels stay few for longest.
    free = [group for group, columns in enumerate(core) if len(columns) > 1]
    free.sort(key=lambda group: -np.partition(reduced[core[group]], 1)[1])
    picks = np.array([columns[0] for columns in core])
    labels = values[np.delete(picks, free)].sum(axis=0)[None]
    spent = np.zeros(1)
    least, most = (
        _still_to_come([end(values[core[group]], axis=0) for group in free], labels) for end in (np.min, np.max)
    )
    labels = labels[(labels + least[0] <= limits).all(axis=1)]
    steps = []
    stored = 0
    for stage, group in enumerate(free, 1):
        columns = core[group]
        if clock.passed:
            raise OutOfTimeError
        if len(labels) * len(columns) * len(limits) * _BYTES_PER_VALUE + stored > gigabytes * GIGABYTE:
            raise SubproblemError('its labels would pass the `memory_limit`; use `solver="highs"` with `points`')
        parent, pick = np.nonzero(spent[: len(labels), None] + reduced[columns] <= gap)
        column = columns[pick]
        labels = labels[parent] + values[column]
        spent = spent[parent] + reduced[column]
        unused = np.maximum((limits - most[stage])[priced] - labels[:, priced], 0) @ relaxation.prices[priced]
        kept = np.flatnonzero((labels + least[stage] <= limits).all(axis=1) & (spent + unused <= gap))
        # Hours that the remaining groups could not use up are no advantage.
        kept = kept[undominated(np.maximum(labels[kept], np.r_[0, 0, (limits - most[stage])[2:]]))]
        labels = labels[kept]
        spent = spent[kept]
        steps.append((group, parent[kept], column[kept]))
        stored += 16 * len(kept)
    rows = order = np.argsort(labels[:, 0])
    chosen = np.tile(picks, (len(rows), 1))
    for group, parent, column in reversed(steps):
        chosen[:, group] = column[rows]
        rows = parent[rows]
    return labels[order, :2], chosen


def _still_to_come(by_stage: list[Array], like: Array) -> Array:
    """Row k adds up the stages after the first k."""
    return np.cumsum([np.zeros(like.shape[1]), *reversed(by_stage)], axis=0)[::-1]

"""Pareto lists of labels, kept one after another in a pool so that the kernels allocate nothing.

A label is a row of cost, downtime, its parent among the previous element's labels, and the element's own choice.
A list is sorted by rising cost and falling downtime.
"""

from ...core.values import Array
from .kernels import inner

COST, DOWNTIME, PARENT, PATTERN = range(4)
Span = tuple[int, int]
"""The rows of the pool that hold one list."""
Shift = tuple[float, float, float]
"""More cost, downtime and replacements for each label of a list."""

_ROUNDING = 1e-14


@inner
def merge(pool: Array, kept: Span, added: Span, shift: Shift, start: int) -> Span:
    """Write at `start` the Pareto list of `kept`, and of `added` with the shift."""
    cost, downtime, pattern = shift
    (old, old_end), (new, new_end), end = kept, added, start
    while old < old_end or new < new_end:
        if new == new_end or (old < old_end and pool[old, COST] <= pool[new, COST] + cost):
            label = (pool[old, COST], pool[old, DOWNTIME], pool[old, PARENT], pool[old, PATTERN])
            old += 1
        else:
            label = (
                pool[new, COST] + cost,
                pool[new, DOWNTIME] + downtime,
                pool[new, PARENT],
                pool[new, PATTERN] + pattern,
            )
            new += 1
        if end > start and label[DOWNTIME] >= pool[end - 1, DOWNTIME] * (1 - _ROUNDING):
            continue
        if end > start and label[COST] <= pool[end - 1, COST] * (1 + _ROUNDING):
            end -= 1
        pool[end, COST], pool[end, DOWNTIME], pool[end, PARENT], pool[end, PATTERN] = label
        end += 1
    return start, end


@inner
def move(pool: Array, labels: Span, start: int, grain: float) -> Span:
    """Move a list down to `start`, leaving out the inner labels that gain less than `grain` on the one before."""
    end = start
    for label in range(labels[0], labels[1]):
        if end == start or label == labels[1] - 1 or pool[label, DOWNTIME] <= pool[end - 1, DOWNTIME] - grain:
            for column in range(4):
                pool[end, column] = pool[label, column]
            end += 1
    return start, end

"""Pareto lists, as the kernels keep them. A list is sorted by rising cost and falling downtime.

Lists of labels lie one after another in a pool, so that the kernels allocate nothing. A label is a row of cost,
downtime, its parent among the previous element's labels, and the element's own choice.
"""

from ...core.values import Array
from ...models.fronts import TIE
from ...models.replacement.description.graphs import BARRED
from .kernels.decorators import inner

COST, DOWNTIME, PARENT, PATTERN = range(4)
Span = tuple[int, int]
"""The rows of the pool that hold one list."""
Shift = tuple[float, float, float]
"""More cost, downtime and replacements for each label of a list."""

_ROUNDING = 1e-14


@inner
def merge(pool: Array, kept: Span, added: Span, shift: Shift, start: int) -> Span:
    """Write at `start` the Pareto list of `kept`, and of `added` with the shift."""
    more_cost, more_downtime, more_jobs = shift
    old, old_end = kept
    new, new_end = added
    end = start
    while old < old_end or new < new_end:
        if new == new_end or (old < old_end and pool[old, COST] <= pool[new, COST] + more_cost):
            cost = pool[old, COST]
            downtime = pool[old, DOWNTIME]
            parent = pool[old, PARENT]
            pattern = pool[old, PATTERN]
            old += 1
        else:
            cost = pool[new, COST] + more_cost
            downtime = pool[new, DOWNTIME] + more_downtime
            parent = pool[new, PARENT]
            pattern = pool[new, PATTERN] + more_jobs
            new += 1
        if end > start and downtime >= pool[end - 1, DOWNTIME] * (1 - _ROUNDING):
            continue
        if end > start and cost <= pool[end - 1, COST] * (1 + _ROUNDING):
            end -= 1
        pool[end, COST] = cost
        pool[end, DOWNTIME] = downtime
        pool[end, PARENT] = parent
        pool[end, PATTERN] = pattern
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


@inner
def place_in(front: Array, cost: float, guess: int) -> int:
    """How many points of a front cost no more than this. A right `guess` saves the binary search."""
    cost += TIE * abs(cost)
    low = 0
    high = len(front)
    if (guess == 0 or front[guess - 1, COST] <= cost) and (guess == high or front[guess, COST] > cost):
        return guess
    while low < high:
        middle = (low + high) // 2
        if front[middle, COST] <= cost:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def is_new(front: Array, place: int, cost: float, downtime: float) -> bool:
    """Whether a point at that place is feasible, and no point of the front is as good."""
    return cost < BARRED / 2 and (place == 0 or front[place - 1, DOWNTIME] > downtime * (1 + TIE))

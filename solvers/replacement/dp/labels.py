"""The forward pass of `dp`: Pareto lists of partial plans, one list for each set of opened stops."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ..kernels import inner, kernel
from ..network import BARRED
from ..pareto_lists import COST, DOWNTIME, PARENT, PATTERN, Shift, Span, merge, move

Integers = NDArray[np.int64]

_WORK_PER_CALL = 2_000_000
_STATE_WORK = 30
"""What a state costs beside its labels, counted in labels."""


class Target(NamedTuple):
    """Where a plan could still improve on the best known: in some region g, no weighted sum k is above ceilings[g, k].

    `witness[g]` is the weighting that last ruled a label out of region g, and so the first to try on the next.
    """

    weights: Array
    ceilings: Array
    witness: Integers


class Scratch(NamedTuple):
    """Of the list in hand: its least weighted sums, and the regions that it may reach, after their count in alive[0].

    The other fields hold nothing between calls.
    """

    least: Array
    sums: Array
    rest: Array
    alive: Integers
    regions: Integers
    by_origin: Integers

    @classmethod
    def blank(cls, target: Target, stops: int) -> "Scratch":
        regions, width = target.ceilings.shape
        alive, reached = np.empty((2, regions + 1), dtype=np.int64)
        return cls(
            np.empty(width), np.empty(width), np.empty(width), alive, reached, np.empty((stops + 2, 3), dtype=np.int64)
        )


class Job(NamedTuple):
    """One element: its arcs, what opening each stop for it costs, and how long it then lasts."""

    cost: Array
    downtime: Array
    opening: Array
    time: float


class Step(NamedTuple):
    """An element, and the bounds before and after it is added."""

    job: Job
    before: Array
    after: Array


@inner
def _patterns(pool: Array, job: Job, state: int, by_origin: Integers, start: int) -> Span:
    """An element's non-dominated patterns within the open stops: a shortest path with two objectives.

    paths[end] = the Pareto list of paths[origin] + arc[origin, end], over the open origins. Row 0 of the pool is the
    empty path. Returns a span of (-1, -1) if the pool is too small.
    """
    cost, downtime, stops, origins = job.cost, job.downtime, len(job.opening), 1
    by_origin[0, 0], by_origin[0, 1], by_origin[0, 2] = 0, 1, 0
    paths = (start, start)
    for end in range(stops + 1):
        if end == stops or state >> end & 1:
            paths, pattern = (paths[1], paths[1]), float(1 << end) if end < stops else 0.0
            for index in range(origins):
                so_far, origin = (by_origin[index, 0], by_origin[index, 1]), by_origin[index, 2]
                if 2 * paths[1] - paths[0] + so_far[1] - so_far[0] > len(pool):
                    return -1, -1
                if cost[origin, end] < BARRED:
                    paths = merge(pool, paths, so_far, (cost[origin, end], downtime[origin, end], pattern), paths[1])
            by_origin[origins, 0], by_origin[origins, 1], by_origin[origins, 2] = paths[0], paths[1], end + 1
            origins += 1
    return paths


@inner
def _least_sums(pool: Array, labels: Span, weights: Array, least: Array) -> None:
    for k in range(len(least)):
        least[k] = BARRED
    for label in range(labels[0], labels[1]):
        cost, downtime = pool[label, COST], pool[label, DOWNTIME]
        for k in range(len(least)):
            least[k] = min(least[k], weights[0, k] * cost + weights[1, k] * downtime)


@inner
def _within(sums: Array, ceilings: Array, witness: Integers, region: int) -> bool:
    if sums[witness[region]] > ceilings[region, witness[region]]:
        return False
    for k in range(len(sums)):
        if sums[k] > ceilings[region, k]:
            witness[region] = k
            return False
    return True


@inner
def _promising(
    pool: Array, labels: Span, shift: Shift, bounds: Array, target: Target, scratch: Scratch, start: int
) -> Span:
    """Copy to `start` the labels that could reach the target, with the shift and the bounds still to come.

    The list's least weighted sums rule out most regions for all of its labels at once.
    """
    (weights, ceilings, witness), (least, sums, rest, alive, regions, _) = target, scratch
    cost, downtime, _ = shift
    for k in range(len(sums)):
        rest[k] = bounds[k]
        sums[k] = least[k] + weights[0, k] * cost + weights[1, k] * downtime + rest[k]
    count, end, at = 0, start, 0
    for index in range(1, alive[0] + 1):
        if _within(sums, ceilings, witness, alive[index]):
            regions[count] = alive[index]
            count += 1
            if labels[1] - labels[0] == 1:
                break
    for label in range(labels[0], labels[1] if count else 0):
        label_cost, label_downtime = pool[label, COST] + cost, pool[label, DOWNTIME] + downtime
        for k in range(len(sums)):
            sums[k] = weights[0, k] * label_cost + weights[1, k] * label_downtime + rest[k]
        for _ in range(count):  # from the region that took the label before
            if _within(sums, ceilings, witness, regions[at]):
                for column in range(4):
                    pool[end, column] = pool[label, column]
                end += 1
                break
            at = at + 1 if at + 1 < count else 0
    return start, end


@inner
def _find_regions(pool: Array, labels: Span, bounds: Array, target: Target, scratch: Scratch) -> None:
    (weights, ceilings, witness), (least, sums, _, alive, _, _) = target, scratch
    _least_sums(pool, labels, weights, least)
    for k in range(len(sums)):
        sums[k] = least[k] + bounds[k]
    alive[0] = 0
    for region in range(len(witness)):
        if _within(sums, ceilings, witness, region):
            alive[0] += 1
            alive[alive[0]] = region


@kernel
def advance(
    state: int, used: int, pool: Array, spans: Integers, step: Step, target: Target, scratch: Scratch
) -> tuple[int, int, int, bool]:
    """Add one element: from the lists spans[0] to the lists spans[1]. The pool is free from row `used` on.

    old[A + stop] takes in old[A] + opening[stop], and new[A] is the Pareto list of old[A] + each pattern within A.
    States are taken in rising order, so a list is whole when its turn comes. After a short spell, or when the pool is
    full, it returns the state to go on from, the rows used, the work done, and whether the pool is full.
    """
    job, before, after = step
    opening, work = job.opening, 0
    while state < before.shape[1] and work < _WORK_PER_CALL:
        labels = (spans[0, state, 0], spans[0, state, 1])
        size = labels[1] - labels[0]
        if size:
            _find_regions(pool, labels, before[:, state], target, scratch)
            for stop in range(len(opening)):
                wider = state | 1 << stop
                known = (spans[0, wider, 0], spans[0, wider, 1])
                if used + 2 * size + known[1] - known[0] > len(pool):
                    return state, used, work, True
                if wider != state and opening[stop] < BARRED:
                    shift = (opening[stop], job.time, 0.0)
                    moved = _promising(pool, labels, shift, before[:, wider], target, scratch, used)
                    if moved[1] > moved[0]:
                        known = move(pool, merge(pool, known, moved, shift, moved[1]), used, 0.0)
                        spans[0, wider, 0], spans[0, wider, 1], used = known[0], known[1], known[1]
            patterns = _patterns(pool, job, state, scratch.by_origin, used)
            if patterns[0] < 0 or patterns[1] + 2 * size * (patterns[1] - patterns[0] + 1) > len(pool):
                return state, used, work, True
            grown = (patterns[1], patterns[1])
            for p in range(patterns[0], patterns[1]):
                shift = (pool[p, COST], pool[p, DOWNTIME], pool[p, PATTERN])
                moved = _promising(pool, labels, shift, after[:, state], target, scratch, grown[1])
                if moved[1] > moved[0]:
                    grown = merge(pool, grown, moved, shift, moved[1])
                    grown = move(pool, grown, patterns[1], 0.0)
            spans[1, state, 0], used = move(pool, grown, used, 0.0)
            spans[1, state, 1] = used
            work += size * (patterns[1] - patterns[0] + 1) + _STATE_WORK
        state += 1
    return state, used, work, False


@kernel
def next_element(pool: Array, spans: Integers, origins: NDArray[np.uint32]) -> int:
    """Make the finished lists the starting ones, packed from row 1, and note their origins. Returns the rows used."""
    used = 1
    for state in range(spans.shape[1]):
        spans[0, state, 0], used = move(pool, (spans[1, state, 0], spans[1, state, 1]), used, 0.0)
        spans[0, state, 1], spans[1, state, 0], spans[1, state, 1] = used, 0, 0
    for label in range(1, used):
        origins[label - 1, 0], origins[label - 1, 1] = pool[label, PARENT], pool[label, PATTERN]
        pool[label, PARENT], pool[label, PATTERN] = label - 1, 0
    return used

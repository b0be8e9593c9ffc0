"""The forward pass of `dp`: Pareto lists of partial plans, one list for each set of opened stops."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array, Integers
from ....models.replacement.description.graphs import BARRED
from ..kernels.decorators import inner, kernel
from ..lives import Lives
from ..pareto_lists import COST, DOWNTIME, PARENT, PATTERN, Shift, Span, merge, move

_WORK_PER_CALL = 2_000_000
_OLD, _NEW = range(2)
"""The first axis of `spans`: the lists before an element is added, and after."""
_FIRST, _END, _ORIGIN = range(3)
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

    @classmethod
    def of(cls, lives: Lives, element: int) -> "Job":
        return cls(lives.cost[element], lives.downtime[element], lives.opening[element], lives.time[element])


class ElementStage(NamedTuple):
    """An element, and the bounds before and after it is added."""

    job: Job
    before: Array
    after: Array


@inner
def _size(labels: Span) -> int:
    return labels[_END] - labels[_FIRST]


@inner
def _list_of(spans: Integers, side: int, state: int) -> Span:
    return spans[side, state, _FIRST], spans[side, state, _END]


@inner
def _set_list(spans: Integers, side: int, state: int, labels: Span) -> int:
    """Returns the row after it."""
    spans[side, state, _FIRST] = labels[_FIRST]
    spans[side, state, _END] = labels[_END]
    return labels[_END]


@inner
def _patterns(pool: Array, job: Job, state: int, by_origin: Integers, start: int) -> Span:
    """An element's non-dominated patterns within the open stops: a shortest path with two objectives.

    paths[end] = the Pareto list of paths[origin] + arc[origin, end], over the open origins. Row 0 of the pool is the
    empty path. Returns a span of (-1, -1) if the pool is too small.
    """
    stops = len(job.opening)
    by_origin[0, _FIRST] = 0
    by_origin[0, _END] = 1
    by_origin[0, _ORIGIN] = 0
    origins = 1
    paths = (start, start)
    for end in range(stops + 1):
        if end == stops or state >> end & 1:
            paths = (paths[_END], paths[_END])
            pattern = float(1 << end) if end < stops else 0.0
            for index in range(origins):
                so_far = (by_origin[index, _FIRST], by_origin[index, _END])
                origin = by_origin[index, _ORIGIN]
                if paths[_END] + _size(paths) + _size(so_far) > len(pool):
                    return -1, -1
                if job.cost[origin, end] < BARRED:
                    shift = (job.cost[origin, end], job.downtime[origin, end], pattern)
                    paths = merge(pool, paths, so_far, shift, paths[_END])
            by_origin[origins, _FIRST] = paths[_FIRST]
            by_origin[origins, _END] = paths[_END]
            by_origin[origins, _ORIGIN] = end + 1
            origins += 1
    return paths


@inner
def _least_sums(pool: Array, labels: Span, weights: Array, least: Array) -> None:
    for k in range(len(least)):
        least[k] = BARRED
    for label in range(labels[_FIRST], labels[_END]):
        cost = pool[label, COST]
        downtime = pool[label, DOWNTIME]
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
    weights, ceilings, witness = target
    least, sums, rest, alive, regions, _ = scratch
    cost, downtime, _ = shift
    for k in range(len(sums)):
        rest[k] = bounds[k]
        sums[k] = least[k] + weights[0, k] * cost + weights[1, k] * downtime + rest[k]
    count = 0
    for index in range(1, alive[0] + 1):
        if _within(sums, ceilings, witness, alive[index]):
            regions[count] = alive[index]
            count += 1
            if _size(labels) == 1:
                break
    end = start
    at = 0
    for label in range(labels[_FIRST], labels[_END] if count else 0):
        label_cost = pool[label, COST] + cost
        label_downtime = pool[label, DOWNTIME] + downtime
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
    weights, ceilings, witness = target
    least, sums, _, alive, _, _ = scratch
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
    state: int, used: int, pool: Array, spans: Integers, step: ElementStage, target: Target, scratch: Scratch
) -> tuple[int, int, int, bool]:
    """Add one element: from the lists spans[0] to the lists spans[1]. The pool is free from row `used` on.

    old[A + stop] takes in old[A] + opening[stop], and new[A] is the Pareto list of old[A] + each pattern within A.
    States are taken in rising order, so a list is whole when its turn comes. After a short spell, or when the pool is
    full, it returns the state to go on from, the rows used, the work done, and whether the pool is full.
    """
    job, before, after = step
    work = 0
    while state < before.shape[1] and work < _WORK_PER_CALL:
        labels = _list_of(spans, _OLD, state)
        if _size(labels):
            _find_regions(pool, labels, before[:, state], target, scratch)
            for stop in range(len(job.opening)):
                wider = state | 1 << stop
                known = _list_of(spans, _OLD, wider)
                if used + 2 * _size(labels) + _size(known) > len(pool):
                    return state, used, work, True
                if wider != state and job.opening[stop] < BARRED:
                    shift = (job.opening[stop], job.time, 0.0)
                    moved = _promising(pool, labels, shift, before[:, wider], target, scratch, used)
                    if _size(moved):
                        known = move(pool, merge(pool, known, moved, shift, moved[_END]), used, 0.0)
                        used = _set_list(spans, _OLD, wider, known)
            patterns = _patterns(pool, job, state, scratch.by_origin, used)
            if patterns[_FIRST] < 0 or patterns[_END] + 2 * _size(labels) * (_size(patterns) + 1) > len(pool):
                return state, used, work, True
            grown = (patterns[_END], patterns[_END])
            for pattern in range(patterns[_FIRST], patterns[_END]):
                shift = (pool[pattern, COST], pool[pattern, DOWNTIME], pool[pattern, PATTERN])
                moved = _promising(pool, labels, shift, after[:, state], target, scratch, grown[_END])
                if _size(moved):
                    grown = move(pool, merge(pool, grown, moved, shift, moved[_END]), patterns[_END], 0.0)
            used = _set_list(spans, _NEW, state, move(pool, grown, used, 0.0))
            work += _size(labels) * (_size(patterns) + 1) + _STATE_WORK
        state += 1
    return state, used, work, False


@kernel
def next_element(pool: Array, spans: Integers, origins: NDArray[np.uint32]) -> int:
    """Make the finished lists the starting ones, packed from row 1, and note their origins. Returns the rows used."""
    used = 1
    for state in range(spans.shape[1]):
        used = _set_list(spans, _OLD, state, move(pool, _list_of(spans, _NEW, state), used, 0.0))
        _set_list(spans, _NEW, state, (0, 0))
    for label in range(1, used):
        origins[label - 1, 0] = pool[label, PARENT]
        origins[label - 1, 1] = pool[label, PATTERN]
        pool[label, PARENT] = label - 1
        pool[label, PATTERN] = 0
    return used

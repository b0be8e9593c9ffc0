"""A stop's side of the decomposition: the jobs whose income most exceeds the price of the length that they need."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ....core.values import Array, Integers, Mask
from ....models.replacement.description.graphs import BARRED
from ..columns import columns_of
from ..kernels.decorators import inner
from ..network import Network

CELLS = 512
"""A knapsack's capacity, in the whole numbers to which the sizes of jobs are rounded down."""
_LUMPY = 3
"""A stop longer than so many of its longest jobs is so nearly linear in its workload that a knapsack adds nothing."""
_JOB, _BEFORE = range(2)

Coins = NDArray[np.int32]
"""Incomes as whole numbers of a small coin, which fill the tables twice as fast as floats do."""
MOST_COINS = 2.0**30
"""The incomes of a stop's jobs add up to no more."""


class Knapsacks(NamedTuple):
    """A job fills sizes[job] cells of its stop's knapsack groups[job].

    Where grain[stop] is 0, the one knapsack is a row. Elsewhere each trade has its own, with a cell for each grain of
    the stop's length. If the stop is `open_ended`, a length beyond the last cell holds every job.
    """

    time: Array
    sizes: Integers
    groups: Integers
    grain: Array
    open_ended: Mask
    cells: int

    @classmethod
    def of(cls, network: Network, plans: Mask) -> "Knapsacks":
        """Each stop packs what the plans[plan, job] fill most there. Other rows, and the rounding, are only priced."""
        jobs = network.jobs
        first_job = network.stops.first_job
        sizes = np.zeros(len(jobs.time), dtype=np.int64)
        groups = np.zeros(len(jobs.time), dtype=np.int64)
        grain = np.zeros(len(first_job) - 1)
        shares = _packing_shares(network)
        usual = plans.mean(axis=0)
        for stop in range(len(grain) if shares.nnz or network.stops.trades else 0):
            own = slice(first_job[stop], first_job[stop + 1])
            here = shares[:, own]
            if columns_of(network.system).is_lone[own.start]:
                continue
            here = here[np.flatnonzero(here.sum(axis=1) > 1)]
            # A row that few of the stop's jobs are in can say little of the stop, however full it is.
            fill = (here @ usual[own]) * np.sqrt((here != 0).sum(axis=1) / here.shape[1])
            if top := _length_to_pack(network, stop, plans[:, own], fill.max(initial=0)):
                grain[stop] = top / CELLS
                groups[own] = jobs.trade[own]
                sizes[own] = np.minimum(jobs.load[own] / grain[stop], CELLS + 1)
            elif here.nnz:
                sizes[own] = np.minimum(here[[fill.argmax()]].toarray()[0] * CELLS, CELLS + 1)
        open_ended = (grain > 0) & (grain * CELLS < network.longest)
        return cls(jobs.time, sizes, groups, grain, open_ended, CELLS if sizes.any() or grain.any() else 0)


def _packing_shares(network: Network) -> sparse.csc_array:
    """[row, job]: a job's share of each row that nothing can relieve."""
    matrix = network.matrix
    may_be_negative = network.low[network.variables] < 0
    relieved = ((matrix < 0).sum(axis=1) > 0) | (abs(matrix[:, network.variables]) @ may_be_negative > 0)
    rows = np.flatnonzero(~relieved & (network.most > 0))
    return sparse.csc_array(matrix[rows][:, : network.layout.lengths] / network.most[rows, None])


def _length_to_pack(network: Network, stop: int, plans: Mask, row_fill: float) -> float:
    """The length up to which a stop's trades get knapsacks; or 0 where a row fills it more than the trades do."""
    if not network.stops.trades:
        return 0.0
    own = slice(*network.stops.first_job[stop : stop + 2])
    time = network.jobs.time[own]
    loads = (network.jobs.trade[own, None] == np.arange(network.stops.trades)) * network.jobs.load[own, None]
    workload = (plans @ loads).max(axis=1)
    length = np.maximum(workload, (plans * time).max(axis=1))
    if length.mean() >= _LUMPY * time[0] or workload.sum() < length.sum() * row_fill * 0.999:
        return 0.0
    return float(min(2 * max(length.max(), time[0]), network.longest[stop]))


class Offer(NamedTuple):
    """One stop's prices, for its jobs from `first` up to `end`. Its level is at most `shortest`.

    A job is on the list if low[job] is 1, and off it if high[job] is 0.
    """

    stop: int
    price: float
    setup: float
    first: int
    end: int
    shortest: int
    income: Coins
    coin: float
    low: Array
    high: Array


class Choice(NamedTuple):
    """A list of jobs: its price less its income, its level and its length, and where it stands in the table."""

    loss: float
    level: int
    length: float
    row: int
    cell: int


class Tables(NamedTuple):
    """links[row] hold the job that a row of `best` adds, and the row before it in the same knapsack.

    By knapsack, `last` is the newest row, and `filled` the cells that forced jobs take.
    """

    best: Coins
    links: Integers
    last: Integers
    filled: Integers

    @classmethod
    def blank(cls, knapsacks: Knapsacks, most_jobs: int) -> "Tables":
        last, filled = np.empty((2, knapsacks.groups.max() + 1), dtype=np.int64)
        best = np.empty((most_jobs + 1, knapsacks.cells + 1), dtype=np.int32)
        best[0] = 0
        return cls(best, np.empty((most_jobs + 1, 2), dtype=np.int64), last, filled)


@inner
def _add_row(tables: Tables, row: int, job: int, group: int, size: int, income: np.int32) -> None:
    """best[row, c] = max(best[old, c], best[old, c - size] + income)"""
    old = tables.best[tables.last[group]]
    new = tables.best[row]
    taken = np.uint64(size)  # unsigned, or checks for negative indices prevent SIMD
    for cell in range(taken):
        new[cell] = old[cell]
    for cell in range(taken, np.uint64(len(new))):
        new[cell] = max(old[cell], np.int32(old[cell - taken] + income))
    tables.links[row, _JOB] = job
    tables.links[row, _BEFORE] = tables.last[group]
    tables.last[group] = row


@inner
def _best_choice(knapsacks: Knapsacks, offer: Offer, tables: Tables, certain: int) -> Choice:
    """Jobs join the table by rising time, so that one table serves every level, and each of its columns one length.

    `certain` is the income of the forced jobs.
    """
    time = knapsacks.time
    cells = knapsacks.cells
    grain = knapsacks.grain[offer.stop]
    best = Choice(BARRED if offer.shortest < offer.end else 0.0, offer.end, 0.0, 0, 0)
    rows = 0
    for job in range(offer.end - 1, offer.first - 1, -1):
        size = knapsacks.sizes[job]
        if offer.income[job] > 0 and offer.low[job] < offer.high[job] and size <= cells:
            if size:
                rows += 1
                _add_row(tables, rows, job, knapsacks.groups[job], size, offer.income[job])
            else:
                certain += offer.income[job]
        if job > offer.shortest:
            continue
        # The lengths from this job's time up to that of the next longer one.
        least_room = int(min(time[job] / grain, cells)) if grain else cells
        most_room = int(min(time[job - 1] / grain, cells)) if grain and job > offer.first else cells
        for room in range(least_room, most_room + 1):
            length = max(time[job], room * grain)
            loss = offer.price * length + offer.setup - offer.coin * certain
            for group in range(len(tables.last)):
                free = room - tables.filled[group]
                loss -= offer.coin * tables.best[tables.last[group], free] if free >= 0 else -BARRED
            if loss < best.loss:
                best = Choice(loss, job, length, rows, room)
    return best


@inner
def best_list(knapsacks: Knapsacks, offer: Offer, tables: Tables, slope: Array) -> Choice:
    """The list with the least price less income. Its jobs lower `slope` by 1."""
    for group in range(len(tables.last)):
        tables.last[group] = 0
        tables.filled[group] = 0
    certain = 0
    every = 0.0
    for job in range(offer.first, offer.end):
        every += offer.income[job] * offer.high[job]
        if offer.low[job]:
            certain += offer.income[job]
            tables.filled[knapsacks.groups[job]] += knapsacks.sizes[job]
    best = _best_choice(knapsacks, offer, tables, certain)

    beyond = knapsacks.cells * knapsacks.grain[offer.stop]
    loss_beyond = offer.price * beyond + offer.setup - offer.coin * every
    if knapsacks.open_ended[offer.stop] and offer.first < offer.end and loss_beyond < best.loss:
        for job in range(offer.first, offer.end):
            slope[job] -= offer.income[job] > 0 and offer.high[job] > 0
        return Choice(loss_beyond, offer.first, beyond, 0, 0)
    for job in range(best.level, offer.end):
        takes_no_room = offer.income[job] > 0 and knapsacks.sizes[job] == 0 and offer.high[job] > 0
        slope[job] -= offer.low[job] > 0 or takes_no_room
    for row in range(best.row, 0, -1):
        job = tables.links[row, _JOB]
        free = best.cell - tables.filled[knapsacks.groups[job]]
        if tables.best[row, free] > tables.best[tables.links[row, _BEFORE], free]:
            slope[job] -= 1
            tables.filled[knapsacks.groups[job]] += knapsacks.sizes[job]
    return best

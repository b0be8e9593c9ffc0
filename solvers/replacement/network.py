"""A plant as the search and the bounds take it: graphs, stops, and rows over one list of columns.

They know no limit by name, and do not assume that an element has one job at each stop.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers, Mask
from ...models.replacement.description.arcs import arcs_of, undominated
from ...models.replacement.description.costs import cost_prices
from ...models.replacement.description.graphs import Graphs, Indices
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.presolve import fewer_jobs_never_harm, presolved
from ...models.replacement.description.rows import rows_of
from ...models.replacement.system import System, per_system
from .strengthening import strengthened

_MOST_TO_PRUNE = 50_000_000
"""Elements x stops^3 up to which finding the dominated arcs takes less than a second."""


class Jobs(NamedTuple):
    """By stop, and then by falling time. A job adds `load` to the time that its trade needs at its stop.

    Element e has the jobs of_element[first[e]:first[e + 1]].
    """

    element: Indices
    stop: Indices
    time: Array
    trade: Indices
    load: Array
    first: Integers
    of_element: Indices


class Stops(NamedTuple):
    """Stop s has the jobs from first_job[s] up to first_job[s + 1].

    Its *level* is the longest job that is done there, or first_job[s + 1] if there is none. It lasts as long as
    that job or its busiest trade needs, and costs `hourly` for each unit of its length, and `setup` if it has a job.
    """

    first_job: Integers
    hourly: Array
    setup: Array
    trades: int


class Layout(NamedTuple):
    """The first column of each sort, after those of the jobs. Arcs have columns only if some row needs them."""

    lengths: int
    used: int
    variables: int
    arcs: int


class Origin(NamedTuple):
    """The row of the description that a row comes from. With a `trade`, it limits that trade's workload at a `stop`."""

    row: int
    trade: int | None = None
    stop: int | None = None


@dataclass(frozen=True, eq=False)
class Network:
    """The rows are `matrix` z <= `most`, with rounding allowed for.

    `low`, `high` and `integer` are by column up to the arcs, and `prices` by added variable. Elements go by falling
    time, as in `order`, and cell[job] is a job's place in a flattened plan. lives[element, origin, end] are
    the arcs of the graphs: where it is safe, only those that the front needs.
    """

    system: System
    graphs: Graphs
    jobs: Jobs
    stops: Stops
    layout: Layout
    matrix: sparse.csr_array
    most: Array
    origins: list[Origin]
    low: Array
    high: Array
    integer: Mask
    prices: Array
    longest: Array
    order: Integers
    cell: Integers
    lives: Mask

    @property
    def elements(self) -> int:
        return len(self.order)

    @property
    def variables(self) -> slice:
        """Their columns."""
        return slice(self.layout.variables, self.layout.arcs)

    @property
    def has_rows_on_arcs(self) -> bool:
        return bool(self.matrix.shape[1] > self.layout.arcs)

    @cached_property
    def tail(self) -> Integers:
        """[arc]: the node that it leaves."""
        return np.repeat(np.arange(len(self.graphs.job)), np.diff(self.graphs.first_arc))

    @cached_property
    def element_of_arc(self) -> Integers:
        return np.repeat(np.arange(self.elements), np.diff(self.graphs.first_arc[self.graphs.first_node]))

    def plans(self, chosen: Mask) -> Mask:
        """From [plan, job] to [plan, element, stop], as the evaluator takes them."""
        return chosen[:, np.argsort(self.cell)].reshape(len(chosen), *self.system.shape)

    def chosen(self, plans: Mask) -> Mask:
        """The other way round."""
        return plans.reshape(len(plans), len(self.cell))[:, self.cell]

    def levels(self, chosen: Mask) -> Integers:
        """[..., stop], of chosen[..., job]."""
        first_job = self.stops.first_job
        numbers = np.where(chosen, np.arange(len(self.cell)), first_job[1:][self.jobs.stop])
        return np.minimum.reduceat(numbers, first_job[:-1], axis=-1)


@per_system
def network_of(system: System) -> Network:
    elements, stops = system.shape
    order = np.argsort(-system.replace_time, kind="stable")
    cell = (order * stops + np.arange(stops)[:, None]).ravel()
    arcs = arcs_of(system)
    is_prunable = elements * stops**3 <= _MOST_TO_PRUNE and fewer_jobs_never_harm(system)
    allowed = (undominated(arcs) if is_prunable else arcs.allowed)[order]
    job_numbers = np.arange(len(cell)).reshape(stops, elements).T
    jobs = _jobs(system, order, job_numbers)
    prices = cost_prices(system)
    variables = system.additions.variables
    layout = Layout(*np.cumsum([len(cell), stops, stops, len(variables.names)]).tolist())
    limits = presolved(system)
    matrix, most, origins = _rows(system, jobs, cell, order, allowed)
    longest = np.minimum(limits.longest, system.longest_stop)
    low = np.r_[limits.forced.ravel()[cell], np.zeros(2 * stops), variables.low]
    high = np.r_[allowed[:, :, :-1].any(axis=1).T.ravel(), longest, np.ones(stops), variables.high]
    integer = np.r_[np.ones(len(cell), bool), np.zeros(stops, bool), np.ones(stops, bool), variables.integer]
    if system.additions.limits:
        arc_columns = (0, matrix.shape[1] - layout.arcs)
        binary = np.pad(integer & (low >= 0) & (high <= 1), arc_columns)
        may_switch = binary & (np.arange(len(binary)) >= layout.used)
        bounds = np.pad(low, arc_columns), np.pad(high, arc_columns, constant_values=1)
        matrix, most, sources = strengthened(matrix, most, *bounds, binary, may_switch)
        origins = [origins[row] for row in sources.tolist()]
    return Network(
        system=system,
        graphs=Graphs.of_lives(arcs.cost, arcs.downtime, allowed, job_numbers, order),
        jobs=jobs,
        stops=Stops(
            np.arange(stops + 1) * elements, prices[Quantity.DURATION], prices[Quantity.USED], len(system.load)
        ),
        layout=layout,
        matrix=matrix,
        most=most,
        origins=origins,
        low=low,
        high=high,
        integer=integer,
        prices=prices[Quantity.ADDED],
        longest=limits.longest,
        order=order,
        lives=allowed,
        cell=cell,
    )


def _jobs(system: System, order: Integers, job_numbers: Integers) -> Jobs:
    elements, stops = system.shape
    trade = system.staffing.does.argmax(axis=0) if len(system.load) else np.zeros(elements)
    return Jobs(
        element=np.tile(np.arange(elements, dtype=np.uint32), stops),
        stop=np.repeat(np.arange(stops, dtype=np.uint32), elements),
        time=np.tile(system.replace_time[order], stops),
        trade=np.tile(trade[order].astype(np.uint32), stops),
        load=system.load.sum(axis=0)[order].T.ravel(),
        first=np.arange(elements + 1) * stops,
        of_element=job_numbers.astype(np.uint32).ravel(),
    )


def _rows(
    system: System, jobs: Jobs, cell: Integers, order: Integers, allowed: Mask
) -> tuple[sparse.csr_array, Array, list[Origin]]:
    """Those that tie the elements together; and where a stop's length is limited, one for each trade's workload."""
    rows = rows_of(system)
    limits = presolved(system)
    shared = limits.shared
    origins = [Origin(row) for row in shared.tolist()]
    others = (Quantity.DURATION, Quantity.USED, Quantity.ADDED)
    if not len(shared) and not len(system.load):
        return sparse.csr_array((0, len(cell) + sum(system.sizes[each] for each in others))), np.empty(0), origins
    blocks = [rows.matrix(Quantity.REPLACE)[shared][:, cell], *(rows.matrix(each)[shared] for each in others)]
    if (on_arcs := rows.matrix(Quantity.LIFE)[shared]).nnz:
        lives = np.arange(allowed.size).reshape(allowed.shape)[order][allowed]
        blocks.append(on_arcs[:, lives])
    matrix = sparse.hstack(blocks, format="csr")

    trades = len(system.load)
    workloads = sparse.csr_array((system.shape[1] * trades, matrix.shape[1]))
    if trades:
        places = jobs.stop * trades + jobs.trade, np.arange(len(cell))
        workloads = sparse.csr_array((jobs.load, places), shape=workloads.shape)
    longest = np.repeat(limits.longest, trades)
    binding = np.flatnonzero(workloads.sum(axis=1) > longest)
    origins += [Origin(limits.longest_by[row // trades], row % trades, row // trades) for row in binding.tolist()]
    matrix = sparse.csr_array(sparse.vstack([matrix, workloads[binding]]))
    matrix.eliminate_zeros()
    return matrix, np.r_[rows.allowed[shared], longest[binding]], origins

"""A plant as the search and the bounds take it: graphs, stops, and rows over one list of columns.

They know no limit by name, and do not assume that an element has one job at each stop.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers, Mask
from ...models.replacement.description.costs import cost_prices, downtime_prices
from ...models.replacement.description.graphs import Graphs, Indices
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.presolve import NO_ROW, presolved
from ...models.replacement.description.rows import CANCELLATION, rows_of
from ...models.replacement.evaluator import Evaluation
from ...models.replacement.lengths import gang_loads
from ...models.replacement.system import System, incidence, per_system
from .columns import Columns, Layout, columns_of
from .element_graphs import ElementGraphs, element_graphs, rows_on_arcs
from .length_cuts import chain_cuts
from .strengthening import strengthened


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


class Origin(NamedTuple):
    """The row of the description that a row comes from, or NO_ROW for one that only defines a variable.

    With a `trade`, it limits that trade's workload at the date `stop`. With `is_chain`, it limits jobs that wait
    for each other.
    """

    row: int
    trade: int | None = None
    stop: int | None = None
    is_chain: bool = False


@dataclass(frozen=True, eq=False)
class Network:
    """The rows are `matrix` z <= `most`, with rounding allowed for.

    `low`, `high` and `integer` are by column up to the arcs, and `prices` by variable. The elements are those of
    `order`, and cell[job] is a job's place in a flattened plan. Those without actions come first, by falling time,
    with the arcs lives[element, origin, end]. Where it is safe, the graphs have only the arcs that the front needs.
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
    shortcuts: Integers
    """The arcs that are only for the bounds."""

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
        return self.graphs.tail

    @cached_property
    def element_of_arc(self) -> Integers:
        return np.repeat(np.arange(self.elements), np.diff(self.graphs.first_arc[self.graphs.first_node]))

    def plans(self, chosen: Mask) -> Mask:
        """From [plan, job] to [plan, task, stop], as the evaluator takes them."""
        return chosen[:, columns_of(self.system).numbers]

    def chosen(self, plans: Mask) -> Mask:
        """The other way round."""
        return plans.reshape(len(plans), len(self.cell))[:, self.cell]

    def variables_in(self, evaluation: Evaluation) -> Array:
        """[plan, variable]"""
        switches = columns_of(self.system).switches
        of_switches = [evaluation.values(quantity)[:, own] for quantity, own in switches.items() if len(own)]
        return np.hstack([evaluation.values(Quantity.ADDED), *of_switches])

    def levels(self, chosen: Mask) -> Integers:
        """[..., stop], of chosen[..., job]."""
        first_job = self.stops.first_job
        numbers = np.where(chosen, np.arange(len(self.cell)), first_job[1:][self.jobs.stop])
        return np.minimum.reduceat(numbers, first_job[:-1], axis=-1)


@per_system
def network_of(system: System) -> Network:
    columns = columns_of(system)
    layout = columns.layout
    limits = presolved(system)
    # The arcs have the prices of the jobs themselves already, but not those of the lone assets that they take down.
    cost, downtime = (
        np.sum([prices[each] @ terms for each, terms in columns.terms.items() if each is not Quantity.JOB], axis=0)
        for prices in (cost_prices(system), downtime_prices(system))
    )
    found = element_graphs(system, columns.numbers, np.array([cost, downtime])[:, : layout.lengths])
    graphs = found.graphs
    jobs = _jobs(system, columns, found.order)
    longest = columns.by_stop(limits.longest, np.inf)
    matrix, most, origins = _rows(system, columns, jobs, found, longest)

    variables = system.additions.variables
    switches = np.ones(layout.arcs - layout.variables - len(variables.names))
    stops = np.ones(columns.stops)
    usable = np.bincount(graphs.job[graphs.head], minlength=layout.lengths + 1)[:-1] > 0
    lengths = np.minimum(longest, columns.by_stop(system.longest_stop, 0.0))
    low = np.r_[limits.forced.ravel()[columns.cell], 0 * stops, 0 * stops, variables.low, 0 * switches]
    high = np.r_[usable, lengths, stops, variables.high, switches]
    integer = np.r_[np.ones(layout.lengths), 0 * stops, stops, variables.integer, switches] > 0
    if system.additions.limits:
        arc_columns = (0, matrix.shape[1] - layout.arcs)
        binary = np.pad(integer & (low >= 0) & (high <= 1), arc_columns)
        may_switch = binary & (np.arange(len(binary)) >= layout.used)
        bounds = np.pad(low, arc_columns), np.pad(high, arc_columns, constant_values=1)
        matrix, most, sources = strengthened(matrix, most, *bounds, binary, may_switch)
        origins = [origins[row] for row in sources.tolist()]
    return Network(
        system=system,
        graphs=graphs,
        jobs=jobs,
        stops=Stops(
            first_job=columns.stop.searchsorted(np.arange(columns.stops + 1)),
            hourly=cost[layout.lengths : layout.used].copy(),
            setup=cost[layout.used : layout.variables].copy(),
            trades=len(system.staffing.trades),
        ),
        layout=layout,
        matrix=matrix,
        most=most,
        origins=origins,
        low=low,
        high=high,
        integer=integer,
        prices=cost[layout.variables :].copy(),
        longest=longest,
        order=found.order,
        lives=found.lives,
        cell=columns.cell,
        shortcuts=found.shortcuts,
    )


def _jobs(system: System, columns: Columns, order: Integers) -> Jobs:
    element = np.argsort(order)[system.tasks.element[columns.task]]
    by_element = np.argsort(element, kind="stable")
    return Jobs(
        element=element.astype(np.uint32),
        stop=columns.stop.astype(np.uint32),
        time=np.where(columns.is_lone, 0, system.tasks.time[columns.task]),
        trade=system.trade_of[columns.task].astype(np.uint32),
        load=np.where(columns.is_lone, 0, _loads(system).ravel()[columns.cell]),
        first=element[by_element].searchsorted(np.arange(len(order) + 1)),
        of_element=by_element.astype(np.uint32),
    )


def _loads(system: System) -> Array:
    """[task, date]. By timetable, each crew's are those of the way that counts the most of its people's idle time."""
    loads = system.load.copy()
    for tasks, date, ways in gang_loads(system) if system.by_timetable else ():
        loads[tasks, date] = ways[ways.sum(axis=1).argmax()]
    return loads


def _rows(
    system: System, columns: Columns, jobs: Jobs, found: ElementGraphs, longest: Array
) -> tuple[sparse.csr_array, Array, list[Origin]]:
    """Those that tie the elements together, and those that define the switches.

    Where a stop's length is limited, there is also one for each trade's workload, and for each chain of jobs that
    is too long to be done whole.
    """
    rows = rows_of(system)
    limits = presolved(system)
    shared = limits.shared
    width = columns.layout.arcs
    of_limits = sparse.csr_array((len(shared), width))
    for quantity in sorted(columns.terms.keys() & rows.terms.keys()) if len(shared) else ():
        of_limits += rows.terms[quantity][shared] @ columns.terms[quantity]
    origins = [Origin(row) for row in shared.tolist()]

    trades = len(system.staffing.trades)
    workloads = sparse.csr_array((columns.stops * trades, width))
    if trades:
        places = jobs.stop * trades + jobs.trade, np.arange(len(jobs.time))
        workloads = sparse.csr_array((jobs.load, places), shape=workloads.shape)
    too_long = [cut for cut in chain_cuts(system) if cut.length > longest[cut.stop]]
    of_chains = incidence([cut.jobs for cut in too_long], width)
    longest = np.repeat(longest, trades)
    binding = np.flatnonzero(workloads.sum(axis=1) > longest)
    for row in binding.tolist():
        stop, trade = divmod(row, trades)
        origins.append(Origin(limits.longest_by.flat[columns.lengths[stop]], trade, stop % system.shape[1]))
    origins += [Origin(limits.longest_by.flat[columns.lengths[cut.stop]], is_chain=True) for cut in too_long]

    of_switches = columns.switch_rows()
    origins += [Origin(NO_ROW)] * of_switches.shape[0]
    matrix = sparse.csr_array(sparse.vstack([of_limits, workloads[binding], of_chains, of_switches]))
    if (on_arcs := rows_on_arcs(system, found, shared)) is not None:
        on_arcs.resize(matrix.shape[0], on_arcs.shape[1])
        matrix = sparse.csr_array(sparse.hstack([matrix, on_arcs], format="csr"))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    all_but_one = [len(cut.jobs) - 1 + CANCELLATION for cut in too_long]
    most = np.r_[rows.allowed[shared], longest[binding], all_but_one, np.full(of_switches.shape[0], CANCELLATION)]
    return matrix, most, origins

"""Part of a network as a MILP for HiGHS: the paths of some elements, under some rows, with the other jobs bounded."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers, Mask
from ..backends.milp import Milp
from .length_cuts import LengthCut
from .network import Network
from .scaling import scaled_rows

BYTES_PER_ARC = 2_000
"""What HiGHS takes for an arc's column and its entries, or Pyomo for an arc or for a factor of the MINLP."""


class Part(NamedTuple):
    """The `elements` follow their graphs, over the `arcs` given. Every job lies from `low` to `high`.

    Where the arcs of other elements are in the rows, those that they take are among `held`.
    """

    elements: Mask
    arcs: Integers
    low: Array
    high: Array
    rows: Integers
    held: Integers = np.empty(0, dtype=np.int64)


def arcs_within(network: Network, low: Array, high: Array) -> Mask:
    """[arc]: whether it is no shortcut, and both its ends are jobs that may be done."""
    usable = np.append(high > 0, True)[network.graphs.job]
    within = usable[network.tail] & usable[network.graphs.head]
    within[network.shortcuts] = False
    return within


def arcs_of_plan(network: Network, jobs: Mask) -> Integers:
    """Each element's path through the jobs. Of a node's arcs to a job that is done, it takes the nearest."""
    graphs = network.graphs
    reached = np.append(jobs, True)[graphs.job]
    onward = np.flatnonzero(reached[graphs.head])
    first = onward.searchsorted(graphs.first_arc[:-1])
    nodes = graphs.first_node[:-1]
    ends = graphs.first_node[1:] - 1
    paths = []
    while len(nodes):
        paths.append(onward[first[nodes]])
        nodes = graphs.head[paths[-1]].astype(int)
        going_on = nodes != ends
        nodes = nodes[going_on]
        ends = ends[going_on]
    return np.sort(np.concatenate(paths))


class _Builder:
    """Its columns are the network's up to the arcs, then the part's arcs, and then any that are added."""

    def __init__(self, low: Array, high: Array, integer: Mask) -> None:
        self.low = low
        self.high = high
        self.integer = integer
        self._entries: list[tuple[Integers, Integers, Array]] = []
        self._least: list[Array] = []
        self._most: list[Array] = []
        self._count = 0

    def add_binaries(self, count: int) -> Integers:
        first = len(self.low)
        self.low = np.r_[self.low, np.zeros(count)]
        self.high = np.r_[self.high, np.ones(count)]
        self.integer = np.r_[self.integer, np.ones(count, dtype=bool)]
        return first + np.arange(count)

    def add_rows(self, count: int, least: Array | float, most: Array | float, *terms: tuple) -> None:
        """Each term is rows, columns and coefficients, which are broadcast together. Rows count from 0."""
        for term in terms:
            row, column, coefficient = np.broadcast_arrays(*term)
            self._entries.append((self._count + row.astype(int), column.astype(int), coefficient))
        self._least.append(np.broadcast_to(least, count))
        self._most.append(np.broadcast_to(most, count))
        self._count += count

    def milp(self, cost: Array) -> tuple[Milp, Integers]:
        """Without the columns that are fixed, and the rows that are then met; and which columns it has."""
        row, column, coefficient = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((coefficient.astype(float), (row, column)), shape=(self._count, len(self.low)))
        is_free = self.low != self.high
        is_free[-1] = True  # HiGHS says nothing of a model without columns
        free = np.flatnonzero(is_free)
        settled = matrix @ np.where(is_free, 0, self.low)
        matrix = matrix[:, free]
        least = np.concatenate(self._least) - settled
        most = np.concatenate(self._most) - settled
        kept = (np.diff(matrix.indptr) > 0) | (least > 0) | (most < 0)
        cost = np.pad(cost, (0, len(self.low) - len(cost)))[free]
        return Milp(
            cost, matrix[kept], least[kept], most[kept], self.low[free], self.high[free], self.integer[free]
        ), free


class Submodel:
    """Its cost is the weighted sum of the objectives, less that of the arcs which are held."""

    def __init__(self, network: Network, part: Part, weights: Array, cuts: Sequence[LengthCut] = ()) -> None:
        self._network = network
        self._part = part
        layout = network.layout
        graphs = network.graphs
        self._builder = _Builder(
            low=np.r_[part.low, network.low[layout.lengths :], np.zeros(len(part.arcs))],
            high=np.r_[part.high, network.high[layout.lengths :], np.ones(len(part.arcs))],
            integer=np.r_[network.integer, np.zeros(len(part.arcs), dtype=bool)],
        )
        self._arc_columns = layout.arcs + np.arange(len(part.arcs))
        cost = np.r_[
            np.zeros(layout.lengths),
            weights[0] * network.stops.hourly + weights[1],
            weights[0] * network.stops.setup,
            weights[0] * network.prices,
            weights[0] * graphs.cost[part.arcs] + weights[1] * graphs.downtime[part.arcs],
        ]
        self._add_paths()
        on_stops = self._add_limits()
        own_costs = cost[layout.lengths : layout.variables]
        counts = (own_costs != 0) | (abs(on_stops).sum(axis=0) > 0)
        pays = (own_costs < 0) | ((on_stops < 0).sum(axis=0) > 0)
        # A stop's length and its use are tied to its jobs wherever they count, and from above too where more would pay.
        length_counts, use_counts = counts.reshape(2, -1)
        length_pays, use_pays = pays.reshape(2, -1)
        length_counts[[cut.stop for cut in cuts]] = True
        self._add_cuts(cuts)
        self._at_least_any_job(layout.lengths, network.jobs.time, length_counts)
        self._at_least_any_job(layout.used, np.ones(layout.lengths), use_counts)
        self._at_least_any_trade(length_counts)
        for stop in np.flatnonzero(length_pays).tolist():
            self._hold_length_down(stop)
        for stop in np.flatnonzero(use_pays).tolist():
            self._builder.add_rows(1, -np.inf, 0, ([0], layout.used + stop, 1), (0, self._jobs_at(stop), -1))
        self.milp, self._free = self._builder.milp(cost)

    def start(self, jobs: Mask, variables: Array) -> Array:
        """For HiGHS to complete."""
        values = np.full(len(self._builder.low), np.nan)
        values[: len(jobs)] = jobs
        values[self._network.variables] = variables
        return values[self._free]

    def jobs(self, solution: Array) -> Mask:
        values = self._builder.low.copy()
        values[self._free] = solution
        return values[: self._network.layout.lengths] > 0.5

    def _add_paths(self) -> None:
        """One unit flows through each element's graph, and a job is what flows into its nodes."""
        network = self._network
        graphs = network.graphs
        arcs = self._part.arcs
        columns = self._arc_columns
        nodes = len(graphs.job)
        supply = np.zeros(nodes)
        supply[graphs.first_node[:-1][self._part.elements]] = 1
        supply[graphs.first_node[1:][self._part.elements] - 1] = -1
        self._builder.add_rows(
            nodes, supply, supply, (network.tail[arcs], columns, 1), (graphs.head[arcs], columns, -1)
        )
        reached = graphs.job[graphs.head[arcs]]
        is_job = reached < len(network.cell)
        own = np.flatnonzero(self._part.elements[network.jobs.element])
        self._builder.add_rows(len(network.cell), 0, 0, (reached[is_job], columns[is_job], 1), (own, own, -1))

    def _add_limits(self) -> sparse.csr_array:
        """The part's rows. Returns their terms in the stops' lengths and use."""
        network = self._network
        part = self._part
        layout = network.layout
        rows = scaled_rows(network.system)
        matrix = sparse.csr_array(network.matrix[part.rows] / rows.unit[part.rows, None])
        most = rows.most[part.rows]
        if network.has_rows_on_arcs:
            on_arcs = matrix[:, layout.arcs :]
            most = most - on_arcs[:, part.held[~part.elements[network.element_of_arc[part.held]]]].sum(axis=1)
            matrix = sparse.csr_array(sparse.hstack([matrix[:, : layout.arcs], on_arcs[:, part.arcs]]))
        entries = matrix.tocoo()
        self._builder.add_rows(len(most), -np.inf, most, (entries.row, entries.col, entries.data))
        return matrix[:, layout.lengths : layout.variables]

    def _add_cuts(self, cuts: Sequence[LengthCut]) -> None:
        if cuts:
            row = np.arange(len(cuts))
            lengths = row, self._network.layout.lengths + np.array([cut.stop for cut in cuts]), 1
            of_job = np.repeat(row, [len(cut.jobs) for cut in cuts])
            savings = np.concatenate([cut.savings for cut in cuts])
            least = np.array([cut.length for cut in cuts]) - np.bincount(of_job, savings)
            jobs = of_job, np.concatenate([cut.jobs for cut in cuts]), -savings
            self._builder.add_rows(len(cuts), least, np.inf, lengths, jobs)

    def _jobs_at(self, stop: int) -> Integers:
        return np.arange(*self._network.stops.first_job[stop : stop + 2])

    def _at_least_any_job(self, first_column: int, amount: Array, counts: Mask) -> None:
        """A stop's column is at least amount[job] of each job done there. Where it does not count, it is fixed."""
        network = self._network
        builder = self._builder
        columns = first_column + np.arange(len(counts))
        floor = np.maximum.reduceat(amount * self._part.low, network.stops.first_job[:-1])
        builder.low[columns] = floor
        builder.high[columns[~counts]] = floor[~counts]
        stop = network.jobs.stop
        rising = np.flatnonzero((self._part.high > 0) & counts[stop] & (amount > floor[stop]))
        least = floor[stop[rising]]
        row = np.arange(len(rising))
        builder.add_rows(
            len(row), least, np.inf, (row, columns[stop[rising]], 1), (row, rising, least - amount[rising])
        )

    def _at_least_any_trade(self, counts: Mask) -> None:
        jobs = self._network.jobs
        if trades := self._network.stops.trades:
            timed = np.flatnonzero(counts[jobs.stop])
            row = np.arange(len(counts) * trades)
            lengths = row, self._network.layout.lengths + row // trades, 1
            workloads = jobs.stop[timed] * trades + jobs.trade[timed], timed, -jobs.load[timed]
            self._builder.add_rows(len(row), 0, np.inf, lengths, workloads)

    def _hold_length_down(self, stop: int) -> None:
        """At most one job or trade sets the length, and a job only if it is done."""
        network = self._network
        builder = self._builder
        own = self._jobs_at(stop)
        length = network.layout.lengths + stop
        most = network.high[length]
        by_job = builder.add_binaries(len(own))
        by_trade = builder.add_binaries(network.stops.trades)
        row = np.arange(len(own))
        builder.add_rows(len(own), -np.inf, 0, (row, by_job, 1), (row, own, -1))
        builder.add_rows(1, -np.inf, 1, (0, np.r_[by_job, by_trade], 1))
        builder.add_rows(1, -np.inf, 0, ([0], length, 1), (0, by_job, -network.jobs.time[own]), (0, by_trade, -most))
        if len(by_trade):
            row = np.arange(len(by_trade))
            workloads = network.jobs.trade[own], own, -network.jobs.load[own]
            builder.add_rows(len(row), -np.inf, most, (row, length, 1), (row, by_trade, most), workloads)

"""Each element's choices as an acyclic graph, and the one routine that finds a shortest path through it.

A node is a job with the state that it leaves, and an arc is the time until the element's next job. Nothing here knows
what a job does: a graph may have several jobs at a stop, and several nodes for a job.

The routine is plain Python, so that small models need no compiler. The solvers compile this same function.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ....core.values import Array, Integers, Mask

BARRED = 1e150
"""The charge for a job that may not be done, and the least value of a node that has no path."""

Indices = NDArray[np.uint32]
"""Unsigned, since compiled code checks a signed index for being negative."""


class Graphs(NamedTuple):
    """Element e has the nodes from first_node[e] up to first_node[e + 1]: its start, its jobs by date, and its end.

    A start and an end have the job after the last. Node n has the arcs from first_arc[n] up to first_arc[n + 1].
    """

    first_node: Integers
    job: Indices
    first_arc: Indices
    head: Indices
    cost: Array
    downtime: Array

    @classmethod
    def of_lives(
        cls, cost: Array, downtime: Array, allowed: Mask, jobs: Integers, order: Integers, no_job: int
    ) -> "Graphs":
        """From arrays by [element, origin, end], where a node is a replacement. jobs[element, stop] numbers those.

        The elements of `allowed` and of `jobs` are those of `cost` and `downtime` in this `order`.
        """
        elements, stops = jobs.shape
        first_node = np.arange(elements + 1) * (stops + 2)
        job = np.full((elements, stops + 2), no_job, dtype=np.uint32)
        job[:, 1:-1] = jobs
        arc_counts = np.zeros((elements, stops + 2), dtype=np.uint32)
        arc_counts[:, :-1] = allowed.sum(axis=2)
        first_arc = np.r_[0, arc_counts.cumsum()].astype(np.uint32)
        ends = (first_node[:-1, None, None] + np.arange(1, stops + 2)).astype(np.uint32)
        head = np.broadcast_to(ends, allowed.shape)[allowed]
        graphs = cls(first_node, job.ravel(), first_arc, head, np.empty(len(head)), np.empty(len(head)))
        for element, kept, (first, end) in zip(order, allowed, pairwise(first_arc[first_node].tolist()), strict=True):
            graphs.cost[first:end] = cost[element][kept]
            graphs.downtime[first:end] = downtime[element][kept]
        return graphs

    @property
    def tail(self) -> Integers:
        """[arc]: the node that it leaves."""
        return np.repeat(np.arange(len(self.job)), np.diff(self.first_arc))

    def followed_by(self, other: "Graphs") -> "Graphs":
        nodes = np.uint32(len(self.job))
        return Graphs(
            first_node=np.r_[self.first_node[:-1], nodes + other.first_node],
            job=np.r_[self.job, other.job],
            first_arc=np.r_[self.first_arc[:-1], self.first_arc[-1] + other.first_arc],
            head=np.r_[self.head, nodes + other.head],
            cost=np.r_[self.cost, other.cost],
            downtime=np.r_[self.downtime, other.downtime],
        )

    def with_shortcuts(self, nodes: Integers, cost: Array, downtime: Array) -> "Graphs":
        """With one more arc from each of some nodes, in rising order, to its element's end."""
        places = self.first_arc[nodes + 1].astype(np.int64)
        ends = self.first_node[self.first_node.searchsorted(nodes, side="right")] - 1
        return self._replace(
            first_arc=(self.first_arc + nodes.searchsorted(np.arange(len(self.first_arc)))).astype(np.uint32),
            head=np.insert(self.head, places, ends),
            cost=np.insert(self.cost, places, cost),
            downtime=np.insert(self.downtime, places, downtime),
        )

    def with_arcs(self, kept: Mask) -> "Graphs":
        """Without the other arcs, and without the jobs that no arc then leads to."""
        is_used = self.job == self.job[0]
        is_used[self.head[kept]] = True
        nodes_before = np.r_[0, is_used.cumsum()]
        arcs_before = np.r_[0, kept.cumsum()]
        return Graphs(
            first_node=nodes_before[self.first_node],
            job=self.job[is_used],
            first_arc=arcs_before[self.first_arc[np.append(is_used, True)]].astype(np.uint32),
            head=nodes_before[self.head[kept]].astype(np.uint32),
            cost=self.cost[kept],
            downtime=self.downtime[kept],
        )


class Spans(NamedTuple):
    """Some arcs: each is of an element, has the values of one `row` of a table, and spans the periods up to `end`."""

    element: Integers
    row: Integers
    first: Integers
    end: Integers

    def among(self, chosen: Integers) -> "Spans":
        return Spans(*(each[chosen] for each in self))

    def spread(self, table: Array, elements: int) -> sparse.csc_array:
        """[element and period, arc], from table[row, period]."""
        stops = table.shape[1]
        lengths = self.end - self.first
        starts = np.r_[0, lengths.cumsum()]
        period = np.arange(starts[-1]) + np.repeat(self.first - starts[:-1], lengths)
        entries = table[np.repeat(self.row, lengths), period], np.repeat(self.element, lengths) * stops + period, starts
        return sparse.csc_array(entries, shape=(elements * stops, len(lengths)))


class Tariff(NamedTuple):
    """What a path pays: the weighted sum of its arcs, charge[job] for each job, and any surcharge[arc]."""

    of_cost: float
    of_downtime: float
    charge: Array
    surcharge: Array


class Labels(NamedTuple):
    """For each node: the value of the best path from there to the end, and that path's first arc."""

    value: Array
    arc: Indices

    @classmethod
    def blank(cls, graphs: Graphs) -> "Labels":
        return cls(np.zeros(len(graphs.job)), np.zeros(len(graphs.job), dtype=np.uint32))


def shortest_paths(graphs: Graphs, tariff: Tariff, first: int, end: int, labels: Labels) -> None:
    """Label the nodes from `first` up to `end`, where an element's later nodes have their labels already.

    value[node] = charge[job] + min over the node's arcs of length[arc] + value[head]
    """
    for node in range(end - 1, first - 1, -1):
        charge = tariff.charge[graphs.job[node]]
        least = BARRED
        best = graphs.first_arc[node]
        if charge < BARRED:
            for arc in range(graphs.first_arc[node], graphs.first_arc[node + 1]):
                length = tariff.of_cost * graphs.cost[arc] + tariff.of_downtime * graphs.downtime[arc]
                if len(tariff.surcharge):
                    length += tariff.surcharge[arc]
                way = length + labels.value[graphs.head[arc]]
                if way < least:
                    least = way
                    best = arc
        labels.value[node] = least + charge
        labels.arc[node] = best

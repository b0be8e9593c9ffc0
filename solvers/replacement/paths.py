"""The shortest path as the kernels call it."""

import numpy as np

from ...core.values import Array, Mask
from ...models.replacement.description.graphs import BARRED, Graphs, Labels, Tariff, shortest_paths
from .kernels.decorators import inner, kernel
from .kernels.references import by_reference

# Their own module serves plain Python too, and so does not load Numba.
by_reference(Graphs)
by_reference(Labels)
inner(shortest_paths)

NO_SURCHARGE = np.empty(0)


@inner
def label_element(graphs: Graphs, tariff: Tariff, element: int, labels: Labels) -> float:
    """Label all its nodes. Returns the value of its best path, which is BARRED or more if it has none."""
    start = graphs.first_node[element]
    shortest_paths(graphs, tariff, start, graphs.first_node[element + 1] - 1, labels)
    return labels.value[start]


@inner
def totals_from(graphs: Graphs, labels: Labels, node: int, end: int) -> tuple[float, float]:
    """The cost and the downtime of the best path from a node to its element's end."""
    if labels.value[node] >= BARRED / 2:
        return BARRED, BARRED
    cost = 0.0
    downtime = 0.0
    while node != end:
        arc = labels.arc[node]
        cost += graphs.cost[arc]
        downtime += graphs.downtime[arc]
        node = graphs.head[arc]
    return cost, downtime


@inner
def mark_path(graphs: Graphs, labels: Labels, element: int, chosen: Mask) -> None:
    """Set the jobs of an element's best path, if it has one."""
    node = graphs.first_node[element]
    end = graphs.first_node[element + 1] - 1
    if labels.value[node] < BARRED / 2:
        node = graphs.head[labels.arc[node]]
        while node != end:
            chosen[graphs.job[node]] = True
            node = graphs.head[labels.arc[node]]


@kernel
def _best_paths(graphs: Graphs, tariff: Tariff, labels: Labels, chosen: Mask, totals: Array) -> None:
    for element in range(len(totals)):
        label_element(graphs, tariff, element, labels)
        mark_path(graphs, labels, element, chosen)
        cost, downtime = totals_from(graphs, labels, graphs.first_node[element], graphs.first_node[element + 1] - 1)
        totals[element, 0] = cost
        totals[element, 1] = downtime


def best_paths(graphs: Graphs, weights: Array, charges: Array) -> tuple[Mask, Array, Labels]:
    """Each element on its own, under charges[job]: the jobs chosen, [element]: cost and downtime, and the labels."""
    labels = Labels.blank(graphs)
    chosen = np.zeros(len(charges), dtype=bool)
    totals = np.empty((len(graphs.first_node) - 1, 2))
    tariff = Tariff(float(weights[0]), float(weights[1]), np.append(charges, 0.0), NO_SURCHARGE)
    _best_paths(graphs, tariff, labels, chosen, totals)
    return chosen, totals, labels

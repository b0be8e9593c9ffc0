"""The one shortest path, on a graph that no plant of replacements alone would give."""

import numpy as np
import pytest

from overhaul.models.replacement.description.graphs import BARRED, Graphs, Labels, Tariff, shortest_paths

JOB_OF_NODE = [3, 0, 1, 2, 2, 3]
"""Jobs 0 and 1 share a stop, and job 2 has a node for each of two states. 3 stands for no job."""
ARCS = [(tail, head) for tail in range(5) for head in range(tail + 1, 6) if (tail, head) not in ((1, 2), (3, 4))]


def paths_from(node):
    if node == 5:
        return [[]]
    return [[arc, *rest] for arc, (tail, head) in enumerate(ARCS) if tail == node for rest in paths_from(head)]


@pytest.mark.parametrize("seed", range(10))
def test_it_is_the_least_of_all_paths(seed):
    random = np.random.default_rng(seed)
    tails, heads = np.array(ARCS, dtype=np.uint32).T
    cost, downtime, surcharge = random.normal(size=(3, len(ARCS)))
    charge = np.r_[random.choice([-1, 0.5, BARRED], 3), 0]
    graphs = Graphs(np.array([0, 6]), np.array(JOB_OF_NODE), tails.searchsorted(range(7)), heads, cost, downtime)
    labels = Labels.blank(graphs)
    shortest_paths(graphs, Tariff(2, 3, charge, surcharge), 0, 5, labels)
    lengths = 2 * cost + 3 * downtime + surcharge + charge[graphs.job[heads]]
    assert labels.value[0] == pytest.approx(min(lengths[path].sum() for path in paths_from(0)))

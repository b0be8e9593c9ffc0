"""Which elements the rows tie closely together, so that a move should take them at once."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .....core.values import Integers, Mask
from ...kernels.references import by_reference
from ...network import Network

_CLOSE = 16
"""A row or an added variable with more elements than this ties none of them closely."""


@by_reference
class Partners(NamedTuple):
    """Element e has the partners from first[e] up to first[e + 1].

    An element is `self_coupled` if several of its own jobs are in one close row. Its best path, which prices each job
    alone, may then be a poor one.
    """

    first: Integers
    partner: Integers
    self_coupled: Mask

    @classmethod
    def of(cls, network: Network) -> "Partners":
        jobs = incidence(network)
        variables = sparse.csr_array(network.matrix[:, network.variables] != 0, dtype=float)
        groups = sparse.csr_array(sparse.vstack([jobs, variables.T @ jobs]))
        close = np.diff(groups.indptr) <= _CLOSE
        together = sparse.csr_array(groups[close].T @ groups[close])
        together.setdiag(0)
        together.eliminate_zeros()
        self_coupled = (jobs[close[: jobs.shape[0]]] > 1).sum(axis=0) > 0
        return cls(together.indptr.astype(np.int64), together.indices.astype(np.int64), self_coupled)

    def of_element(self, element: int) -> Integers:
        return self.partner[self.first[element] : self.first[element + 1]]


def incidence(network: Network) -> sparse.csr_array:
    """[row, element]: how many of the element's jobs and arcs are in the row."""
    layout = network.layout
    entries = network.matrix.tocoo()
    element = np.full(network.matrix.shape[1], -1)
    element[: layout.lengths] = network.jobs.element
    if network.has_rows_on_arcs:
        element[layout.arcs :] = network.element_of_arc
    own = element[entries.col] >= 0
    places = entries.row[own], element[entries.col[own]]
    return sparse.csr_array((np.ones(own.sum()), places), shape=(len(network.most), network.elements))

"""The rows of a network in units that make them alike, so that one set of step sizes and penalties suits any rule."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers
from ...models.replacement.description.graphs import Indices
from ...models.replacement.system import System, per_system
from .columns import Layout
from .network import Network, network_of

_BUSY_SHARE = 1 / 6
"""About this share of the elements have a job at a stop. It need only be right within a factor of a few."""


class ScaledRows(NamedTuple):
    """By column: column c has the entries from first[c] up to first[c + 1].

    A row's unit is about its capacity, but no more than one stop's jobs would take of it. weight[row] is about the
    share of a plan's jobs that fit into that unit.
    """

    first: Indices
    row: Indices
    coefficient: Array
    most: Array
    unit: Array
    weight: Array
    layout: Layout

    def as_matrix(self) -> sparse.csc_array:
        entries = self.coefficient, self.row.astype(np.int64), self.first.astype(np.int64)
        return sparse.csc_array(entries, shape=(len(self.most), len(self.first) - 1))


@per_system
def scaled_rows(system: System) -> ScaledRows:
    network = network_of(system)
    jobs_at_a_stop = max(_BUSY_SHARE * network.elements, 1)
    unit, jobs_in_unit = _units(network, jobs_at_a_stop)
    matrix = sparse.csc_array(network.matrix / unit[:, None])
    weight = jobs_in_unit / (jobs_at_a_stop * system.shape[1])
    first = matrix.indptr.astype(np.uint32)
    return ScaledRows(
        first, matrix.indices.astype(np.uint32), matrix.data, network.most / unit, unit, weight, network.layout
    )


def _units(network: Network, jobs_at_a_stop: float) -> tuple[Array, Array]:
    """Each row's unit, and how many jobs that is worth. A row with jobs or arcs is measured by those alone."""
    layout = network.layout
    entries = network.matrix.tocoo()
    count = len(network.most)
    of_elements = (entries.col < layout.lengths) | (entries.col >= layout.arcs)
    jobs_in_row = np.bincount(entries.row, of_elements, count)
    telling = of_elements | (jobs_in_row[entries.row] == 0)
    row = entries.row[telling]
    step, worth = _typical_steps(network, jobs_at_a_stop, jobs_in_row)
    size = np.abs(entries.data[telling]) * step[entries.col[telling]]

    total = np.bincount(row, size, count)
    terms = np.bincount(row, minlength=count).clip(1)
    one_term = np.where(total > 0, total / terms, 1.0)
    per_job = one_term * terms / np.bincount(row, worth[entries.col[telling]], count).clip(1)
    # Where terms of both signs cancel, the right-hand side says little of how much the row holds.
    positive = np.bincount(entries.row, entries.data > 0, count)
    negative = np.bincount(entries.row, entries.data < 0, count)
    both_signs = (positive > 0) & (negative > 0)
    capacity = np.maximum(np.abs(network.most), both_signs * _BUSY_SHARE * total)
    unit = np.maximum(np.minimum(capacity, jobs_at_a_stop * per_job), one_term)
    return unit, unit / per_job


def _typical_steps(network: Network, jobs_at_a_stop: float, jobs_in_row: Integers) -> tuple[Array, Array]:
    """By column: a usual change in it, and how many jobs such a change bears on."""
    layout = network.layout
    step = np.ones(network.matrix.shape[1])
    worth = np.ones(network.matrix.shape[1])
    step[layout.lengths : layout.used] = network.jobs.time.max() or 1.0
    worth[layout.lengths : layout.variables] = jobs_at_a_stop
    if len(network.prices):
        low, high = working_bounds(network)
        step[network.variables] = np.where(network.integer[network.variables], 1, (high - low).clip(1e-12))
        worth[network.variables] = (jobs_in_row @ (network.matrix[:, network.variables] != 0)).clip(1, jobs_at_a_stop)
    return step, worth


def working_bounds(network: Network) -> tuple[Array, Array]:
    """For each added variable, a finite range within its bounds that is as wide as its rows could need."""
    own = network.variables
    low = network.low[own]
    high = network.high[own]
    sizes = np.ones(network.matrix.shape[1])
    sizes[: own.stop] = np.where(network.integer, 1, network.high)
    sizes[own] = 0
    # A path has only a few of its element's arcs.
    sizes[own.stop :] = network.elements / len(network.graphs.head) * network.system.shape[1]
    entries = abs(network.matrix[:, own]).tocoo()
    reach = np.zeros(len(low))
    for _ in range(2):  # the second time for variables whose rows hold only other variables
        row_sizes = abs(network.matrix) @ sizes + np.abs(network.most)
        others = row_sizes[entries.row] - entries.data * sizes[own][entries.col]
        found = np.zeros(len(low))
        np.maximum.at(found, entries.col, others / entries.data)
        reach = np.where(reach > 0, reach, found)
        sizes[own] = np.minimum(reach, high - low)
    reach = np.ceil(np.where(reach > 0, reach, 1))
    middle = np.clip(0, low, high)
    return np.maximum(low, middle - reach), np.minimum(high, middle + reach)

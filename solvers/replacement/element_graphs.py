"""Every element's graph for a network: lives for one without actions, and states for one with them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.errors import InputError
from ...core.values import Array, Integers, Mask
from ...models.replacement.description.arcs import arcs_of, undominated
from ...models.replacement.description.costs import cost_prices, downtime_prices
from ...models.replacement.description.graphs import BARRED, Graphs
from ...models.replacement.description.linear import BY_PERIOD, Quantity
from ...models.replacement.description.presolve import may_drop_jobs, presolved
from ...models.replacement.description.rows import rows_of
from ...models.replacement.description.states import states_of
from ...models.replacement.system import System, up_to_end

_MOST_TO_PRUNE = 50_000_000
"""Elements x stops^3 up to which finding the dominated lives takes less than a second."""
_MOST_ARC_CELLS = 100_000_000
_ARC_CELLS_AT_ONCE = 2_000_000


class ElementGraphs(NamedTuple):
    """The graphs are those of the elements in `order`.

    Those without actions come first, with the arcs lives[element, origin, end]. `spells` are the arcs of the others.
    """

    graphs: Graphs
    order: Integers
    lives: Mask
    spells: Integers


def element_graphs(system: System, job_numbers: Integers, own_costs: Array) -> ElementGraphs:
    """job_numbers[task, stop] are the network's. own_costs[cost or downtime, job] go on the arcs that leave a job."""
    elements, stops = system.shape
    by_time = np.argsort(-system.tasks.time[:elements], kind="stable")
    plain = by_time[~system.has_actions[by_time]]
    may_drop = may_drop_jobs(system)
    arcs = arcs_of(system)
    lives = arcs.allowed
    if elements * stops**3 <= _MOST_TO_PRUNE and may_drop.any() and not own_costs.any():
        lives = np.where(may_drop[:, None, None], undominated(arcs), lives)
    lives = lives[plain]
    graphs = Graphs.of_lives(arcs.cost, arcs.downtime, lives, job_numbers[plain], plain, job_numbers.size)
    spells = np.empty(0, dtype=np.int64)
    if system.tasks.actions:
        spells = _allowed_spells(system)
        graphs = graphs.followed_by(_graphs_of_states(system, spells, job_numbers))
    order = np.r_[plain, np.flatnonzero(system.has_actions)]
    if not system.tasks.actions and not own_costs.any():
        return ElementGraphs(graphs, order, lives, spells)

    leaves = graphs.job[graphs.tail]
    graphs.cost[:] += np.append(own_costs[0], 0)[leaves]
    graphs.downtime[:] += np.append(own_costs[1], 0)[leaves]
    kept = _worth_taking(graphs, may_drop[order])
    of_lives, of_spells = np.split(kept, [lives.sum()])
    lives[lives.copy()] = of_lives
    return ElementGraphs(graphs.with_arcs(kept), order, lives, spells[of_spells])


def _allowed_spells(system: System) -> Integers:
    """The arcs between states that lead to no barred job, and past no forced one."""
    states = states_of(system)
    limits = presolved(system)
    forced = system.tasks_of_elements @ limits.forced
    barred = limits.barred | (forced[system.tasks.element] > limits.forced)
    allowed = ~np.append(barred.ravel(), False)[states.column][states.head]
    if forced.any():
        forced_before = np.pad(forced.cumsum(axis=1), ((0, 0), (1, 0)))
        passed = forced_before[states.element, states.stop + (states.task >= 0)]
        allowed &= forced_before[states.element, states.stop][states.head] == passed[states.tail]
    return np.flatnonzero(allowed)


def without_a_path(system: System) -> Integers:
    """The elements with actions that their own limits leave no plan."""
    states = states_of(system)
    spells = _allowed_spells(system)
    reached = _reached(states.first_node, states.tail[spells], states.head[spells])
    return np.flatnonzero(system.has_actions)[~reached[states.first_node[1:] - 1]]


def _reached(first_node: Integers, tail: Integers, head: Integers) -> Mask:
    """[node]: whether these arcs lead there from its element's start."""
    reached = np.zeros(first_node[-1], dtype=bool)
    reached[first_node[:-1]] = True
    while not reached[onward := head[reached[tail]]].all():
        reached[onward] = True
    return reached


def _graphs_of_states(system: System, spells: Integers, job_numbers: Integers) -> Graphs:
    states = states_of(system)
    return Graphs(
        first_node=states.first_node,
        job=np.append(job_numbers.ravel(), job_numbers.size)[states.column].astype(np.uint32),
        first_arc=states.tail[spells].searchsorted(np.arange(len(states.element) + 1)).astype(np.uint32),
        head=states.head[spells].astype(np.uint32),
        cost=states.priced(cost_prices(system))[spells],
        downtime=states.priced(downtime_prices(system))[spells],
    )


def _worth_taking(graphs: Graphs, may_drop: Mask) -> Mask:
    """[arc]: whether it is on a path from the start to the end, and might do better than to have no further job."""
    from .paths import best_paths

    tail = graphs.tail
    no_charges = np.zeros(graphs.job[0])
    element = np.repeat(np.arange(len(may_drop)), np.diff(graphs.first_node))
    ends = graphs.head == (graphs.first_node[1:] - 1)[element[tail]]
    may_gain = ends | ~may_drop[element[tail]]
    for weights, amount in zip(np.eye(2), (graphs.cost, graphs.downtime), strict=True):
        to_go = best_paths(graphs, weights, no_charges)[2].value[graphs.head]
        if_no_more = np.full(len(element), np.inf)
        if_no_more[tail[ends]] = amount[ends]
        may_gain |= amount + to_go < if_no_more[tail]
        may_gain &= to_go < BARRED / 2
    return may_gain & _reached(graphs.first_node, tail[may_gain], graphs.head[may_gain])[tail]


def rows_on_arcs(system: System, found: ElementGraphs, shared: Integers) -> sparse.csr_array | None:
    """[row, arc], or None if these rows count no failures: an arc gets those of the periods that it spans."""
    rows = rows_of(system)
    blocks = {each: rows.terms[each][shared] for each in (*BY_PERIOD, Quantity.LIFE) if each in rows.terms}
    if not any(block.nnz for block in blocks.values()):
        return None
    plain = found.order[: len(found.lives)]
    on_lives = blocks.pop(Quantity.LIFE, sparse.csr_array((len(shared), system.sizes[Quantity.LIFE])))
    on_spells = sparse.csr_array((len(shared), len(found.spells)))
    for quantity, block in blocks.items():
        on_lives = on_lives + _on_lives(system, quantity, block)
        if len(found.spells):
            on_spells = on_spells + block @ states_of(system).spread(quantity, found.spells)
    columns = np.arange(on_lives.shape[1]).reshape(-1, *found.lives.shape[1:])[plain][found.lives]
    return sparse.csr_array(sparse.hstack([on_lives[:, columns], on_spells], format="csr"))


def _on_lives(system: System, quantity: Quantity, block: sparse.csr_array) -> sparse.csr_array:
    elements, stops = system.shape
    terms = block.tocoo()
    element, period = np.divmod(terms.col, stops)
    pairs, pair_of = np.unique(terms.row.astype(np.int64) * elements + element, return_inverse=True)
    per_element = (stops + 1) ** 2
    if len(pairs) * per_element > _MOST_ARC_CELLS:
        raise InputError("a limit counts the failures of too many elements and stops to be held; plan fewer at a time")
    prices = np.bincount(pair_of * stops + period, terms.data, len(pairs) * stops).reshape(-1, 1, stops)
    found = []
    for some in np.array_split(np.arange(len(pairs)), 1 + len(pairs) * per_element // _ARC_CELLS_AT_ONCE):
        row, element = np.divmod(pairs[some], elements)
        by_arc = up_to_end(system.by_origin(quantity)[element] * prices[some]).reshape(len(some), per_element)
        pair, arc = np.nonzero(by_arc)
        found.append((by_arc[pair, arc], row[pair], element[pair] * per_element + arc))
    values, row, column = map(np.concatenate, zip(*found, strict=True))
    return sparse.csr_array((values, (row, column)), shape=(block.shape[0], system.sizes[Quantity.LIFE]))

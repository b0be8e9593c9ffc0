"""Every element's graph for a network: lives for one without actions, and states for one with them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.errors import InputError
from ...core.values import Array, Integers, Mask
from ...models.replacement.description.amounts import amounts_of
from ...models.replacement.description.arcs import arcs_of, on_arcs, undominated
from ...models.replacement.description.costs import Prices, cost_prices, downtime_prices
from ...models.replacement.description.graphs import BARRED, Graphs, Spans
from ...models.replacement.description.linear import BY_PERIOD, Quantity
from ...models.replacement.description.presolve import may_drop_jobs, presolved
from ...models.replacement.description.rows import rows_of
from ...models.replacement.description.states import exact_states_of, states_of
from ...models.replacement.system import System

_MOST_TO_PRUNE = 50_000_000
"""Elements x stops^3 up to which finding the dominated lives takes less than a second."""
_MANY_ARCS = 300_000
"""From here on, the jobs that could serve only to meet a cap on failures give way to shortcuts."""
_MOST_FOR_A_FAILURE = 5.0
"""Those are the jobs that cost more than so many times the failures which they could at best prevent."""
_MOST_ENTRIES = 60_000_000
_ENTRIES_AT_ONCE = 2_000_000


class ElementGraphs(NamedTuple):
    """The graphs are those of the elements in `order`.

    Those without actions come first, with the arcs lives[element, origin, end]. `spells` are the arcs of the others.

    Each of the `shortcuts` is a further arc to the end. It stands for some jobs that were left out, with the least
    cost and downtime of any path through them, and with no job and no failure. So no plan is better than some path,
    and bounds stay valid. The searches for plans do not take them.
    """

    graphs: Graphs
    order: Integers
    lives: Mask
    spells: Integers
    shortcuts: Integers = np.empty(0, dtype=np.int64)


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
        if _failures_can_pay(system):
            exact_states_of(system)  # rounded ages would then give no bound, and are refused
        spells = _allowed_spells(system)
        graphs = graphs.followed_by(_graphs_of_states(system, spells, job_numbers))
    order = np.r_[plain, np.flatnonzero(system.has_actions)]
    if not system.tasks.actions and not own_costs.any():
        return ElementGraphs(graphs, order, lives, spells)

    may_skip = may_drop_jobs(system, but_for_caps=True) & ~may_drop & (len(graphs.head) >= _MANY_ARCS)
    leaves = graphs.job[graphs.tail]
    graphs.cost[:] += np.append(own_costs[0], 0)[leaves]
    graphs.downtime[:] += np.append(own_costs[1], 0)[leaves]
    return _pruned(system, ElementGraphs(graphs, order, lives, spells), may_drop, may_skip)


def _pruned(system: System, found: ElementGraphs, may_drop: Mask, may_skip: Mask) -> ElementGraphs:
    """Without the arcs that are on no path, or whose paths do no better than to have no further job.

    That is safe for the elements that `may_drop` jobs. The others that `may_skip` them get shortcuts instead.
    """
    from .paths import best_paths

    graphs = found.graphs
    tail = graphs.tail
    element = np.repeat(found.order, np.diff(graphs.first_node))[tail]
    ends = np.isin(graphs.head, graphs.first_node - 1, kind="table")
    amounts = np.array([graphs.cost, graphs.downtime])
    to_go = [best_paths(graphs, weights, np.zeros(graphs.job[0]))[2].value[graphs.head] for weights in np.eye(2)]
    least = amounts + to_go
    if_no_more = np.full((2, len(graphs.job)), np.inf)
    if_no_more[:, tail[ends]] = amounts[:, ends]
    extra = least - if_no_more[:, tail]
    is_useless = (extra >= 0).all(axis=0) & ~ends
    kept = (least[0] < BARRED / 2) & ~(is_useless & may_drop[element])
    skipped = kept & is_useless & may_skip[element]
    if skipped.any():
        failures = np.zeros(len(graphs.job))
        failures[tail[ends]] = _failures_on_arcs(system, found)[ends]
        skipped &= extra[0] >= _MOST_FOR_A_FAILURE * system.failure_cost.max(axis=1)[element] * failures[tail]
        kept &= ~skipped
    reached = _reached(graphs.first_node, tail[kept], graphs.head[kept])[tail]
    kept &= reached
    skipped &= reached

    of_lives, of_spells = np.split(kept, [found.lives.sum()])
    lives = found.lives.copy()
    lives[found.lives] = of_lives
    nodes, firsts = np.unique(tail[skipped], return_index=True)
    places = graphs.first_arc[nodes + 1].astype(np.int64)
    is_real = np.insert(np.ones(len(kept), dtype=bool), places, False)
    every_kept = np.insert(kept, places, True)
    graphs = graphs.with_shortcuts(nodes, *np.minimum.reduceat(least[:, skipped], firsts, axis=1)).with_arcs(every_kept)
    return ElementGraphs(graphs, found.order, lives, found.spells[of_spells], np.flatnonzero(~is_real[every_kept]))


def _failures_can_pay(system: System) -> bool:
    """Only through a user's additions."""
    rows = rows_of(system)
    prices = cost_prices(system)
    return any((rows.matrix(each).data < 0).any() or (prices[each] < 0).any() for each in BY_PERIOD)


def _failures_on_arcs(system: System, found: ElementGraphs) -> Array:
    counting = Prices(system, amounts_of(system).failures)
    of_lives = on_arcs(system, counting)[found.order[: len(found.lives)]][found.lives]
    return np.r_[of_lives, states_of(system).priced(counting)[found.spells]] if len(found.spells) else of_lives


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


def rows_on_arcs(system: System, found: ElementGraphs, shared: Integers) -> sparse.csr_array | None:
    """[row, arc], or None if these rows count no failures: an arc gets those of the periods that it spans."""
    rows = rows_of(system)
    blocks = {each: rows.terms[each][shared] for each in (*BY_PERIOD, Quantity.LIFE) if each in rows.terms}
    if not any(block.nnz for block in blocks.values()):
        return None
    nodes = system.shape[1] + 1
    number, origin, end = np.nonzero(found.lives)
    element = found.order[number]
    lives = Spans(element, element * nodes + origin, np.maximum(origin - 1, 0), end)
    columns = np.delete(np.arange(len(found.graphs.head)), found.shortcuts)
    total = sparse.csr_array((len(shared), len(found.graphs.head)))
    for quantity, block in blocks.items():
        if quantity is Quantity.LIFE:
            parts = [(block[:, lives.row * nodes + end].tocoo(), columns)]
        else:
            parts = list(_by_arc(block, lives, system.by_origin(quantity).reshape(-1, nodes - 1), columns))
            if len(found.spells):
                states = states_of(system)
                parts += _by_arc(block, states.spans(found.spells), states.table(quantity), columns[len(end) :])
        for part, own in parts:
            total += sparse.csr_array((part.data, (part.row, own[part.col])), shape=total.shape)
    return total


def _by_arc(
    block: sparse.csr_array, spans: Spans, table: Array, columns: Integers
) -> Iterator[tuple[sparse.coo_array, Integers]]:
    """Rows on a quantity by period as rows on a few arcs at a time, with those arcs' columns."""
    stops = table.shape[1]
    counted = np.flatnonzero(np.isin(spans.element, block.indices // stops))
    by_column = sparse.csc_array(block)
    entries = 0
    for some in np.array_split(counted, 1 + (spans.end - spans.first)[counted].sum() // _ENTRIES_AT_ONCE):
        part = (by_column @ spans.among(some).spread(table, block.shape[1] // stops)).tocoo()
        if (entries := entries + part.nnz) > _MOST_ENTRIES:
            raise InputError(
                "a limit counts the failures of too many elements and stops to be held; plan fewer at a time"
            )
        yield part, columns[some]

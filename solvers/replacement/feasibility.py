"""Whether any plan meets the rows, as HiGHS finds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.values import Integers, Mask
from ...models.replacement.description.presolve import presolved
from ..backends.milp import solve_milp
from ..base import GIGABYTE
from ..clock import Clock
from .length_cuts import LengthCut, cuts_against
from .network import Network
from .submodel import BYTES_PER_ARC, Part, Submodel

_ENTRIES_PER_ARC = 10
"""So many entries of the rows take as much room as an arc."""


class Answer(NamedTuple):
    """Whether it is proved that nothing fits; or else the jobs of what was found."""

    infeasible: bool
    jobs: Mask | None = None


def needing_jobs(network: Network) -> Integers:
    """The elements whose graphs have no arc from the start straight to the end."""
    graphs = network.graphs
    longest_first_arcs = graphs.first_arc[graphs.first_node[:-1] + 1] - 1
    return np.flatnonzero(graphs.head[longest_first_arcs] != graphs.first_node[1:] - 1)


def _following(network: Network, elements: Sequence[int] | Integers, rows: Integers) -> Mask:
    """[element]: these, any whose arcs are in the rows, and any with actions whose jobs the rows may call for."""
    following = np.zeros(network.elements, dtype=bool)
    following[elements] = True
    following[network.element_of_arc[network.matrix[rows][:, network.layout.arcs :].indices]] = True
    on_jobs = network.matrix[rows][:, : network.layout.lengths]
    called_for = network.jobs.element[on_jobs.indices[on_jobs.data < 0]]
    following[called_for[called_for >= len(network.lives)]] = True
    return following


def fits_in(network: Network, gigabytes: float) -> bool:
    following = _following(network, needing_jobs(network), np.arange(len(network.most)))
    arcs = np.diff(network.graphs.first_arc[network.graphs.first_node])[following].sum()
    return bool((arcs + network.matrix.nnz / _ENTRIES_PER_ARC) * BYTES_PER_ARC <= gigabytes * GIGABYTE)


def any_plan(
    network: Network,
    elements: Sequence[int] | Integers,
    rows: Sequence[int] | Integers,
    seconds: float,
    give_up: Callable[[], bool] = bool,
    seed: int = 0,
    cuts: Sequence[LengthCut] = (),
) -> Answer:
    """Look for jobs that take these elements through their graphs, within these rows. The others may do any jobs."""
    jobs = network.layout.lengths
    rows = np.array(rows, dtype=int)
    following = _following(network, elements, rows)
    arcs = np.flatnonzero(following[network.element_of_arc])
    low = network.low[:jobs] * following[network.jobs.element]
    model = Submodel(network, Part(following, arcs, low, network.high[:jobs], rows), np.zeros(2), cuts)
    solved = solve_milp(model.milp, {"time_limit": seconds, "random_seed": seed}, give_up=give_up)
    return Answer(solved.proved) if solved.values is None else Answer(False, model.jobs(solved.values))


def whole_plan(
    network: Network, cuts: list[LengthCut], seconds: float, give_up: Callable[[], bool] = bool, seed: int = 0
) -> Answer:
    """The same for all the elements and rows, and with timetables that fit. `cuts` gains those that this takes."""
    system = network.system
    clock = Clock(seconds)
    while True:
        answer = any_plan(
            network, needing_jobs(network), range(len(network.most)), clock.remaining, give_up, seed, cuts
        )
        if answer.jobs is None or not system.by_timetable:
            return answer._replace(infeasible=answer.infeasible and all(cut.is_proved for cut in cuts))
        broken = cuts_against(system, answer.jobs, presolved(system).longest)
        if not (new := [cut for cut in broken if cut.length > network.longest[cut.stop] and cut not in cuts]):
            return answer
        cuts += new
        if clock.passed or give_up():
            return Answer(False)

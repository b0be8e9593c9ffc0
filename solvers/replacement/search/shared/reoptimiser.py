"""Large neighbourhood search: HiGHS plans a few elements, or a few stops, of a known plan afresh, under any rows."""

import threading
from collections import deque
from collections.abc import Callable

import numpy as np

from .....core.values import Integers, Mask
from .....models.plant.stop_length import SLACK
from .....models.plant.timetable import EXACT_JOBS
from .....models.replacement.lengths import workload_lengths
from ....backends.milp import solve_milp
from ....base import Options
from ....clock import Clock
from ...bounds.relaxation import Hint
from ...length_cuts import LengthCut, chain_cuts, cuts_against
from ...network import Network
from ...submodel import Part, Submodel, arcs_of_plan, arcs_within
from ..archive import Archive
from ..progress import GainRate, gain_over
from .aiming import aim, is_turn_of_the_cheapest
from .partners import Partners

_FIRST_JOBS = 120
"""How many jobs are set free at first."""
_FEWEST_JOBS = 16
_GROWTH = 1.1
_SHRINKAGE = 0.8
_EASY = 1e8
"""A solve within this work lets the next have more jobs, and one beyond it fewer."""
_SETTINGS = {
    "mip_max_nodes": 200,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-3,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
}
_WORTH = 1e4
"""What HiGHS sees a plan as worth, so that its absolute tolerances are small beside one job."""
_WORK_PER_ITERATION = 50
"""For each row and column of the model; and `_ITERATIONS_TO_SET_UP` stands for presolve and cuts."""
_ITERATIONS_TO_SET_UP = 300
_MOST_CUTS = 1_000


class Reoptimiser:
    """Any number of threads may call `improve`, once the archive has a plan."""

    def __init__(self, network: Network, archive: Archive, partners: Partners, options: Options, clock: Clock) -> None:
        self.rounds = 0
        self.work = 0.0
        self.pace = GainRate()
        self._network = network
        self._archive = archive
        self._partners = partners
        self._clock = clock
        self._lock = threading.Lock()
        self._random = np.random.default_rng([options.seed, 1])
        self._options = options
        self._cuts: deque[LengthCut] = deque(maxlen=_MOST_CUTS)
        ways: list[Callable[[Mask, int, Hint | None], Mask]] = [self._some_elements, self._some_stops]
        self._sizes = dict.fromkeys(ways, float(_FIRST_JOBS))

    def improve(self, hint: Hint | None = None) -> None:
        network = self._network
        front, incumbents = self._archive.now
        end = 0 if is_turn_of_the_cheapest(network, self._options, self._random, hint) else None
        weights, row = aim(front, self._random, hint, end)
        start = incumbents[row]
        way = list(self._sizes)[self._random.integers(len(self._sizes))]
        free = way(start.jobs, int(self._sizes[way]), hint)
        model = Submodel(network, self._part(start.jobs, free), _WORTH * weights, self._cuts_for(start.jobs, free))
        settings = _SETTINGS | {"time_limit": self._clock.remaining}
        solved = solve_milp(model.milp, settings, model.start(start.jobs, start.variables), lambda: self._clock.halted)
        gain = 0.0
        if solved.values is not None and ((jobs := model.jobs(solved.values)) != start.jobs).any():
            gain = gain_over(front, self._archive.offer(jobs[None], start.memo))
            self._learn_cuts(jobs)
        work = (solved.iterations + _ITERATIONS_TO_SET_UP) * _WORK_PER_ITERATION * sum(model.milp.matrix.shape)
        with self._lock:
            self.rounds += 1
            self.work += work
            self.pace.note(gain, work)
            size = self._sizes[way] * (_GROWTH if solved.proved and work < _EASY else _SHRINKAGE)
            self._sizes[way] = min(max(size, _FEWEST_JOBS), 2 * len(free))

    def _learn_cuts(self, jobs: Mask) -> None:
        """A cut on many jobs says next to nothing once one of them is left out, so it is not worth a row."""
        system = self._network.system
        if system.by_timetable:
            found = cuts_against(system, jobs, workload_lengths(system, self._network.plans(jobs[None])[0]) * SLACK)
            with self._lock:
                self._cuts.extend(cut for cut in found if len(cut.jobs) <= EXACT_JOBS and cut not in self._cuts)

    def _cuts_for(self, jobs: Mask, free: Mask) -> list[LengthCut]:
        """Those whose jobs may all be done."""
        possible = (jobs | free).tolist()
        with self._lock:
            cuts = [*chain_cuts(self._network.system), *self._cuts]
        return [cut for cut in cuts if all(possible[job] for job in cut.jobs)]

    def _part(self, jobs: Mask, free: Mask) -> Part:
        network = self._network
        low = np.where(free, network.low[: len(jobs)], jobs)
        high = np.where(free, network.high[: len(jobs)], jobs)
        elements = np.bincount(network.jobs.element, free) > 0
        arcs = np.flatnonzero(elements[network.element_of_arc] & arcs_within(network, low, high))
        part = Part(elements, arcs, low, high, np.arange(len(network.most)))
        return part._replace(held=arcs_of_plan(network, jobs)) if network.has_rows_on_arcs else part

    def _related(self, first: Integers, count: int) -> Mask:
        """[element]: so many of the `first`, each followed by some of its partners."""
        taken = np.zeros(self._network.elements, dtype=bool)
        for element in first:
            partners = self._random.permutation(self._partners.of_element(element))
            taken[element] = True
            taken[partners[: count // 2]] = True
            if taken.sum() >= count:
                break
        return taken

    def _likely_first(self, jobs: Mask, among: Mask, hint: Hint | None) -> Integers:
        """The elements at random; sooner, the more of their jobs `among` are done, or differ from the hint's."""
        interest = (np.abs(hint.jobs - jobs) if hint else jobs) * among
        odds = np.bincount(self._network.jobs.element, interest) + 0.1
        return np.argsort(self._random.exponential(size=len(odds)) / odds)

    def _some_elements(self, jobs: Mask, size: int, hint: Hint | None) -> Mask:
        count = max(size * self._network.elements // len(jobs), 2)
        everywhere = np.ones(len(jobs), dtype=bool)
        return self._related(self._likely_first(jobs, everywhere, hint), count)[self._network.jobs.element]

    def _some_stops(self, jobs: Mask, size: int, hint: Hint | None) -> Mask:
        """Two or three dates in a row, for as many elements as the size allows."""
        network = self._network
        span = int(self._random.integers(2, 4))
        first = self._random.integers(max(network.system.shape[1] - span, 0) + 1)
        date = network.cell % network.system.shape[1]
        among = (first <= date) & (date < first + span)
        return among & self._related(self._likely_first(jobs, among, hint), size // span)[network.jobs.element]

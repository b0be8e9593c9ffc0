"""The search under rows or trades: many short annealing runs, whose plans feed the archive."""

import threading
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from .....core.values import Array, Integers, Mask
from .....models.replacement.description.graphs import Graphs
from ....base import Options
from ....picking import picked
from ....proof import FAR, Query
from ...bounds.relaxation import Hint
from ...network import Network
from ...scaling import scaled_rows, working_bounds
from ..archive import Archive, Incumbent, Snapshot
from ..progress import GainRate, gain_over
from .aiming import aim, is_turn_of_the_cheapest
from .annealing import Improvements, Run, Scratch, anneal
from .cooling import Stage, cooling_for
from .energy import Multipliers, Plant, State
from .partners import Partners

_FEWEST_PASSES = 8
_MOST_PASSES = 3000
_FIRST_PASSES = 100
_MORE_PASSES = 4
"""The first runs are short, so that there are plans at once; each is so many passes longer."""
_PASSES_PER_JOB = 10
_OPENING_ROUNDS = 4
"""These start from nothing, and aim at the ends of the front."""
_FIRST_MULTIPLIER = 0.5
_WORK_IN_PYTHON = 3e5

# What a run adds to the caution, by how it ends.
_AFTER_A_FIT = -0.04
_AFTER_A_MISS = 0.05
_WITH_NO_PLAN = 0.5
# What it adds to the share of a window that later runs keep free.
_AFTER_TIMETABLES_FIT = -0.003
_AFTER_TIMETABLES_OVERRUN = 0.01
_ANY_SCALES = 0.2
"""The chance that a run tries a temperature and a stiffness unlike those that have gained lately."""
_SCALES_FOR_THE_CHEAPEST = np.array([0.5, 0.25])
"""Much of the cost is the same in any plan, so for cost alone a run is cooler and its rows softer. Tuned on mills."""
_AFRESH_FOR_THE_CHEAPEST = 0.4
"""Its many turns would otherwise go to polishing one pattern of long and short stops."""
_FROM_THE_HINT = 0.6
_WITH_ITS_PRICES = 0.5
"""The chances that a run starts from the relaxation's solution, and then also from its prices of the rows."""
_WAYS = {"afresh": 0.2, "held": 0.25, "reheated": 0.25, "other length": 0.15, "rotated": 0.15}
"""How a run starts from a known plan, and how often."""
_SKIPPED = {"held": (0.1, 0.7), "reheated": (0.2, 0.8), "other length": (0.1, 0.6), "rotated": (0.1, 0.6)}
_SKIPPED_FROM_A_HINT = (0.0, 0.8)
"""The range of the share of the cooling that a run leaves out, so as not to melt the plan that it starts from."""
_THRESHOLDS = (0.3, 0.7)
"""The range of the level above which a hint's fraction of a job counts as done."""
_CLOSING = 0.2
"""The chance that the "other length" of a stop is none at all."""
_LENGTH_SHARES = (0.3, 1.0)
_CAUTION_SHARES = (0.8, 1.0)
"""Each run takes a random share of the most passes, and of the caution, so that runs differ."""
_WILD_SCALES = (-0.5, 1.5)
_USUAL_SCALES = (0.0, 0.3)
"""The mean and the spread of the logarithm of a factor on the temperature or the stiffness."""
_SCALES_KEPT = 0.95
"""A good run's factors are raised to this power, which draws them back towards 1."""
_MOST_IDLE = 0.5
_IDLE_WITH_NO_PLAN = 4
"""So many times as fast does the share that is kept free grow, while there is no plan."""
_NOISE_VALUES = 1 << 12


@dataclass(frozen=True)
class _Start:
    """What to begin with, and the share of the cooling that is skipped. A `guide` holds the lengths for a while."""

    weights: Array
    jobs: Mask
    variables: Array
    multipliers: Multipliers
    skipped: float = 0.0
    guide: Integers | None = None


def _without_shortcuts(network: Network) -> Graphs:
    """They keep their numbers, which the rows go by, but no path can afford them."""
    if not len(network.shortcuts):
        return network.graphs
    graphs = network.graphs._replace(cost=network.graphs.cost.copy(), downtime=network.graphs.downtime.copy())
    graphs.cost[network.shortcuts] = graphs.downtime[network.shortcuts] = FAR
    return graphs


class Annealer:
    """Any number of threads may call `improve`. An incumbent's memo is the multipliers at the end of its run.

    `typical` is about the cost and the downtime of a good plan, and a run may take about `most_work`.
    """

    most_threads: int | None = None

    def __init__(
        self, network: Network, archive: Archive, options: Options, typical: Array, halt: Mask, most_work: float
    ) -> None:
        self.rounds = 0
        self.work = 0.0
        self.pace = GainRate()
        self.partners = Partners.of(network)
        self._network = network
        self._archive = archive
        self._options = options
        self._halt = halt
        self._lock = threading.Lock()
        self._random = np.random.default_rng(options.seed)
        self._noise = self._random.logistic(size=_NOISE_VALUES)
        self._caution = 0.0
        self._idle_share = 0.0
        self._is_workload = np.array([origin.trade is not None for origin in network.origins], dtype=bool)
        self._good_scales = deque([np.ones(2)], maxlen=16)

        rows = scaled_rows(network.system)
        low, high = working_bounds(network)
        integer = network.integer[network.variables].copy()
        usable = network.high[: len(network.cell)] > 0
        self._plant = Plant(
            _without_shortcuts(network), network.jobs, network.stops, rows, usable, network.prices, low, high, integer
        )
        trades = network.stops.trades
        shares = np.full((len(network.stops.hourly), trades), 1 / (trades + 1))
        self._afresh = _Start(
            weights=0.5 / np.where(typical > 0, typical, 1),
            jobs=np.zeros(len(network.cell), dtype=bool),
            variables=np.clip(0.0, low, high),
            multipliers=Multipliers(np.where(rows.most > 0, _FIRST_MULTIPLIER, 0.0), shares),
        )
        # In about nanoseconds: for each arc, job, entry of a row and element.
        self._pass_work = (
            2 * len(network.graphs.head)
            + (10 + 10 * trades) * len(network.cell)
            + 10 * len(rows.row)
            + 150 * network.elements
        )
        self._most_passes = int(np.clip(most_work / self._pass_work, _FEWEST_PASSES, _MOST_PASSES))

    def improve(self, hint: Hint | None = None) -> None:
        """One run, from the relaxation's hint if there is one. Runs grow more cautious while they end infeasible."""
        known = self._archive.now
        scales = self._scales()
        if self._has_opened(known) and is_turn_of_the_cheapest(self._network, self._options, self._random, hint):
            start = self._for_the_cheapest(known)
            run = self._run(start, scales * _SCALES_FOR_THE_CHEAPEST)
        else:
            start = self._start(known, hint)
            run = self._run(start, scales)
        improvements = Improvements.blank(self._to_beat(known.front), len(start.jobs))
        plant = self._with_idle_time()
        state = State.empty(plant, start.multipliers)
        anneal(plant, self.partners, run, state, improvements, Scratch.blank(plant, state))
        plans = improvements.plans[improvements.values < np.inf]
        if len(state.variables):  # they may be dearer than they need be, or be all that breaks a row
            plans = np.vstack([plans, state.chosen])
        found = self._archive.offer(plans, state.multipliers)
        fits = len(found) or not state.broken[0]
        moves = (1 + run.stages[:, Stage._fields.index("most_moved")]).sum() / 2
        work = moves * self._pass_work + _WORK_IN_PYTHON
        with self._lock:
            self.rounds += 1
            self.work += work
            self.pace.note(gain_over(known.front, found), work)
            after_a_miss = _AFTER_A_MISS if len(known.front) else _WITH_NO_PLAN
            more_caution = _AFTER_A_FIT if fits else after_a_miss
            self._caution = np.clip(self._caution + more_caution, 0, 1)
            if len(plans) and self._is_workload.any() and self._network.system.by_timetable:
                more_idle = _AFTER_TIMETABLES_FIT if len(found) else _AFTER_TIMETABLES_OVERRUN
                more_idle *= 1 if len(known.front) else _IDLE_WITH_NO_PLAN
                self._idle_share = np.clip(self._idle_share + more_idle, 0, _MOST_IDLE)
            if (found @ start.weights).min(initial=np.inf) < (known.front @ start.weights).min(initial=np.inf):
                self._good_scales.append(scales)

    def _with_idle_time(self) -> Plant:
        """Whole jobs leave people idle, so a run fills only a part of each window with workload."""
        if not self._idle_share:
            return self._plant
        rows = self._plant.rows
        kept = 1 - self._idle_share * self._random.uniform(0, 2) * self._is_workload
        return self._plant._replace(rows=rows._replace(most=rows.most * kept))

    def _run(self, start: _Start, scales: Array) -> Run:
        random = self._random
        cooling = cooling_for(self._caution * random.uniform(*_CAUTION_SHARES))
        most = min(_FIRST_PASSES + _MORE_PASSES * self.rounds, self._most_passes, _PASSES_PER_JOB * len(start.jobs))
        passes = int(most * random.uniform(*_LENGTH_SHARES) * (1 - start.skipped))
        shares = np.linspace(start.skipped, 1, max(passes, _FEWEST_PASSES))
        return Run(
            weights=cooling.weight * start.weights,
            stages=cooling.stages(shares, len(start.jobs), scales, start.guide is not None),
            jobs=np.ascontiguousarray(start.jobs),
            variables=start.variables.clip(self._plant.low, self._plant.high),
            guide=self._network.stops.first_job[:-1].copy() if start.guide is None else start.guide,
            noise=self._noise,
            seed=int(random.integers(1 << 48)),
            halt=self._halt,
        )

    def _to_beat(self, front: Array) -> Array:
        """For a query, half of the runs keep only what betters its answer."""
        if not self._options.is_query or not len(front) or self._random.random() < 0.5:
            return front
        cost, downtime = Query.of(self._options, front).aim(0)
        return np.array([[-np.finfo(float).max, downtime], [cost, 0]])

    def _scales(self) -> Array:
        """Factors on the temperature and the stiffness: mostly like those of a run that gained something."""
        if self.rounds and self._random.random() < _ANY_SCALES:
            return np.exp(self._random.normal(*_WILD_SCALES, 2))
        good = self._good_scales[self._random.integers(len(self._good_scales))]
        return good**_SCALES_KEPT * np.exp(self._random.normal(*_USUAL_SCALES, 2))

    def _has_opened(self, known: Snapshot) -> bool:
        return len(known.front) > 0 and self.rounds >= _OPENING_ROUNDS

    def _any_way(self) -> str:
        return self._random.choice(list(_WAYS), p=list(_WAYS.values()))

    def _for_the_cheapest(self, known: Snapshot) -> _Start:
        weights, row = aim(known.front, self._random, None, 0)
        way = "afresh" if self._random.random() < _AFRESH_FOR_THE_CHEAPEST else self._any_way()
        return self._from_incumbent(weights, known.incumbents[row], way)

    def _start(self, known: Snapshot, hint: Hint | None) -> _Start:
        random = self._random
        if not len(known.front) or not self.rounds:
            return self._afresh
        end = self.rounds % 2 if self.rounds < _OPENING_ROUNDS else None
        weights, row = aim(known.front, random, hint, end)
        if hint and self._options.is_query and len(answer := picked(known.front, self._options)):
            row = answer[0]
        if hint and random.random() < _FROM_THE_HINT:
            return self._from_hint(weights, hint)
        way = self._any_way() if end is None else "afresh"
        return self._from_incumbent(weights, known.incumbents[row], way)

    def _from_hint(self, weights: Array, hint: Hint) -> _Start:
        random = self._random
        threshold = random.uniform(*_THRESHOLDS)
        variables = np.where(self._plant.integer, np.floor(hint.variables + 1 - threshold), hint.variables)
        multipliers = self._afresh.multipliers
        if random.random() < _WITH_ITS_PRICES:
            multipliers = multipliers._replace(rows=hint.row_prices / self._plant.rows.weight)
        return _Start(
            weights, hint.jobs > threshold, variables, multipliers, random.uniform(*_SKIPPED_FROM_A_HINT), hint.levels
        )

    def _from_incumbent(self, weights: Array, incumbent: Incumbent, way: str) -> _Start:
        random = self._random
        network = self._network
        multipliers = incumbent.memo if isinstance(incumbent.memo, Multipliers) else self._afresh.multipliers
        start = _Start(weights, incumbent.jobs, incumbent.variables, multipliers)
        stops = len(network.stops.hourly)
        stop = random.integers(stops)
        match way:
            case "afresh":
                return replace(self._afresh, weights=weights, multipliers=multipliers)
            case "held":
                return replace(start, skipped=random.uniform(*_SKIPPED[way]), guide=network.levels(start.jobs))
            case "reheated":
                return replace(start, skipped=random.uniform(*_SKIPPED[way]))
            case "other length":
                guide = network.levels(start.jobs)
                first, closed = network.stops.first_job[stop : stop + 2]
                nearby = np.clip(guide[stop] + random.normal(0, 1 + (closed - first) / 5), first, closed)
                guide[stop] = closed if random.random() < _CLOSING else nearby
                return replace(start, skipped=random.uniform(*_SKIPPED[way]), guide=guide)
        plan = network.plans(start.jobs[None])
        dates = plan[:, :, random.integers(plan.shape[2]) :][:, :, : random.integers(2, plan.shape[2] + 2)]
        dates[:] = np.roll(dates, random.choice([-1, 1]), axis=2)
        jobs = network.chosen(plan)[0]
        return replace(start, jobs=jobs, skipped=random.uniform(*_SKIPPED[way]), guide=network.levels(jobs))

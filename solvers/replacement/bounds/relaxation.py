"""One run of the subgradient method on a branch, and the split of the branch that its solution suggests."""

from dataclasses import dataclass

import numpy as np

from ....core.values import Array, Integers, Mask
from ....models.replacement.description.graphs import BARRED
from ...proof import FAR
from ..columns import columns_of
from ..network import Network
from ..scaling import scaled_rows, working_bounds
from .branches import WHOLE, Branch, Propagator
from .knapsacks import Knapsacks
from .subgradient import FORCING, Box, Iterate, Problem, Scratch, StepRule, ascend

_COLD_STEPS = np.geomspace(0.3, 0.005, 400)
_WARM_STEPS = np.geomspace(0.1, 0.01, 80)
"""From no multipliers, and from those of a like problem."""
_MIX_STEP = 6.0
_JOB_BASE = 0.3
"""The share of a plan's worth that the jobs' multipliers are expected to carry."""
_LOG_BASE = 3.0
_LEAST_LOG = -8.0
_MOST_TRADE_SHARE = 1e4
_MOST_TRADE_SHARE_BESIDE_KNAPSACKS = 15
"""Left free, the trades take all of a length's price before the knapsack's multipliers have grown, and keep it."""
_JOB_WEIGHT = 0.3
"""How a doubtful job's price counts beside a doubtful length's, in the choice of a split."""
_VARIABLE_WEIGHT = 1.0
_ENDLESS = 1e30
_PROJECTIONS = 6
_LEAST_TYPICAL = 0.05
"""Of the mean job's time, so that the multiplier of a job that takes none can still move."""
_WORK_PER_MULTIPLIER = 10
_CELLS_PER_WORK = 12
_FEWEST_STEPS = 10


@dataclass(frozen=True)
class Start:
    """Multipliers, and the share of the weight that is on cost. The weighted sum of the target is 1."""

    multipliers: Array
    mix: float


@dataclass(frozen=True)
class Hint:
    """Where the relaxation expects a good plan: its jobs, each stop's level, its added variables, and the weights."""

    jobs: Array
    levels: Integers
    variables: Array
    weights: Array
    row_prices: Array


@dataclass(frozen=True)
class Bound:
    """No plan of the branch has a weighted sum below `least`. `halves` are branches that cover it, if it has any."""

    least: float
    weights: Array
    start: Start | None = None
    hint: Hint | None = None
    halves: tuple[Branch, ...] = ()
    work: float = 0.0


class Relaxation:
    """`plans[plan, job]` are any good ones, to show which rows bind. A run may take about `most_work`."""

    def __init__(self, network: Network, plans: Mask, halt: Mask, most_work: float) -> None:
        self._network = network
        self._halt = halt
        self._most_work = most_work
        rows = scaled_rows(network.system)
        knapsacks = Knapsacks.of(network, plans)
        self._problem = Problem(network.graphs, network.jobs, network.stops, rows, network.prices, knapsacks)
        self._propagator = Propagator(network)
        self._working = working_bounds(network)
        self._on_variables = rows.as_matrix()[:, network.variables].tocoo()

        time = network.jobs.time
        trades = network.stops.trades
        typical = (time / time.mean()).clip(_LEAST_TYPICAL) if time.any() else np.ones(len(time))
        most_share = np.where(knapsacks.grain > 0, _MOST_TRADE_SHARE_BESIDE_KNAPSACKS, _MOST_TRADE_SHARE)
        most_logs = np.repeat(np.log(most_share / max(trades, 1)), trades)
        self._base = np.r_[_JOB_BASE * typical / len(time), np.full(len(most_logs), _LOG_BASE), rows.weight]
        is_lone = columns_of(network.system).is_lone  # their stop costs nothing, so its list could earn nothing
        self._floor = np.r_[np.zeros(len(time)), np.full(len(most_logs), _LEAST_LOG), np.zeros(len(rows.most))]
        self._ceiling = np.r_[np.where(is_lone, 0, BARRED), most_logs, np.full(len(rows.most), BARRED)]
        self._rows = slice(len(self._base) - len(rows.most), None)
        self._work = (
            len(network.graphs.head)
            + _WORK_PER_MULTIPLIER * len(self._base)
            + len(rows.row)
            + np.count_nonzero(knapsacks.sizes) * knapsacks.cells / _CELLS_PER_WORK
        )
        """Of one step, in about nanoseconds."""
        self.start_bytes = 4 * len(self._base)

    def bound(self, branch: Branch, target: Array, start: Start | None, enough: float) -> Bound:
        """Raise the bound on the weighting that best shows that no plan lies under the target."""
        scale = np.where(target < FAR, 1 / target.clip(1 / FAR), 0.0)
        mix = (start.mix if start else 0.5) if scale.all() else float(scale[0] > 0)
        if (box := self._propagator.box(branch)) is None:
            return Bound(BARRED, scale * [mix, 1 - mix])
        steps = _COLD_STEPS if branch is WHOLE else _WARM_STEPS
        stride = int(np.clip(len(steps) * self._work / self._most_work, 1, len(steps) / _FEWEST_STEPS))
        steps = steps[::stride].copy()
        mix_step = _MIX_STEP if scale.all() else 0.0
        rule = StepRule(steps, self._base, self._floor, self._ceiling, scale, mix_step, float(enough), self._halt)
        multipliers = np.zeros(len(self._base)) if start is None else start.multipliers.astype(float)
        working = self._within_working_bounds(box)
        least, found, scratch = self._ascend(working, rule, multipliers, mix)
        mix = float(found.mix[0])
        weights = scale * [mix, 1 - mix]
        if working is not box:
            feasible = self._projected(found.multipliers, weights[0], box, working)
            true_box = box._replace(low=box.low.clip(-_ENDLESS), high=box.high.clip(max=_ENDLESS))
            least = self._ascend(true_box, rule._replace(steps=steps[:1]), feasible, mix)[0]
        sizes = abs(least) + np.abs(found.multipliers).sum() + FORCING / 100 * box.low[: len(found.levels)].sum()
        least -= 1e-12 * sizes  # more than rounding can have added

        network = self._network
        hint = Hint(
            jobs=found.columns[: len(found.levels)],
            levels=network.levels(self._so_far(found.levels) >= 0.5),
            variables=found.columns[network.variables],
            weights=weights,
            row_prices=found.multipliers[self._rows],
        )
        halves = self._halves(branch, box, found, scratch, weights)
        return Bound(
            least, weights, Start(found.multipliers.astype(np.float32), mix), hint, halves, len(steps) * self._work
        )

    def _ascend(self, box: Box, rule: StepRule, multipliers: Array, mix: float) -> tuple[float, Iterate, Scratch]:
        found = Iterate(multipliers, np.array([mix]), np.zeros(len(box.low)), np.zeros(self._network.layout.lengths))
        scratch = Scratch.blank(self._problem, multipliers)
        return ascend(self._problem, box, rule, found, scratch), found, scratch

    def _within_working_bounds(self, box: Box) -> Box:
        """A variable that leaps to a far or infinite bound would swamp the slopes, so the ascent keeps it nearer."""
        own = self._network.variables
        low, high = (bounds.clip(box.low[own], box.high[own]) for bounds in self._working)
        if (low == box.low[own]).all() and (high == box.high[own]).all():
            return box
        return box._replace(low=np.r_[box.low[: own.start], low], high=np.r_[box.high[: own.start], high])

    def _projected(self, multipliers: Array, of_cost: float, box: Box, working: Box) -> Array:
        """With the rows' prices scaled down until no variable would go beyond its working bounds."""
        own = self._network.variables
        costs = of_cost * self._network.prices
        multipliers = multipliers.copy()
        prices = multipliers[self._rows]
        entries = self._on_variables
        for attempt in range(_PROJECTIONS):
            terms = entries.data * prices[entries.row]
            reduced = costs + np.bincount(entries.col, terms, len(costs))
            goes_far = np.where(reduced < 0, box.high[own] > working.high[own], box.low[own] < working.low[own])
            draws = goes_far[entries.col] & (entries.data * reduced[entries.col] > 0)
            if not draws.any():
                break
            pull = np.bincount(entries.col[draws], terms[draws], len(costs))
            kept = 1 - np.divide(reduced, pull, out=np.ones(len(costs)), where=pull != 0)
            # Variables that keep pushing each other's prices over are settled by giving those up.
            kept = kept.clip(0) * (1 - 1e-9) if attempt < _PROJECTIONS / 2 else np.zeros(len(costs))
            factors = np.ones(len(prices))
            np.minimum.at(factors, entries.row[draws], kept[entries.col[draws]])
            prices *= factors
        return multipliers

    def _so_far(self, by_job: Array) -> Array:
        """The sum over each job and the longer ones at its stop."""
        sums = np.r_[0, by_job.cumsum()]
        return sums[1:] - sums[self._network.stops.first_job[self._network.jobs.stop]]

    def _halves(self, branch: Branch, box: Box, found: Iterate, scratch: Scratch, weights: Array) -> tuple[Branch, ...]:
        """Split on the stop's length, the job or the whole variable whose price varies most among the solutions."""
        network = self._network
        by_level = self._level_scores(box, found, scratch, weights)
        by_column = self._column_scores(box, found, scratch, weights)
        if max(by_level.max(), by_column.max()) < 0:
            return ()
        if by_level.max() >= by_column.max():
            job = int(by_level.argmax())
            stop = int(network.jobs.stop[job])
            return branch.within(network.stops.first_job[stop], job + 1, 0, 0), branch.reaching(stop, job)
        column = int(by_column.argmax())
        below = np.clip(np.floor(found.columns[column]), box.low[column], box.high[column] - 1)
        return branch.within(column, column + 1, -np.inf, below), branch.within(column, column + 1, below + 1, np.inf)

    def _level_scores(self, box: Box, found: Iterate, scratch: Scratch, weights: Array) -> Array:
        """[job]: the covariance of what a stop's list pays with its having this level or a longer; or -1."""
        jobs = self._network.jobs
        stops = self._network.stops
        layout = self._network.layout
        rate = weights[0] * stops.hourly + weights[1] + scratch.reduced[layout.lengths : layout.used]
        setup = weights[0] * stops.setup + scratch.reduced[layout.used : layout.variables]
        paid = found.levels * (abs(rate * scratch.list_share)[jobs.stop] * jobs.time + abs(setup)[jobs.stop])
        in_all = np.add.reduceat(paid, stops.first_job[:-1])[jobs.stop]
        scores = (self._so_far(paid) - self._so_far(found.levels) * in_all).clip(0)
        number = np.arange(len(paid))
        last_of_its_time = (np.diff(jobs.time, append=-1) != 0) | (number + 1 == stops.first_job[1:][jobs.stop])
        open_question = (number >= box.first[jobs.stop]) & (number < box.shortest[jobs.stop])
        return np.where(open_question & last_of_its_time, scores, -1)

    def _column_scores(self, box: Box, found: Iterate, scratch: Scratch, weights: Array) -> Array:
        """[column]: a job's or a whole variable's price, times how far it is from whole; or -1."""
        network = self._network
        jobs = network.jobs
        count = len(jobs.time)
        for_trade = scratch.rates[jobs.stop, jobs.trade] * jobs.load
        prices = np.full(len(box.low), -1.0)
        prices[:count] = (
            scratch.multipliers[:count] + abs(scratch.reduced[:count]) + for_trade + self._base[:count] * 1e-3
        )
        prices[:count] *= _JOB_WEIGHT
        if len(network.prices):
            entries = self._on_variables
            terms = scratch.multipliers[self._rows][entries.row] * entries.data
            for_rows = np.bincount(entries.col, abs(terms), len(network.prices))
            prices[network.variables] = _VARIABLE_WEIGHT * (abs(weights[0] * network.prices) + for_rows) / 2
        fraction = found.columns % 1
        splits = network.integer & (box.low < box.high) & (prices >= 0)
        return np.where(splits, fraction * (1 - fraction) * prices, -1)

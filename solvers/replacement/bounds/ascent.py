"""One run of the subgradient method on a branch, and the split of the branch that its solution suggests."""

from dataclasses import dataclass

import numpy as np

from ....core.values import Array
from ....models.replacement.system import SLACK, Mask
from ...proof import FAR
from ..network import BARRED, Integers, Network
from .knapsacks import FORBIDDEN, FORCED, FREE, Knapsacks
from .relaxation import Ascent, Branch, Duals, Problem, Scratch, ascend

_MIX_STEP = 6.0
_COLD, _WARM = np.geomspace(0.3, 0.005, 400), np.geomspace(0.1, 0.01, 80)
"""The steps from no multipliers, and from those of a like problem."""
_JOB_WEIGHT = 0.3
"""How a doubtful job's price counts beside a doubtful length's, in the choice of a split."""


@dataclass(frozen=True)
class Start:
    """Multipliers, and the share of the weight that is on cost. The weighted sum of the target is 1."""

    multipliers: Array
    mix: float


@dataclass(frozen=True)
class Hint:
    """Where the relaxation expects a good plan: its jobs[element, stop], each stop's longest job, and the weights."""

    jobs: Array
    levels: Integers
    weights: Array


@dataclass(frozen=True)
class Bound:
    """No plan of the branch has a weighted sum below `least`. `halves` are branches that cover it, if it has any."""

    least: float
    start: Start
    hint: Hint
    halves: tuple[Branch, ...]
    work: float


class Relaxation:
    def __init__(self, network: Network, arcs: Array, plans: Mask, halt: Mask, most_work: float) -> None:
        """`arcs` are the network's by element. `plans` are any good ones, to show which limits bind."""
        (elements, stops, rows), self._halt, self._most_work = network.amounts.shape, halt, most_work
        amounts, trades = np.ascontiguousarray(network.amounts.transpose(2, 1, 0)), network.trades
        self._problem = Problem(arcs, network.hourly, network.setup, amounts, network.capacity, trades, network.pooled)
        self._knapsacks = knapsacks = Knapsacks.of(network, plans)
        typical = (network.time / network.time.mean()).clip(0.05) if network.time.any() else np.ones(elements)
        self._base = np.r_[0.3 * typical / elements / stops, np.where(np.arange(rows) < trades, 3, 1 / stops)]
        # Left free, the trades take all of a length's price before the knapsack's multipliers have grown, and keep it.
        self._most_log = np.log(np.where(knapsacks.grain > 0, 15, 1e4) / max(trades, 1))
        self._work = (
            elements * (stops * (stops / 3 + 12 + rows) + 20) + np.count_nonzero(knapsacks.sizes) * knapsacks.cells / 10
        )
        self.whole = Branch(np.zeros(stops, np.int64), np.full(stops, elements), np.zeros((stops, elements), np.int8))

    def bound(self, branch: Branch, target: Array, start: Start | None, enough: float) -> Bound:
        """Raise the bound on the weighting that best shows that no plan lies under the target."""
        rows, stops, elements = self._problem.amounts.shape
        scale = np.where(target < FAR, 1 / target.clip(1 / FAR), 0.0)
        best = np.zeros((stops, elements + rows)) if start is None else start.multipliers.astype(float)
        mix = np.array([start.mix if start else 0.5, _MIX_STEP] if scale.all() else [float(scale[0] > 0), 0.0])
        steps = _COLD if branch is self.whole else _WARM
        steps = steps[:: int(np.clip(len(steps) * self._work / self._most_work, 1, len(steps) / 10))].copy()
        jobs, levels = np.zeros((stops, elements)), np.zeros((stops, elements + 1))
        ascent = Ascent(mix, scale, self._base, self._most_log, steps, enough, self._halt, best, jobs, levels)
        duals = Duals(best.copy(), np.empty(best.shape), np.empty((stops, rows + 1)))
        least = ascend(
            self._problem, self._knapsacks, branch, ascent, duals, Scratch.blank(self._knapsacks, elements + rows)
        )
        least -= 1e-12 * (abs(least) + np.abs(best).sum())  # more than rounding can have added
        least = BARRED if self._overloaded(branch) else least
        weights = scale * [mix[0], 1 - mix[0]]
        hint = Hint(jobs.T, (levels.cumsum(axis=1) >= 0.5).argmax(axis=1), weights)
        halves = self._halves(branch, ascent, weights, duals)
        return Bound(least, Start(best.astype(np.float32), mix[0]), hint, halves, len(steps) * self._work)

    def _overloaded(self, branch: Branch) -> bool:
        """Whether the forced jobs alone break a limit. A slight overload would take very many steps to price."""
        problem = self._problem
        used = (problem.amounts * (branch.fixed == FORCED)).sum(axis=2)
        most = np.where(np.arange(len(used)) == problem.pooled, used.sum(axis=1), used.max(axis=1))
        return bool((most > problem.capacity * SLACK**2).any())

    def _halves(self, branch: Branch, mean: Ascent, weights: Array, duals: Duals) -> tuple[Branch, ...]:
        """Split on the stop's length, or the job, whose price varies most among the relaxation's solutions."""
        problem, time, elements = self._problem, self._knapsacks.time, branch.fixed.shape[1]
        rate = (weights[0] * problem.hourly + weights[1]) * duals.rates[:, -1]
        paid = mean.levels[:, :-1] * (np.outer(rate, time) + weights[0] * problem.setup[:, None])
        longer, index = mean.levels[:, :-1].cumsum(axis=1), np.arange(elements)
        by_level = paid.cumsum(axis=1) - longer * paid.sum(axis=1, keepdims=True)
        possible = (index >= branch.longest[:, None]) & (index < branch.shortest[:, None])
        by_level[~possible | (np.diff(time, append=-1) == 0)] = -1
        price = duals.multipliers[:, :elements] + np.einsum("sr,rse->se", duals.rates[:, :-1], problem.amounts)
        by_job = _JOB_WEIGHT * mean.jobs * (1 - mean.jobs) * (price + self._base[:elements] * 1e-3)
        by_job[(branch.fixed != FREE) | (index < branch.longest[:, None])] = -1
        on_job = by_job.max() > by_level.max()
        scores = by_job if on_job else by_level
        stop, element = np.unravel_index(scores.argmax(), scores.shape)
        if scores[stop, element] == -1:
            return ()
        longest, shortest = branch.longest.copy(), branch.shortest.copy()
        longest[stop], shortest[stop] = element + 1, min(shortest[stop], element)
        if not on_job:
            return branch._replace(longest=longest), branch._replace(shortest=shortest)
        without, with_it = branch.fixed.copy(), branch.fixed.copy()
        without[stop, element], with_it[stop, element] = FORBIDDEN, FORCED
        return branch._replace(fixed=without), branch._replace(fixed=with_it, shortest=shortest)

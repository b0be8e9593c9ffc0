"""Annealing finds the plans. HiGHS replans parts of them; and while there is none, looks for one or for a conflict."""

import numpy as np

from .....models.replacement import evaluator
from .....models.replacement.system import System
from ....base import Options
from ....clock import Clock
from ...bounds.relaxation import Hint
from ...feasibility import fits_in, whole_plan
from ..loop import WORK_PER_SECOND, Task
from ..progress import GainRate, Stall
from ..session import GRACE_SECONDS, Session
from .annealer import Annealer
from .polisher import Polisher
from .reoptimiser import Reoptimiser

_MOST_POINTS = 2_000
_GAP_GAIN = 0.05
"""The bounds are worth more time while they still narrow the gap by this share."""
_BOUNDS_SHARE = 0.5
_BOUNDS_SHARE_ONCE_SETTLED = 4.0
"""On the `crew` benchmarks, the gap is mostly narrowed by more plans, for as long as any are found."""
_LEAST_SHARE = 0.05
_MOST_SHARE = 4.0
"""Between these, the share of HiGHS, or of the polisher, is its rate of gain over that of annealing."""
_ROUNDS_BEFORE_HIGHS = 2
_WIDE_GAP = 0.05
_POLISHER_SHARE_IF_WIDE = 4.0
"""By timetable, a wide gap means that the workloads say little of the lengths, and they are all that the others see."""


class SharedSession(Session):
    search: Annealer

    def __init__(self, system: System, options: Options, clock: Clock) -> None:
        super().__init__(system, options, clock, _MOST_POINTS)
        plain = self.network.plans(self._plain_plans)
        typical = np.abs(evaluator.objectives(system, plain)).min(axis=0)
        self.search = Annealer(self.network, self.archive, options, typical, clock.halt, self._most_work)
        self._reoptimiser = Reoptimiser(self.network, self.archive, self.search.partners, options, clock)
        self._polisher = Polisher(self.network, self.archive, options) if system.by_timetable else None
        self._gap_stall = Stall(_GAP_GAIN)
        self._attempts = 0
        self._fits_highs = fits_in(self.network, options.memory_limit / 2)

    def _own_tasks(self) -> list[Task]:
        polisher = self._polisher
        return [
            Task(self._reoptimise, lambda: self._share_by_gain(self._reoptimiser.pace), lambda: self._reoptimiser.work),
            Task(self._ask_highs, self._may_ask_highs, lambda: (2**self._attempts - 1) * WORK_PER_SECOND, 1),
            *([Task(self._polish, self._polisher_share, lambda: polisher.work, 1)] if polisher else []),
        ]

    def _polisher_share(self) -> float:
        assert self._polisher
        share = self._share_by_gain(self._polisher.pace)
        return _POLISHER_SHARE_IF_WIDE if share and self.tree and self.tree.gap > _WIDE_GAP else share

    def _polish(self) -> None:
        assert self._polisher
        self._polisher.improve()
        self._aim()

    def _bounds_share(self) -> float:
        return _BOUNDS_SHARE_ONCE_SETTLED if self._plans_stall.stalled else _BOUNDS_SHARE

    def _plans_settled(self) -> bool:
        return self._plans_stall.stalled and (len(self.front) > 0 or not self._fits_highs)

    def _bounds_settled(self) -> bool:
        return self._gap_stall.stalled

    def _bound(self) -> Hint | None:
        assert self.tree
        if hint := super()._bound():  # deep in the tree it is often a better plan
            self.archive.offer(hint.jobs[None] > 0.5)
            self._aim()
        self._gap_stall.note(self.tree.visits, self.tree.gap)
        return hint

    def _is_time_for_highs(self) -> bool:
        return not self._compiler and self.search.rounds >= _ROUNDS_BEFORE_HIGHS

    def _share_by_gain(self, pace: GainRate) -> float:
        if not (len(self.front) and self._is_time_for_highs()):
            return 0.0
        lead = pace.rate / max(self.search.pace.rate, 1e-300)
        return min(max(lead, _LEAST_SHARE), _MOST_SHARE)

    def _reoptimise(self) -> None:
        self._reoptimiser.improve(self._hint() if self._reoptimiser.rounds % 2 else None)
        self._aim()

    def _may_ask_highs(self) -> bool:
        return not len(self.front) and self._fits_highs and self._is_time_for_highs()

    def _ask_highs(self) -> None:
        """For any plan, or a proof that there is none. Each attempt may take twice as long as the last."""
        answer = whole_plan(
            self.network,
            self.cuts,
            seconds=min(2.0**self._attempts, self.clock.remaining + GRACE_SECONDS),
            give_up=lambda: self.clock.halted or len(self.front) > 0,
            seed=self._attempts,
        )
        self._attempts += 1
        if answer.jobs is not None:
            self.archive.offer(answer.jobs[None])
        self.is_infeasible = answer.infeasible and not len(self.front)

"""`search` for elements that share a crew or a budget."""

import numpy as np

from ....core.values import Array
from ....models.replacement.system import Mask, System
from ...base import Options
from ..bounds.ascent import Relaxation
from ..feasibility import Covering
from ..network import pareto_plans
from .annealer import Annealer
from .session import Session, Stall

_FINE = 1e-4
"""Unless a gap is asked for, no narrower one is worth waiting for."""


class SharedSession(Session[Annealer]):
    """While annealing has no plan, HiGHS looks for one too, or proves that there is none: then `collide` is set."""

    def __init__(self, system: System, options: Options, started: float) -> None:
        super().__init__(system, options, started)
        capacity = int(np.clip(self.most_points / 4, 50, 2_000))
        self.search = Annealer(system, self.network, options, capacity, self.halt, self.most_work)
        self.collide, self._gap_stall = False, Stall(0.05)
        self._covering: Covering | None = None
        self._attempts, self._attempting, self._too_large = 0, False, False

    def plans(self) -> tuple[Array, Mask]:
        return pareto_plans(self.system, self.search.plans())

    def offer(self, plans: Mask) -> None:
        self.search.offer(plans)
        self._aim()

    def _relaxation(self) -> Relaxation:
        plans = self.search.plans()[:, self.network.order]
        return Relaxation(self.network, self.network.arcs_by_element(), plans, self.halt, self.most_work)

    def _turn(self) -> bool:
        if not len(self.front):
            return self._ask_highs() or self._improve()
        behind = not self.tree or self.tree.work < self.search.work * (4 if self.plans_stall.stalled else 1)
        if not (behind and (hint := self._bound()) and self.tree):
            return self._improve()
        self.offer(self.network.in_file_order(hint.jobs[None] > 0.5))  # deep in the tree it is often a better plan
        self._gap_stall.note(self.tree.visits, self.tree.gap)
        return True

    def _finished(self) -> bool:
        if not self.tree:
            return self.collide or (self._too_large and self.plans_stall.stalled)
        settled = self.options.gap is None and (self.tree.gap <= _FINE or self._gap_stall.stalled)
        return self.plans_stall.stalled and (settled or self.tree.exhausted)

    def _ask_highs(self) -> bool:
        """Each attempt may take twice as long as the last, and waits until annealing has done a like amount of work."""
        with self.lock:
            seconds = 2.0**self._attempts
            if self._attempting or self._too_large or self.search.rounds < 2 or self.search.work < (seconds - 1) * 1e9:
                return False
            self._attempts, self._attempting = self._attempts + 1, True
        covering = self._covering = self._covering or Covering(self.system)
        self._too_large = not covering.fits_in(self.options.memory_limit / 2)
        if not self._too_large:
            self.collide, plan = covering.solve(
                covering.needy,
                covering.rooms,
                min(seconds, self.remaining),
                lambda: bool(self.halt[0] or len(self.front)),
                self._attempts,
            )
            if plan is not None:
                self.offer(plan[None])
        self._attempting = False
        return True

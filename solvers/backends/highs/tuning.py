"""Choosing between HiGHS's default settings and lean ones, by what the first solves of a front show."""

import itertools
import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from ...pareto.problem import Ending
from ...pareto.subproblems.repair import Answer

# Where trees are small, heuristics, restarts and a cut pool cost more than they save. A hard model needs them.
LEAN = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
}
# A solve that may be cut off must have a solution by then, so it gets the heuristics back, and two more that round.
SEEKING = {key: value for key, value in LEAN.items() if "heuristic" not in key} | {
    "mip_heuristic_run_zi_round": True,
    "mip_heuristic_run_shifting": True,
}
_RACES = (0, 6, 24, 96, 384, 1536)
"""The solves that are run both ways."""
_PATIENCE = 4
_LEAST_SECONDS = 1.0

Run = Callable[[Mapping[str, Any], float], Answer]
"""Solves one subproblem with the given settings, for at most so many seconds."""


class Tuning:
    """Uses whichever settings took less CPU time on the subproblems that both have solved.

    A lean solve may take only a few times as long as the slowest default one, and is then done again by default.
    """

    def __init__(self) -> None:
        self._count = itertools.count()
        self._lean_lead = self._slowest = 0.0

    def solve(self, run: Run) -> Answer:
        race = next(self._count) in _RACES
        if not race and self._lean_lead < 0:
            return self._by_default(run)[0]
        if race:
            default, default_seconds = self._by_default(run)
            if default.ending is Ending.CUT_OFF:
                return default
        allowed = 1.5 * default_seconds + 0.05 if race else max(_PATIENCE * self._slowest, _LEAST_SECONDS)
        lean, lean_seconds = _timed(run, LEAN, allowed)
        if not race:
            if lean.ending not in (Ending.CUT_OFF, Ending.FAILED):
                return lean
            default, default_seconds = self._by_default(run)
        if lean.ending is Ending.CUT_OFF:
            lean_seconds = max(lean_seconds, default_seconds)
        self._lean_lead += default_seconds - lean_seconds
        return lean if default.values is None and default.ending is lean.ending else default

    def _by_default(self, run: Run) -> tuple[Answer, float]:
        answer, seconds = _timed(run, {}, math.inf)
        self._slowest = max(self._slowest, seconds)
        return answer, seconds


def _timed(run: Run, settings: Mapping[str, Any], seconds: float) -> tuple[Answer, float]:
    started = time.thread_time()
    return run(settings, seconds), time.thread_time() - started

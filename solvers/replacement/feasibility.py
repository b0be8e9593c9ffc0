"""Whether any plan fits the shared limits: a covering model of the jobs alone, given straight to HiGHS.

An element's life limit asks for a job within each of some runs of stops. Such rows are as tight as its paths are, and
far fewer than their arcs.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ...models.replacement import evaluator
from ...models.replacement.system import SLACK, Plan, System
from ..backends.native import deferred_interrupt
from .limits import SharedLimit, shared_amounts

_BYTES_PER_ENTRY = 400
_SETTINGS = {"output_flag": False, "threads": 1, "mip_feasibility_tolerance": 1e-8}


class Room(NamedTuple):
    """A limit at one stop, or a pooled one."""

    limit: SharedLimit
    stop: int


class Answer(NamedTuple):
    """Whether it is proved that nothing fits; or else a plan that fits the whole system, if one was found."""

    collide: bool
    plan: Plan | None = None


class Covering:
    """`needy` are the rows of the elements that must be replaced at some time, and `rooms` the limits in force."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.needy: list[int] = np.flatnonzero(system.required.any(axis=1) | system.overage.any(axis=(1, 2))).tolist()
        self.rooms = [
            Room(limit, stop)
            for limit in shared_amounts(system)
            for stop in np.flatnonzero(np.isfinite(limit.most)).tolist()
        ]
        self._usable = ~(system.forbidden | system.too_long)
        self._runs = system.follows[1:] & ~system.overage[:, 1:] & system.overage[:, :1]
        """[element, stop, period]: whether a job at the stop saves the element from passing its limit then."""

    def fits_in(self, gigabytes: float) -> bool:
        entries = np.count_nonzero(self._runs) + len(self.needy) * len(self.rooms)
        return bool(entries * _BYTES_PER_ENTRY <= gigabytes * 2**30)

    def solve(
        self,
        rows: Sequence[int],
        rooms: Sequence[Room],
        seconds: float,
        give_up: Callable[[], bool] = bool,
        seed: int = 0,
    ) -> Answer:
        """Look for jobs that meet the needs of these elements within these limits."""
        system, plan = self._system, np.zeros(self._system.shape, dtype=bool)
        if rows:
            highs = self._model(list(rows), rooms)
            for key, value in (_SETTINGS | {"time_limit": seconds, "random_seed": seed}).items():
                highs.setOptionValue(key, value)
            with deferred_interrupt() as pressed:
                highs.cbMipInterrupt += lambda event: event.interrupt(pressed.is_set() or give_up())
                # HiGHS keeps one pool of threads between solves, and refuses a solve that asks for another size.
                highspy.Highs.resetGlobalScheduler(True)
                highs.run()
                highspy.Highs.resetGlobalScheduler(True)
            if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                return Answer(highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)
            plan[list(rows)] = np.reshape(highs.getSolution().col_value, (len(rows), -1)) > 0.5
        return Answer(False, None if evaluator.excess(system, plan[None])[0] else plan)

    def _model(self, rows: list[int], rooms: Sequence[Room]) -> highspy.Highs:
        system, stops = self._system, self._system.shape[1]
        needs = sparse.block_diag([sparse.csr_array(self._runs[row].T[system.overage[row, 0]]) for row in rows])
        blocks, shares = [needs], {limit: limit.shares()[rows] for limit in {room.limit for room in rooms}}
        for limit, stop in rooms:
            blocks.append(
                sparse.csr_array((shares[limit] * (limit.pooled | (np.arange(stops) == stop))).reshape(1, -1))
            )
        matrix, columns = sparse.csr_array(sparse.vstack(blocks), dtype=float), len(rows) * stops
        least = np.r_[np.ones(needs.shape[0]), np.full(len(rooms), -np.inf)]
        most = np.r_[np.full(needs.shape[0], np.inf), np.full(len(rooms), SLACK)]
        highs = highspy.Highs()
        highs.silent()
        highs.addVars(columns, system.required[rows].ravel().astype(float), self._usable[rows].ravel().astype(float))
        highs.changeColsIntegrality(columns, np.arange(columns), np.full(columns, highspy.HighsVarType.kInteger))
        highs.addRows(len(least), least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        return highs

"""HiGHS on a linear Pyomo model, which is turned into a matrix once for a whole front."""

import math
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.interrupts import deferred_interrupt
from ....core.values import Array
from ...clock import Clock
from ...pareto.problem import Attempt, Ending, Solution, Vector
from ...pareto.subproblems.program import Program
from ...pareto.subproblems.repair import Answer, Branch, Repair
from .matrix import Matrix
from .starts import Starts
from .tuning import LEAN, SEEKING, Tuning

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: Ending.SOLVED,
    _STATUS.kInfeasible: Ending.INFEASIBLE,
    _STATUS.kUnbounded: Ending.UNBOUNDED,
    _STATUS.kUnboundedOrInfeasible: Ending.UNBOUNDED,
    _STATUS.kTimeLimit: Ending.CUT_OFF,
    _STATUS.kInterrupt: Ending.CUT_OFF,
}
_EXACT = {
    "log_to_console": False,
    "threads": 1,  # a front gains more by solving several subproblems at once
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-8,
}
_SECOND_OPINION = {"presolve": "off"}
_GRAVE = ("violation", "infeasibilit", "ignored", "declared infeasible")
"""Words of the warnings after which HiGHS may have pruned the optimum, or solved another model."""
_BRIEF = 1.0
"""A solve limited to so many seconds is not watched for Ctrl-C, which would cost a call to Python at each node."""


class HighsProblem:
    """A `pareto.problem.Problem` that several threads may solve at once. The model is left as it is."""

    may_tie = True
    precision = 2e-7
    """With a cap a hair below a plan, HiGHS can take that plan, prune by it, reject it, and so miss the optimum. At
    a step of 1e-8 about one solve in a hundred did so on random systems, and from 1e-7 on none."""

    def __init__(
        self,
        model: PyomoComponent,
        objectives: Iterable[Any] | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        without_constants: bool = False,
        lean: bool = False,
    ) -> None:
        """`lean` says that the lean settings are known to suit the model, so that they need no trial."""
        self.program = program = Program(model, objectives, without_constants)
        self.objectives = program.goals
        self.variables = program.variables
        self.discrete = program.discrete
        self._matrix = Matrix(program)
        self._options = {**_EXACT, **(options or {})}
        self.scales = program.scales
        self.offsets = program.offsets
        self.proves = self._options["mip_rel_gap"] == self._options["mip_abs_gap"] == 0
        self.stop = threading.Event()
        """Set it to cut off the solves that are running in other threads."""
        self._repair = Repair(program, self.precision)
        self._starts = Starts(program)
        self._settings = LEAN if lean else {}
        chosen = lean or LEAN.keys() & self._options.keys()
        self._tuning = Tuning() if program.integer.any() and not chosen else None

    @contextmanager
    def seeking_solutions(self) -> Iterator[None]:
        """For solves that are likely to be cut off."""
        before = self._settings, self._tuning
        self._settings = SEEKING
        self._tuning = None
        try:
            yield
        finally:
            self._settings, self._tuning = before

    def rescale(self, ends: Sequence[Solution]) -> bool:
        if not self.program.shrink_units(ends):
            return False
        self._matrix = Matrix(self.program)
        self.scales = self.program.scales
        return True

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        known = self._starts.best(weights, caps) if self.discrete else None
        # A start would hide it if HiGHS wrongly found nothing, as it may where coefficients lie far apart.
        start = None if self.program.wide_row else known
        attempt = self._repair.minimise(partial(self._answer, weights, caps, start, clock, {}), weights, caps)
        if self.discrete and attempt.ending is not Ending.CUT_OFF and (self.program.wide_row or attempt.doubt):
            again = partial(self._answer, weights, caps, None, clock, _SECOND_OPINION)
            attempt = self._better(attempt, self._repair.minimise(again, weights, caps), weights)
        if attempt.solution and self.discrete:
            self._starts.add(attempt.solution.values)
        return replace(attempt, doubt=self._matrix.doubt or attempt.doubt)

    def _better(self, first: Attempt, second: Attempt, weights: Vector) -> Attempt:
        """The better of two attempts at one subproblem. It is proved if either of them ended in a proof."""
        value = np.dot(weights, second.solution.objectives) if second.solution else math.inf
        best = first if self._repair.reaches(first.solution, value, weights) else second
        if second.ending is Ending.CUT_OFF:
            return replace(second, solution=best.solution)
        if best.ending is Ending.FAILED:
            return first
        proved = any(not each.doubt and each.ending is best.ending for each in (first, second))
        return replace(best, doubt="") if proved else best

    def _answer(
        self,
        weights: Vector,
        caps: Vector,
        start: Array | None,
        clock: Clock,
        special: Mapping[str, Any],
        branch: Branch,
    ) -> Answer:
        def run(settings: Mapping[str, Any], seconds: float) -> Answer:
            highs = self._configured({**settings, **special})
            taken = self._matrix.load(highs, weights, caps, branch)
            if start is not None and not branch:
                self._matrix.suggest(highs, start)
            answer = self._run(highs, min(seconds, clock.remaining))
            if answer.ending is Ending.CUT_OFF and self.program.integer.any() and not self.program.wide_row:
                scaled = highs.getInfo().mip_dual_bound * self._matrix.cost_unit(weights)
                answer = replace(answer, bound=scaled + float(np.dot(weights, self.program.constants)))
            if answer.ending is Ending.SOLVED and not self.discrete and weights[0] and math.isfinite(caps[1]):
                answer = replace(answer, rate=self._rate(highs, weights, caps))
            return answer if taken else replace(answer, doubt="HiGHS changed the model's rows as it took them.")

        answer = self._tuning.solve(run) if self._tuning else run(self._settings, math.inf)
        if answer.ending is Ending.UNBOUNDED and any(weights):  # or infeasible: HiGHS does not always know which
            feasible = self._answer((0.0,) * len(weights), caps, None, clock, special, branch)
            return answer if feasible.ending is Ending.SOLVED else feasible
        return answer

    def _rate(self, highs: highspy.Highs, weights: Vector, caps: Vector) -> float:
        dual = highs.getSolution().row_dual[len(self.program.sides) + math.isfinite(caps[0])]
        return (weights[1] - dual * self._matrix.cost_unit(weights) / self._matrix.cap_unit(1, caps[1])) / weights[0]

    def _configured(self, settings: Mapping[str, Any]) -> highspy.Highs:
        highs = highspy.Highs()
        for key, value in self._options.items():
            if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
                raise InputError(f'HiGHS has no option "{key}" that takes {value!r}')
        for key, value in settings.items():
            if key not in self._options:
                highs.setOptionValue(key, value)  # an older release may lack one, and is then only slower
        return highs

    def _run(self, highs: highspy.Highs, seconds: float) -> Answer:
        warnings: list[str] = []

        def heed(event: Any) -> None:
            is_grave = any(word in event.message for word in _GRAVE)
            if is_grave and event.message.startswith(("WARNING", "ERROR")):  # foreign
                warnings.append(
                    f"HiGHS warned, so it may have missed a solution: {' '.join(event.message.split()[1:])}"
                )

        highs.cbLogging += heed
        highs.setOptionValue("time_limit", 0.0 if self.stop.is_set() else seconds)
        with deferred_interrupt() as pressed:
            if seconds > _BRIEF:
                highs.cbMipInterrupt += lambda event: event.interrupt(pressed.is_set() or self.stop.is_set())
            # HiGHS keeps one pool of threads between solves, and refuses a solve that asks for another size.
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()
            highspy.Highs.resetGlobalScheduler(True)
        status = highs.getModelStatus()
        values = None
        ending = _ENDINGS.get(status, Ending.FAILED)
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if ending is Ending.SOLVED or (ending is Ending.CUT_OFF and found):
            values = np.array(highs.getSolution().col_value) * self.program.units
        message = f"HiGHS ended with: {highs.modelStatusToString(status)}"
        return Answer(ending, values, message, doubt=warnings[0] if warnings else "")

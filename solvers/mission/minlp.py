"""The MINLP, solved as it stands: by SCIP, which proves each point, or by Bonmin, which does not."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...models.customising import customised
from ...models.mission import evaluator
from ...models.mission.formulations import minlp
from ...models.mission.formulations.table import editable_minlp
from ...models.mission.instance import Mission
from ...models.mission.system import Plan, System
from ..backends.bonmin import BonminBackend
from ..backends.scip import ScipBackend, require_scip
from ..base import Options, Outcome
from ..clock import Clock
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .plans import MissionProblem
from .timetables import with_cuts
from .tracing import outcome

_BLUR = 1e-6
"""The MINLP's variables are chances, so a solver's absolute tolerances blur them, however near to 0 or 1."""
_ROUNDING = 1e-14
_BLURRED = (
    f"Some actions change the reliability by less than the {_BLUR:g} that the MINLP's solver tells apart, so points "
    'may be missing or dominated. `solver="highs"` works with logarithms, and keeps them apart.'
)


@takes("method", "solver_options", "customise")
def solve_scip(instance: Mission, options: Options) -> Outcome:
    require_scip()
    return _solve(instance, options, ScipBackend)


@takes("method", "solver_options", "customise")
def solve_bonmin(instance: Mission, options: Options) -> Outcome:
    return _solve(instance, options, BonminBackend)


def _solve(instance: Mission, options: Options, backend: type[ScipBackend | BonminBackend]) -> Outcome:
    system = instance.system
    clock = Clock(options.time_limit)
    options.progress("building the model", None)
    model = (
        customised(editable_minlp(instance), instance, options.customise) if options.customise else minlp.build(system)
    )
    tied = partial(backend, options=options.solver_options)
    problem = with_cuts(system, model, lambda model: ParametricProblem(model, tied, [model.cost, model.reliability]))
    found = outcome(system, MissionProblem(system, model, problem, "reliability"), None, options, clock)
    if found.status == "optimal" and _least_gain(system, found.plans) < _BLUR:
        return replace(found, status="heuristic", complete=False, details={}, warnings=(*found.warnings, _BLURRED))
    return found


def _least_gain(system: System, plans: Sequence[Plan]) -> float:
    """The least rise in reliability that another allowed action on one element brings to any of the plans.

    The solver may have been blind to a whole end of the front, so the best and the worst working plan are tried too.
    """
    risks = np.where(system.allowed & np.isfinite(system.risk), system.risk, np.nan)
    extremes = np.nan_to_num(risks, nan=np.inf).argmin(axis=1), np.nan_to_num(risks, nan=-1).argmax(axis=1)
    rows, choices = np.nonzero(system.allowed)
    least = np.inf
    for plan in (*plans, *extremes):
        others = np.tile(plan, (len(rows) + 1, 1))
        others[np.arange(len(rows)), rows] = choices
        reliability = np.exp(-evaluator.objectives(system, others)[:, 1])
        gains = reliability - reliability[-1] * (1 + _ROUNDING)
        least = gains[gains > 0].min(initial=least)
    return float(least)

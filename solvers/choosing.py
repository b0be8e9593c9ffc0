"""What the `auto` solvers of the kinds with a MILP share: saying what they chose, and the choice under `customise`."""

from dataclasses import replace
from importlib.util import find_spec

from ..models.base import Instance
from .base import Options, Outcome
from .registry import delegate


def solve_by(solver: str, reason: str, instance: Instance, options: Options) -> Outcome:
    outcome = delegate(solver, instance, options)
    return replace(outcome, notes=(f"auto chose {solver}: {reason}.", *outcome.notes))


def nonlinear_solver() -> str:
    return "scip" if find_spec("pyscipopt") else "bonmin"

"""What the `auto` solvers of the kinds with a MILP share: saying what they chose, and the choice under `customise`."""

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec

from ..core.errors import NotLinearError
from ..models.base import Instance, InstanceT
from .base import Options, Outcome
from .registry import delegate


def solve_by(solver: str, reason: str, instance: Instance, options: Options) -> Outcome:
    outcome = delegate(solver, instance, options)
    return replace(outcome, notes=(f"auto chose {solver}: {reason}.", *outcome.notes))


def solve_customised_milp(
    instance: InstanceT, options: Options, by: Callable[[str, str, InstanceT, Options], Outcome] = solve_by
) -> Outcome:
    """By HiGHS, unless an added constraint turns out not to be linear."""
    try:
        return by("highs", "it sees the added constraints", instance, options)
    except NotLinearError:
        nonlinear = "scip" if find_spec("pyscipopt") else "bonmin"
        return by(nonlinear, "an added constraint is not linear", instance, options)

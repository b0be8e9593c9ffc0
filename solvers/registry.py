"""The table of solvers. Each is imported only when it is asked for."""

from collections.abc import Callable, Iterable
from functools import partial
from pkgutil import resolve_name

from ..core.errors import InputError, SolverError, UnsuitableSolverError, suggestion
from ..models.base import Instance
from ..models.kinds import instance_type
from .base import Options, Outcome, Solver
from .declarations import Declaration, declaration_of, run_declared

PYOMO_PREFIX = "pyomo:"

# The entry PYOMO_PREFIX serves every "pyomo:NAME", and takes NAME as its argument `solver`.
SOLVERS: dict[str, dict[str, str | Solver]] = {
    "replacement": {
        "auto": "replacement.auto:solve",
        "highs": "replacement.milp:solve_highs",
        "dp": "replacement.dp.solver:solve",
        "search": "replacement.search.solver:solve",
        "scip": "replacement.minlp:solve_scip",
        "bonmin": "replacement.minlp:solve_bonmin",
        "nsga2": "replacement.nsga2:solve",
        PYOMO_PREFIX: "replacement.milp:solve_pyomo",
    },
    "intervals": {
        "auto": "intervals.nlp:solve_auto",
        "ipopt": "intervals.nlp:solve_ipopt",
        "slsqp": "intervals.slsqp:solve",
        "nsga2": "intervals.nsga2:solve",
        PYOMO_PREFIX: "intervals.nlp:solve_pyomo",
    },
    "horizon": {
        "auto": "horizon.exact:solve_auto",
        "analytic": "horizon.exact:solve_analytic",
        "bisection": "horizon.exact:solve_bisection",
        "bathtub": "horizon.exact:solve_bathtub",
        "dp": "horizon.dp:solve",
        "break-even": "horizon.heuristics:solve_break_even",
        "halving": "horizon.heuristics:solve_halving",
        "ipopt": "horizon.nlp:solve",
        PYOMO_PREFIX: "horizon.nlp:solve",
    },
    "sequential": {
        "auto": "sequential.auto:solve",
        "bisection": "sequential.stepwise:solve",
        "dp": "sequential.joint:solve",
        "ipopt": "sequential.nlp:solve",
        PYOMO_PREFIX: "sequential.nlp:solve",
    },
    "cycle": {
        "auto": "cycle.exact:solve_auto",
        "analytic": "cycle.exact:solve_analytic",
        "bisection": "cycle.exact:solve_bisection",
        "search": "cycle.search:solve",
        "ipopt": "cycle.nlp:solve",
        PYOMO_PREFIX: "cycle.nlp:solve",
    },
}


def register_solver(name: str, solver: Solver, kinds: Iterable[str]) -> None:
    """Make `solver(instance, options) -> Outcome` available under `name` for the given kinds."""
    kinds = [kinds] if isinstance(kinds, str) else list(kinds)
    for kind in kinds:
        instance_type(kind)
        if isinstance(SOLVERS.get(kind, {}).get(name), str) or name.startswith(PYOMO_PREFIX):
            raise InputError(f'"{name}" is the name of a built-in solver; choose another')
    for kind in kinds:
        SOLVERS.setdefault(kind, {})[name] = solver


def registered_solver(name: str, kind: str) -> Solver | None:
    """A user's own solver, which another process would not know by name."""
    entry = SOLVERS.get(kind, {}).get(name)
    return None if isinstance(entry, str) else entry


def check_solver_name(name: str) -> None:
    """Refuse a name that no kind knows."""
    known = sorted({known for solvers in SOLVERS.values() for known in solvers} - {PYOMO_PREFIX})
    if name not in known and not name.startswith(PYOMO_PREFIX):
        raise InputError(f'"{name}" is not a solver; {suggestion(name, known)}')


def find_solver(name: str, kind: str) -> Solver:
    check_solver_name(name)
    solvers = SOLVERS.get(kind, {})
    key = PYOMO_PREFIX if name.startswith(PYOMO_PREFIX) else name
    if key not in solvers:
        others = ", ".join(other + "NAME" * (other == PYOMO_PREFIX) for other in solvers)
        raise UnsuitableSolverError(f'"{name}" does not solve the kind "{kind}"; use one of {others}')
    entry = solvers[key]
    if not isinstance(entry, str):
        return partial(run_declared, name, partial(_vetted, name, entry), Declaration(frozenset({"solver_options"})))
    solver: Callable[..., Outcome] = resolve_name(f"{__package__}.{entry}")
    named = partial(solver, solver=name.removeprefix(PYOMO_PREFIX)) if key == PYOMO_PREFIX else solver
    return partial(run_declared, name, named, declaration_of(solver))


def _vetted(name: str, solver: Solver, instance: Instance, options: Options) -> Outcome:
    outcome = solver(instance, options)
    if not isinstance(outcome, Outcome):
        raise SolverError(f'the solver "{name}" must return an overhaul.Outcome, not {type(outcome).__name__}')
    for violation in (violation for plan in outcome.plans for violation in instance.violations(plan)):
        raise SolverError(f'the solver "{name}" returned a plan that breaks a limit: {violation}')
    return outcome

"""The table of solvers. Each is imported only when it is asked for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

from ..core.errors import InputError, SolverError, UnsuitableSolverError, suggestion
from ..models.base import Instance
from ..models.kinds import kind_named
from .base import Options, Outcome, Solver
from .declarations import Declaration, declaration_of, run_declared

PYOMO_PREFIX = "pyomo:"


@dataclass(frozen=True)
class Registered:
    """A user's own solver, with the options that it takes."""

    name: str
    function: Solver
    declaration: Declaration

    def __call__(self, instance: Instance, options: Options) -> Outcome:
        outcome = run_declared(self.name, self.function, self.declaration, instance, options)
        if not isinstance(outcome, Outcome):
            raise SolverError(f'the solver "{self.name}" must return an overhaul.Outcome, not {type(outcome).__name__}')
        return outcome


# The entry PYOMO_PREFIX serves every "pyomo:NAME", and takes NAME as its argument `solver`.
SOLVERS: dict[str, dict[str, str | Registered]] = {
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
        "auto": "intervals.auto:solve",
        "lagrangian": "intervals.lagrangian:solve",
        "ipopt": "intervals.nlp:solve",
        "slsqp": "intervals.slsqp:solve",
        "nsga2": "intervals.nsga2:solve",
        PYOMO_PREFIX: "intervals.nlp:solve",
    },
    "horizon": {
        "auto": "horizon.exact:solve_auto",
        "analytic": "horizon.exact:solve_analytic",
        "bisection": "horizon.exact:solve_bisection",
        "bathtub": "horizon.exact:solve_bathtub",
        "envelope": "horizon.envelope:solve",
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
    "age": {
        "auto": "age.exact:solve_auto",
        "bisection": "age.exact:solve_bisection",
        "ipopt": "age.nlp:solve",
        PYOMO_PREFIX: "age.nlp:solve",
    },
    "mission": {
        "auto": "mission.auto:solve",
        "highs": "mission.milp:solve_highs",
        "dp": "mission.dp:solve",
        "scip": "mission.minlp:solve_scip",
        "bonmin": "mission.minlp:solve_bonmin",
        "nsga2": "mission.nsga2:solve",
        PYOMO_PREFIX: "mission.milp:solve_pyomo",
    },
}


def register_solver(
    name: str, solver: Solver, kinds: Iterable[str], options: Iterable[str] = ("solver_options",)
) -> None:
    """Make a solver of your own available to `solve`, `compare` and `sweep`.

    Args:
        name: What it is to be called; not the name of a built-in solver.
        solver: Called with an instance and the `Options`, and returns an `Outcome`. Its plans are checked.
        kinds: The kinds of instance that it solves.
        options: The options that it reads, besides `time_limit`, `seed`, `threads`, `points` and `progress`. Setting
            any other gives a warning.

    Example:
        >>> def no_pm(instance, options):
        ...     return overhaul.Outcome([instance.plan_from_point({"intervals": [instance.horizon]})])
        >>> overhaul.register_solver("no-pm", no_pm, ["horizon"])
        >>> overhaul.solve("analyser", "no-pm").points[0].intervals
        (14600.0,)
    """
    kinds, options = ([each] if isinstance(each, str) else list(each) for each in (kinds, options))
    for kind in kinds:
        kind_named(kind)
        if isinstance(SOLVERS.get(kind, {}).get(name), str) or name.startswith(PYOMO_PREFIX):
            raise InputError(f'"{name}" is the name of a built-in solver; choose another')
    for option in set(options) - Options.model_fields.keys():
        raise InputError(f'"{option}" is not an option; {suggestion(option, Options.model_fields)}')
    for kind in kinds:
        SOLVERS.setdefault(kind, {})[name] = Registered(name, solver, Declaration(frozenset(options)))


def registered_solver(name: str, kind: str) -> Registered | None:
    """A user's own solver, which another process would not know by name."""
    entry = SOLVERS.get(kind, {}).get(name)
    return None if isinstance(entry, str) else entry


def check_solver_name(name: str) -> None:
    """Refuse a name that no kind knows."""
    known = sorted({known for solvers in SOLVERS.values() for known in solvers} - {PYOMO_PREFIX})
    if name not in known and not name.startswith(PYOMO_PREFIX):
        raise InputError(f'"{name}" is not a solver; {suggestion(name, known)}')


@cache
def _imported(entry: str) -> Any:
    return resolve_name(f"{__package__}.{entry}")


def find_solver(name: str, kind: str) -> Solver:
    """The solver, which first checks its options against those that it declares."""
    solvers = SOLVERS.get(kind, {})
    key = PYOMO_PREFIX if name.startswith(PYOMO_PREFIX) else name
    if key not in solvers:
        check_solver_name(name)
        others = ", ".join(other + ("NAME" if other == PYOMO_PREFIX else "") for other in solvers)
        raise UnsuitableSolverError(f'"{name}" does not solve the kind "{kind}"; use one of {others}')
    entry = solvers[key]
    if isinstance(entry, Registered):
        return entry
    solver: Callable[..., Outcome] = _imported(entry)
    named = partial(solver, solver=name.removeprefix(PYOMO_PREFIX)) if key == PYOMO_PREFIX else solver
    return partial(run_declared, name, named, declaration_of(solver))


def delegate(name: str, instance: Instance, options: Options) -> Outcome:
    """Let another solver do the work, under its own name."""
    outcome = find_solver(name, instance.kind)(instance, options)
    return replace(outcome, solver=outcome.solver or name)

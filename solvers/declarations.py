"""A solver declares the options that it takes, so that no other is ignored in silence."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..core.errors import UnsuitableSolverError
from .base import Options, Outcome, Solver

Function = TypeVar("Function", bound=Callable[..., Outcome])

COMMON = frozenset({"time_limit", "threads", "seed", "progress", "points", "max_downtime", "min_reliability", "budget"})
"""These hold for every solver: they only bound its work, or `dispatch` applies them to the plans that it returns."""


@dataclass(frozen=True)
class Declaration:
    """Any option that is neither taken nor refused gets a warning. `customise` is refused unless it is taken."""

    takes: frozenset[str] = frozenset()
    refuses: frozenset[str] = frozenset()


def takes(*names: str, refuses: tuple[str, ...] = ()) -> Callable[[Function], Function]:
    """Declare the options that a solver reads beyond `COMMON`."""

    def declare(solver: Function) -> Function:
        solver.declaration = Declaration(frozenset(names), frozenset(refuses))  # type: ignore[attr-defined]
        return solver

    return declare


def delegates(solver: Function) -> Function:
    """Declare a solver that passes its options to another by `registry.delegate`, which checks them there."""
    return takes(*Options.model_fields)(solver)


def declaration_of(solver: Callable[..., Outcome]) -> Declaration:
    return getattr(solver, "declaration", Declaration())


def run_declared(name: str, solver: Solver, declaration: Declaration, instance: Any, options: Options) -> Outcome:
    """Run a solver, after refusing or with a warning of each option that is set and that it does not take."""
    ignored = [option for option in options.changed() if option not in COMMON | declaration.takes]
    if "customise" in ignored:
        raise UnsuitableSolverError(
            f'{name} solves no Pyomo model, so it cannot see the additions of `customise`; use `solver="auto"`'
        )
    for option in declaration.refuses.intersection(ignored):
        raise UnsuitableSolverError(f'{name} does not take `{option}`; leave it out, or use `solver="highs"`')
    outcome = solver(instance, options)
    if not ignored or not isinstance(outcome, Outcome):
        return outcome
    warnings = [f"{name} does not take `{option}`{_given(options, option)}, so it was ignored." for option in ignored]
    return replace(outcome, warnings=(*warnings, *outcome.warnings))


def _given(options: Options, name: str) -> str:
    return f" ({', '.join(options.solver_options)})" if name == "solver_options" else ""

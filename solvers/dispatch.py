"""Run a solver, then evaluate its plans independently to make the result."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from ..core.errors import InputError, SolverError
from ..core.messages import as_messages, notes_in, warnings_in
from ..core.wording import number
from ..models.base import Findings, Instance, Point
from ..models.failures import assumed_keys, assumed_notes
from ..models.fronts import minimised, non_dominated
from ..models.kinds import PlanTooDearError, checked_points, kind_named, point_of
from ..models.results import Result
from .backends.installed import ipopt_build
from .base import Options, Outcome, Solver
from .claims import conclude
from .clock import Clock
from .customising import READERS, with_additions
from .registry import find_solver

# An option that bounds an objective needs that objective on a front.
_NEEDS_OBJECTIVE = {"resolution": "downtime", "max_downtime": "downtime", "min_reliability": "reliability"}


def solve(
    instance: Instance,
    solver: str = "auto",
    options: Options | None = None,
    on_solved: Callable[[], object] | None = None,
) -> Result[Any]:
    """`on_solved` is called once the solver has returned, before its plans are evaluated."""
    return run_solver(instance, solver, find_solver(solver, instance.kind), options or Options(), on_solved)


def run_solver(
    instance: Instance, name: str, solver: Solver, options: Options, on_solved: Callable[[], object] | None = None
) -> Result[Any]:
    """`solve`, for a solver that has been looked up already."""
    _check_options(instance, options)
    started = time.perf_counter()
    try:
        instance, options = _customised(instance, options)
        outcome = solver(instance, options)
    except KeyboardInterrupt:
        outcome = Outcome([], "time_limit", notes=("Interrupted before any plan was found.",))
    if on_solved:
        on_solved()
    points = _efficient(instance, _checked(instance, name, outcome))
    exact = outcome.complete
    rows, outcome = conclude(outcome, minimised(points, instance.objectives), options, instance.objectives[-1].name)
    chosen = [points[row] for row in rows]
    seconds = time.perf_counter() - started - outcome.compile_seconds
    current = instance.current_plan()
    findings = _findings(instance, chosen, options)
    notes = tuple(outcome.notes)
    warnings = (*instance.warnings, *outcome.warnings, *warnings_in(findings.messages))
    if points and not chosen:
        notes += (_out_of_reach(points, options, outcome.status == "infeasible", exact),)
    if options.budget is not None and not chosen and (hint := kind_named(instance.kind).what_a_budget_caps):
        notes += (hint,)
    if options.customise:
        name_of = getattr(options.customise, "__name__", "a function")
        notes += (f"The model is customised by {name_of}: all that is claimed holds under its additions.",)
    return Result(
        instance=instance,
        solver=outcome.solver or name,
        status=outcome.status,
        complete=outcome.complete and bool(chosen),
        seconds=seconds,
        points=tuple(chosen),
        current=None if current is None else point_of(instance, current),
        customised=options.customise is not None,
        notes=(*notes, *notes_in(findings.messages), *assumed_notes(instance.failure_effects), *warnings),
        warnings=warnings,
        details={
            **assumed_keys(instance.failure_effects),
            **_build_of(outcome.solver or name),
            **outcome.details,
            **findings.details,
        },
        tables=findings.tables,
    )


def _customised(instance: Instance, options: Options) -> tuple[Instance, Options]:
    """The instance with what `customise` adds, where its kind can carry that; and the time that is then left."""
    instance, _ = instance.without_additions().keeping_starts(())
    if not options.customise or instance.kind not in READERS:
        return instance, options
    clock = Clock(options.time_limit)
    options.progress("reading the additions", None)
    instance = with_additions(instance, options.customise)
    left = options.time_limit and max(clock.remaining, options.time_limit / 10)
    return instance, options.model_copy(update={"time_limit": left})


def _build_of(solver: str) -> dict[str, str]:
    return {"ipopt_build": ipopt_build()} if solver == "ipopt" else {}


def _checked(instance: Instance, name: str, outcome: Outcome) -> list[Point]:
    try:
        return checked_points(instance, outcome.plans)
    except PlanTooDearError:
        raise
    except InputError as error:
        raise SolverError(f'the solver "{name}" returned a plan that is not valid: {error.faults[0]}') from None


def _findings(instance: Instance, points: Sequence[Point], options: Options) -> Findings:
    findings = kind_named(instance.kind).findings(instance, points) if points else Findings()
    if options.customise and findings.presume_optimum:
        return Findings(as_messages(warnings=warnings_in(findings.messages)))
    return findings


def _check_options(instance: Instance, options: Options) -> None:
    names = {objective.name.removeprefix("log_") for objective in instance.objectives}
    if faults := [
        f'`{option}` does not apply to the kind "{instance.kind}", which has no {objective}'
        for option, objective in _NEEDS_OBJECTIVE.items()
        if getattr(options, option) is not None and objective not in names
    ]:
        raise InputError(*faults)
    if options.budget is not None and len(names) == 1:
        raise InputError(f'`budget` does not apply to the kind "{instance.kind}", whose only objective is the cost')
    if options.resolution and (options.points or options.is_query or options.method == "weighted"):
        raise InputError("`resolution` sets which points are returned, so it goes with no `points`, cap or `method`")


def _efficient(instance: Instance, points: Sequence[Point]) -> list[Point]:
    values = minimised(points, instance.objectives)
    rows = non_dominated(values) if len(instance.objectives) == 2 else values[:, 0].argsort()[:1]
    return [points[row] for row in rows]


def _out_of_reach(points: Sequence[Point], options: Options, proved: bool, exact: bool) -> str:
    """`proved` says that no plan is within the caps, and `exact` that the points are the whole front."""
    cheapest = dict(points[0])
    best = dict(points[-1])
    verb = "is" if exact else "found is"
    reached = []
    if options.budget is not None:
        reached.append(f"the least cost {verb} {cheapest['cost']:.8g}")
    if options.max_downtime is not None:
        reached.append(f"the least downtime {verb} {best['downtime']:.8g}")
    if options.min_reliability is not None:
        reached.append(f"the greatest reliability {verb} {number(best['reliability'])}")
    return f"{options.none_within_caps(proved)}: {', and '.join(reached)}."

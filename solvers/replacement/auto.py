"""`auto`: the solver that suits the size and the limits of a `replacement` instance."""

from dataclasses import replace
from importlib.util import find_spec

from ...core.errors import NotLinearError
from ...models.replacement.instance import Replacement
from ..base import Deadline, Options, Outcome
from ..declarations import delegates
from ..registry import find_solver

SMALL = 48
"""Elements x stops up to which HiGHS lists the front in about the time that Numba takes to load."""
DP_REACH = 2**25
"""Elements x 2^stops up to which the backward pass of `dp` takes seconds."""
HIGHS_REACH = 30_000
"""Elements x stops x stops up to which HiGHS finds more than `search` does in the same time."""
SHARED_LIMITS_SECONDS = 300.0


@delegates
def solve(instance: Replacement, options: Options) -> Outcome:
    system, (elements, stops) = instance.system, instance.system.shape
    if options.customise:
        return _customised(instance, options)
    if options.method == "weighted" or options.solver_options:
        return _by("highs", "it alone takes these options", instance, options)
    if elements * stops <= SMALL and (options.time_limit or 60) >= 10:
        return _by("highs", "the model is small", instance, options)
    if system.shared_limits:
        reason = f"dp cannot take {' or '.join(system.shared_limits)}"
        if elements * stops**2 <= HIGHS_REACH:
            return _highs_with_fallback(reason, instance, options)
        return _by("search", f"{reason}, and the model is too large for highs", instance, options)
    from .dp.solver import refusal

    if elements << stops > DP_REACH or refusal(system, options):
        return _by("search", f"2^{stops} states are beyond dp's reach", instance, options)
    return _by("dp", "it is exact, and the quickest at this size", instance, options)


def _by(solver: str, reason: str, instance: Replacement, options: Options) -> Outcome:
    outcome = find_solver(solver, instance.kind)(instance, options)
    return replace(outcome, solver=solver, notes=(f"auto chose {solver}: {reason}.", *outcome.notes))


def _customised(instance: Replacement, options: Options) -> Outcome:
    if instance.system.required.size > SMALL:
        options = options.model_copy(update={"time_limit": options.time_limit or SHARED_LIMITS_SECONDS})
    try:
        return _by("highs", "it sees the added constraints", instance, options)
    except NotLinearError:
        return _by(
            "scip" if find_spec("pyscipopt") else "bonmin", "an added constraint is not linear", instance, options
        )


def _highs_with_fallback(reason: str, instance: Replacement, options: Options) -> Outcome:
    """HiGHS lists a front from one end, so if it is cut off, the last part of the time goes to `search`."""
    seconds = options.time_limit or SHARED_LIMITS_SECONDS
    whole = Deadline(seconds)
    exact = _by("highs", reason, instance, options.model_copy(update={"time_limit": seconds * 0.7}))
    interrupted = whole.remaining > seconds * 0.35
    if exact.status != "time_limit" or interrupted:
        return exact
    rest = options.model_copy(update={"time_limit": max(whole.remaining, seconds / 10)})
    found = find_solver("search", instance.kind)(instance, rest)
    if found.status == "infeasible":
        return replace(found, solver="highs")
    notes = (*exact.notes, "The plans that search then found are added.", *found.notes)
    return replace(
        exact,
        plans=[*exact.plans, *found.plans],
        notes=notes,
        details=found.details,
        compile_seconds=found.compile_seconds,
    )

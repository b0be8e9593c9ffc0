"""`auto`: the solver that suits the size and the limits of a `replacement` instance."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SolverError, UnsuitableSolverError
from ...core.wording import percent_up
from ...models.replacement.instance import Replacement
from ..base import Options, Outcome
from ..choosing import solve_by, solve_customised_milp
from ..clock import Clock
from ..declarations import delegates
from ..registry import find_solver

if TYPE_CHECKING:
    from .search.shared import SharedSession

SMALL = 48
"""Elements x stops up to which HiGHS lists the front in about the time that Numba takes to load."""
DP_REACH = 2**25
"""Elements x 2^stops up to which the backward pass of `dp` takes seconds."""
HIGHS_REACH = 30_000
"""Elements x stops x stops beyond which HiGHS proves nothing in a minute under shared limits."""
CUSTOMISED_SECONDS = 300.0
_SEARCH_FIRST, _HIGHS_SHARE = 0.3, 0.6
"""The share of the time that `search` has first, and the share of the rest that HiGHS may then have."""
_NEARLY_PROVED = 1e-3
"""While the gap of a front is wider, `search` narrows it faster than HiGHS can list the points."""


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
        return _search_first(instance, options)
    from .dp.solver import refusal

    if elements << stops > DP_REACH or refusal(system, options):
        return _by("search", f"2^{stops} states are beyond dp's reach", instance, options)
    return _by("dp", "it is exact, and the quickest at this size", instance, options)


def _by(solver: str, reason: str, instance: Replacement, options: Options) -> Outcome:
    if solver == "highs":  # it leaves no gap, so any that is asked for is met
        options = options.model_copy(update={"gap": None})
    return solve_by(solver, reason, instance, options)


def _customised(instance: Replacement, options: Options) -> Outcome:
    if instance.system.required.size > SMALL:
        options = options.model_copy(update={"time_limit": options.time_limit or CUSTOMISED_SECONDS})
    return solve_customised_milp(instance, options, _by)


def _search_first(instance: Replacement, options: Options) -> Outcome:
    """`search` holds a plan at once. Where it leaves little to prove, HiGHS may then finish the proof."""
    from .search.solver import solve_with

    elements, stops = instance.system.shape
    second = partial(_finish_by_highs, instance) if elements * stops**2 <= HIGHS_REACH else None
    outcome = solve_with(instance, options, second, _SEARCH_FIRST)
    reason = (
        "it finished the proof that search began"
        if outcome.solver
        else f"dp cannot take {' or '.join(instance.system.shared_limits)}"
    )
    solver = outcome.solver or "search"
    return replace(outcome, solver=solver, notes=(f"auto chose {solver}: {reason}.", *outcome.notes))


def _finish_by_highs(instance: Replacement, session: "SharedSession") -> Outcome | None:
    """HiGHS's outcome if it is proved. Otherwise its plans join those of the search."""
    options, seconds = session.options, session.remaining * _HIGHS_SHARE
    if (
        not session.tree
        or session.gap_reached()
        or not seconds
        or session.tree.gap > _NEARLY_PROVED * (10 if options.is_query or options.points else 1)
    ):
        return None
    held, clock = f"gap {percent_up(session.tree.gap)}; highs: ", Clock(seconds)
    changes = {
        "time_limit": seconds,
        "gap": None,
        "progress": lambda work, _: options.progress(held + work, session.spent),
    }
    try:
        exact = find_solver("highs", instance.kind)(instance, options.model_copy(update=changes))
    except KeyboardInterrupt:
        exact = Outcome([], "time_limit")
    except (SolverError, UnsuitableSolverError):
        return None
    if exact.status == "optimal" or (exact.status == "infeasible" and not options.within_caps(session.front).any()):
        return replace(exact, solver="highs")
    session.interrupted = exact.status == "time_limit" and clock.remaining > seconds / 20
    if exact.plans:
        session.offer(np.array(exact.plans))
    return None

"""`auto`: the solver that suits the size and the limits of a `replacement` instance."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SolverError, UnsuitableSolverError
from ...core.wording import percent_up
from ...models.replacement.description.presolve import length_is_wanted, shared_limits
from ...models.replacement.description.states import states_of
from ...models.replacement.instance import Replacement
from ..base import Options, Outcome
from ..choosing import nonlinear_solver, solve_by
from ..claims import Candidates
from ..declarations import delegates
from ..proof import WIDEST_SHOWN
from ..registry import find_solver

if TYPE_CHECKING:
    from .search.session import Session

SMALL = 48
"""Jobs up to which HiGHS lists the front in about the time that Numba takes to load."""
_FEW_SPELLS = 2_000
_FEW_FOR_A_CREW = 8
"""With more elements than this to one crew, the cuts for the timetables may be too many for HiGHS to find a plan."""
DP_REACH = 2**25
"""Elements x 2^stops up to which the backward pass of `dp` takes seconds."""
HIGHS_REACH = 30_000
"""Elements x stops x stops beyond which HiGHS proves nothing in a minute under shared limits."""
HIGHS_SECONDS = 60.0
NONLINEAR_SECONDS = 300.0
"""The time limits of a plant that is not small, unless another is given."""
_SHORT_SECONDS = 10
"""Under a shorter limit, even a small plant goes to a solver that has plans at once."""
_SEARCH_FIRST = 0.3
_HIGHS_SHARE = 0.6
"""The share of the time that `search` has first, and the share of the rest that HiGHS may then have."""
_NEARLY_PROVED = 1e-3
"""While the gap of a front is wider, `search` narrows it faster than HiGHS can list the points."""
_EASY_FOR_HIGHS = 150
"""Jobs up to which HiGHS gets its turn in format 3 or under a user's rules, whatever the gap."""
_REASONS = 3
_BRIEFLY = 0.03
"""The share of the time that `search` then has first."""
_FEW_POINTS_FACTOR = 10
"""Where only a few points are wanted, HiGHS is worth a turn at a gap so many times as wide."""


@delegates
def solve(instance: Replacement, options: Options) -> Outcome:
    system = instance.system
    elements, stops = system.shape
    is_small = len(system.tasks) * stops <= SMALL and _has_few_timetables(instance)
    if system.additions.nonlinear:
        limited = options if is_small else _limited(options, NONLINEAR_SECONDS)
        return solve_by(nonlinear_solver(), "an added constraint is not linear", instance, limited)
    is_special = options.customise or options.solver_options or options.method == "weighted"
    has_time = options.time_limit is None or options.time_limit >= _SHORT_SECONDS
    if is_small and _spells(instance) <= _FEW_SPELLS and (is_special or has_time):
        limited = _limited(options, HIGHS_SECONDS) if system.by_timetable else options
        return _by_highs("the model is small", instance, limited)
    if system.by_timetable and length_is_wanted(system):
        return _by_highs("an addition favours a longer stop", instance, _limited(options, HIGHS_SECONDS))
    if options.solver_options:
        return _with_solver_options(instance, options)
    if options.customise or shared_limits(system):
        return _search_first(instance, options)
    from .dp.solver import refusal

    if elements << stops > DP_REACH or refusal(system, options):
        return solve_by("search", f"2^{stops} states are beyond dp's reach", instance, options)
    return solve_by("dp", "it is exact, and the quickest at this size", instance, options)


def _has_few_timetables(instance: Replacement) -> bool:
    system = instance.system
    return not system.by_timetable or system.crew_tasks[:, : system.shape[0]].sum(axis=1).max() <= _FEW_FOR_A_CREW


def _by_highs(reason: str, instance: Replacement, options: Options) -> Outcome:
    """It works until no gap is left, which meets any that is asked for."""
    return solve_by("highs", reason, instance, options.model_copy(update={"gap": None}))


def _limited(options: Options, seconds: float) -> Options:
    return options.model_copy(update={"time_limit": options.time_limit or seconds})


def _within_reach_of_highs(instance: Replacement) -> bool:
    elements, stops = instance.system.shape
    return elements * stops**2 + 2 * _spells(instance) <= HIGHS_REACH


def _spells(instance: Replacement) -> float:
    """The arcs between the actions' states, or infinity if there are too many to be exact."""
    if not instance.system.tasks.actions:
        return 0
    states = states_of(instance.system)
    return len(states.tail) if states.is_exact else math.inf


def _with_solver_options(instance: Replacement, options: Options) -> Outcome:
    if _within_reach_of_highs(instance):
        return _by_highs("it alone takes these options", instance, _limited(options, HIGHS_SECONDS))
    outcome = solve(instance, options.model_copy(update={"solver_options": {}}))
    ignored = (
        f"`solver_options` ({', '.join(options.solver_options)}) are for highs, which proves nothing at this size, so "
        'they were ignored. To use it all the same, give `solver="highs"` and a `time_limit`.'
    )
    return replace(outcome, warnings=(ignored, *outcome.warnings))


def _search_first(instance: Replacement, options: Options) -> Outcome:
    """`search` holds a plan at once. Where it leaves little to prove, HiGHS may then finish the proof."""
    from .search.solver import solve_with

    second = partial(_finish_by_highs, instance) if _within_reach_of_highs(instance) else None
    outcome = solve_with(
        instance, options, second, _BRIEFLY if _is_easy_for_highs(instance, options) else _SEARCH_FIRST
    )
    if outcome.solver:
        reason = "it finished the proof that search began"
    elif options.customise:
        reason = "it takes any linear additions, at any size"
    else:
        reason = f"dp cannot take {' or '.join(shared_limits(instance.system)[:_REASONS])}"
    solver = outcome.solver or "search"
    return replace(outcome, solver=solver, notes=(f"auto chose {solver}: {reason}.", *outcome.notes))


def _is_easy_for_highs(instance: Replacement, options: Options) -> bool:
    has_rules = options.customise is not None or (instance.format >= 3 and options.gap is None)
    return has_rules and math.prod(instance.system.plan_shape) <= _EASY_FOR_HIGHS


def _is_worth_a_turn_of_highs(instance: Replacement, session: "Session") -> bool:
    options = session.options
    if session.gap_reached() or not session.remaining:
        return False
    if _is_easy_for_highs(instance, options):
        return True
    few_points = options.is_query or options.points or options.method == "weighted"
    return session.tree is not None and session.tree.gap <= _NEARLY_PROVED * (_FEW_POINTS_FACTOR if few_points else 1)


def _finish_by_highs(instance: Replacement, session: "Session") -> Outcome | None:
    """HiGHS's outcome if it is proved. Otherwise its plans and its bounds join those of the search."""
    if not _is_worth_a_turn_of_highs(instance, session):
        return None
    options = session.options
    held = (
        f"gap {percent_up(session.tree.gap)}; highs: "
        if session.tree and session.tree.gap < WIDEST_SHOWN
        else "highs: "
    )
    changes = {
        "time_limit": session.remaining * _HIGHS_SHARE,
        "gap": None,
        "progress": lambda work, _: options.progress(held + work, min(session.clock.spent, 1.0)),
    }
    try:
        exact = find_solver("highs", instance.kind)(instance, options.model_copy(update=changes))
    except KeyboardInterrupt:
        session.clock.interrupted = True
        return None
    except (SolverError, UnsuitableSolverError):
        return None
    proof = exact.proof if isinstance(exact, Candidates) else None
    is_refuted = proof is not None and len(session.front) and proof.contradicts(session.front)
    if exact.status == "optimal" and not is_refuted:
        return replace(exact, solver="highs")
    if exact.status == "infeasible" and not options.within_caps(session.front).any():
        return replace(exact, solver="highs")
    session.clock.interrupted = isinstance(exact, Candidates) and exact.interrupted
    if len(exact.plans):
        session.take(np.array(exact.plans), None if is_refuted else proof)
    return None

"""`search`: good plans for a plant of any size, better with time, and a proved bound on how good they are."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ....core.errors import NotLinearError, UnsuitableSolverError
from ....models.plant import sequencing
from ....models.replacement.description.presolve import length_is_wanted, shared_limits
from ....models.replacement.description.states import arc_count
from ....models.replacement.instance import Replacement
from ....models.results import Status
from ...base import GIGABYTE, Options, Outcome
from ...claims import Candidates
from ...clock import Clock
from ...declarations import takes
from ..bounds.branches import WHOLE
from ..bounds.relaxation import Relaxation
from ..bounds.stagewise import forward_pass, suits_stagewise
from ..bounds.subgradient import ascend
from ..conflicts import element_conflicts, explained, infeasible, not_found
from ..kernels.warm_up import BackgroundCompiler, tiny_system, warm_up
from ..network import network_of
from .independent.session import IndependentSession
from .session import Session
from .shared.session import SharedSession

DEFAULT_SECONDS = 60.0
_BYTES_PER_ARC = 90


@cache
def _compile_plans(shared: bool) -> None:
    session = (SharedSession if shared else IndependentSession)(tiny_system(shared), Options(), Clock(1))
    session.search.improve()
    if isinstance(session, IndependentSession):
        session.search.fill_in(lambda: True)


@cache
def _compile_bounds() -> None:
    network = network_of(tiny_system())
    halt = Clock(None).halt
    Relaxation(network, np.ones((1, len(network.cell)), dtype=bool), halt, 1.0).bound(WHOLE, np.ones(2), None, 1.0)


@cache
def _compile_forward_pass() -> None:
    network = network_of(tiny_system())
    forward_pass(network, np.ones(2), np.zeros(network.system.shape[::-1]), np.inf, 1, Clock(None).halt)


@takes("method", "resolution", "memory_limit", "gap", "customise", refuses=("solver_options",))
def solve(instance: Replacement, options: Options) -> Outcome:
    return solve_with(instance, options)


def solve_with(
    instance: Replacement,
    options: Options,
    second: Callable[[Session], Outcome | None] | None = None,
    after: float = 1.0,
) -> Outcome:
    """`second` gets a turn when the search ends, or `after` a share of the time. Given None, the search goes on."""
    system = instance.system
    _refuse_what_it_cannot_take(instance, options)
    clock = Clock(options.time_limit or DEFAULT_SECONDS)
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    shared = bool(shared_limits(system))
    with ExitStack() as background:
        compiler = background.enter_context(closing(BackgroundCompiler(_compile_bounds, [ascend], options)))
        with clock.paused():
            warm_up(options, partial(_compile_plans, shared))
            if not shared and suits_stagewise(system.shape):
                warm_up(options, _compile_forward_pass)
            if system.by_timetable:
                warm_up(options, sequencing.compile_kernels)
        if system.scheduler.jobs_may_wait:  # by workload, timetables are needed only to check the result
            timetables = BackgroundCompiler(sequencing.compile_kernels, sequencing.kernels(), options)
            background.enter_context(closing(timetables))
        session = (SharedSession if shared else IndependentSession)(system, options, clock)
        session.run(after if second else 1.0, compiler)
        outcome = None
        if second and not clock.interrupted and not session.is_infeasible:
            outcome = second(session)
            if outcome is None and not clock.interrupted:
                session.run()
    return replace(outcome or _outcome(session), compile_seconds=clock.paused_seconds)


def _refuse_what_it_cannot_take(instance: Replacement, options: Options) -> None:
    if instance.system.additions.nonlinear:
        raise NotLinearError('search takes linear additions only, and not all of these are; use `solver="scip"`')
    if instance.system.by_timetable and length_is_wanted(instance.system):
        raise UnsuitableSolverError(
            'search has no bound by timetable where an addition favours a longer stop; use `solver="highs"`, or set '
            'stops.length = "workload"'
        )
    elements, stops = instance.system.shape
    arcs = max(elements * (stops + 1) ** 2, arc_count(instance.system))
    if (size := arcs * _BYTES_PER_ARC / GIGABYTE) > options.memory_limit:
        raise UnsuitableSolverError(
            f"the tables for {elements:,} elements over {stops} stops would take about {size:.2g} GB, over the limit "
            f"of {options.memory_limit:g} GB; raise `memory_limit`, or plan fewer stops at a time"
        )


def _outcome(session: Session) -> Outcome:
    interrupted = session.clock.interrupted
    status: Status = "time_limit" if interrupted else "heuristic"
    if session.is_infeasible:
        return infeasible(explained(session.network, Clock(session.remaining), session.cuts))
    if not len(session.front):
        return Outcome([], status, notes=("Interrupted before any plan was found.",)) if interrupted else not_found()
    notes = ("Interrupted before the search was over.",) if interrupted else ()
    return Candidates(list(session.archive.plans()), status, notes=notes, proof=session.proof())

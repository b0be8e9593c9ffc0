"""`search`: good plans for a system of any size, better with time, and a proved bound on how good they are."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ....core.errors import UnsuitableSolverError
from ....models.replacement.instance import Replacement
from ....models.results import Status
from ...base import Options, Outcome
from ...claims import Candidates
from ...clock import Clock
from ...declarations import takes
from ..bounds.ascent import Relaxation
from ..bounds.relaxation import ascend
from ..bounds.stagewise import forward_pass, suits_stagewise
from ..conflicts import element_conflicts, explained, infeasible, not_found
from ..kernels import Aside, tiny_system, warm_up
from ..network import network_of
from .independent import IndependentSession
from .shared import SharedSession

_BYTES_PER_ARC = 90


@cache
def _compile_plans(shared: bool) -> None:
    session = (SharedSession if shared else IndependentSession)(tiny_system(shared), Options(), time.monotonic())
    session.search.improve()
    session.plans()
    if isinstance(session, IndependentSession):
        session.search.filled_in(lambda: True)


@cache
def _compile_bounds(stagewise: bool) -> None:
    network, halt = network_of(tiny_system()), np.zeros(1, dtype=bool)
    relaxation = Relaxation(network, network.arcs_by_element(), np.empty(0, dtype=bool), halt, 1.0)
    relaxation.bound(relaxation.whole, np.ones(2), None, 1.0)
    if stagewise:
        forward_pass(network, np.ones(2), np.zeros(relaxation.whole.fixed.shape), np.inf, 1, halt)


@takes("resolution", "memory_limit", "gap", refuses=("method", "solver_options"))
def solve(instance: Replacement, options: Options) -> Outcome:
    return solve_with(instance, options)


def solve_with(
    instance: Replacement,
    options: Options,
    second: Callable[[SharedSession], Outcome | None] | None = None,
    after: float = 1.0,
) -> Outcome:
    """Under shared limits, `second` gets a turn when the search ends or `after` a share of the time.

    If it gives no outcome of its own, the search goes on.
    """
    (elements, stops), shared = instance.system.shape, bool(instance.system.shared_limits)
    if (size := elements * (stops + 1) ** 2 * _BYTES_PER_ARC / 2**30) > options.memory_limit:
        raise UnsuitableSolverError(
            f"the tables for {elements:,} elements over {stops} stops would take about {size:.2g} GB, over the limit "
            f"of {options.memory_limit:g} GB; raise `memory_limit`, or plan fewer stops at a time"
        )
    stagewise = not shared and suits_stagewise(instance.system.shape)
    with closing(Aside(partial(_compile_bounds, stagewise), [ascend], options)) as aside:
        waited, started = warm_up(options, partial(_compile_plans, shared)), time.monotonic()
        if conflicts := element_conflicts(instance):
            return replace(infeasible(conflicts), compile_seconds=waited)
        session: SharedSession | IndependentSession
        session = (SharedSession if shared else IndependentSession)(instance.system, options, started)
        session.run(after if second else 1.0, aside)
    outcome = None
    if second and isinstance(session, SharedSession) and not session.interrupted:
        outcome = second(session)
        if outcome is None and not session.interrupted:
            session.run()
    return replace(outcome or _outcome(session), compile_seconds=waited + session.compile_seconds)


def _outcome(session: SharedSession | IndependentSession) -> Outcome:
    status: Status = "time_limit" if session.interrupted else "heuristic"
    if isinstance(session, SharedSession) and session.collide:
        return infeasible(explained(session.system, Clock(session.remaining)))
    if not len(session.front):
        return (
            Outcome([], status, notes=("Interrupted before any plan was found.",))
            if session.interrupted
            else not_found()
        )
    notes = ("Interrupted before the search was over.",) if session.interrupted else ()
    return Candidates(list(session.plans()[1]), status, notes=notes, proof=session.proof())

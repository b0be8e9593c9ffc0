"""`auto` for `intervals`: `lagrangian` for a large system, and IPOPT for a small one or where a gap remains."""

from dataclasses import replace

from ...models.intervals.instance import Intervals
from ..base import Options, Outcome
from ..clock import Clock
from ..declarations import delegates
from ..registry import delegate

LARGE = 20
"""Components. With fewer, a dent in one's own curve can be much of the front, and no price leads into it."""


@delegates
def solve(instance: Intervals, options: Options) -> Outcome:
    needs_a_local_solver = options.customise or options.solver_options or options.method == "weighted"
    if needs_a_local_solver or len(instance.components) < LARGE:
        return _solve_locally(instance, options)
    clock = Clock(options.time_limit)
    priced = delegate("lagrangian", instance, options)
    if priced.status != "heuristic" or clock.passed:
        return priced
    local = _solve_locally(instance, options.model_copy(update={"time_limit": options.time_limit and clock.remaining}))
    if local.status == "time_limit":
        return replace(
            priced,
            status="time_limit",
            notes=(*priced.notes, f"{local.solver} was cut off before it could improve on that."),
        )
    return replace(local, notes=(f"auto chose {local.solver}: lagrangian proved no optimum.", *local.notes))


def _solve_locally(instance: Intervals, options: Options) -> Outcome:
    from ...models.intervals.formulation import MAX_PIECES, pieces

    too_large = pieces(instance, instance.rules) > MAX_PIECES and not options.customise
    return delegate("slsqp" if too_large else "ipopt", instance, options)

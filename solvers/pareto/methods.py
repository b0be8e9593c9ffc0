"""The Pareto method that a solve's options ask for."""

from ..base import Options
from ..clock import Clock
from .epsilon import epsilon
from .lexicographic import best
from .problem import UNCAPPED, Pair, Problem
from .tracer import Threads, Trace, Tracer
from .weighted import weighted


def trace_front(
    problem: Problem,
    options: Options,
    clock: Clock,
    limits: Pair = UNCAPPED,
    threads: Threads | None = None,
    second: str = "downtime",
) -> Trace:
    """The front within `limits`, or the one point that answers a decision query.

    A query needs to know the problem's `second` objective, which is named as in a point.
    """

    def method(tracer: Tracer) -> bool:
        if options.is_query:
            best(tracer, 0 if options.wants_cheapest else 1, options.caps_on(second))
            return False
        if options.method == "weighted":
            return weighted(tracer, options.points)
        return epsilon(tracer, options.points, options.resolution or 0.0, finite=True)

    return Tracer(problem, clock, options.progress, limits, threads).run(method)

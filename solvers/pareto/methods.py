"""The Pareto method that a solve's options ask for."""

from ..base import Deadline, Options
from .epsilon import epsilon
from .lexicographic import best
from .problem import UNCAPPED, Pair, Problem
from .tracer import Threads, Trace, Tracer
from .weighted import weighted


def trace_front(
    problem: Problem,
    options: Options,
    deadline: Deadline,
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

    return Tracer(problem, deadline, options.progress, limits, threads).run(method)

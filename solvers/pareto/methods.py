"""The Pareto method that a solve's options ask for."""

from ..base import Deadline, Options
from .epsilon import epsilon
from .lexicographic import best
from .problem import UNCAPPED, Pair, Problem
from .tracer import Threads, Trace, Tracer
from .weighted import weighted


def trace_front(
    problem: Problem, options: Options, deadline: Deadline, limits: Pair = UNCAPPED, threads: Threads | None = None
) -> Trace:
    """The front within `limits`, or the one point that answers a decision query."""

    def method(tracer: Tracer) -> bool:
        if options.is_query:
            best(tracer, 1 if options.max_downtime is None else 0, options.caps)
            return False
        if options.method == "weighted":
            return weighted(tracer, options.points)
        return epsilon(tracer, options.points, options.resolution or 0.0, finite=True)

    return Tracer(problem, deadline, options.progress, limits, threads).run(method)

"""NSGA-II on one bit per element and stop."""

import numpy as np

from ...core.errors import UnsuitableSolverError
from ...core.values import Array, Mask
from ...models.replacement import evaluator
from ...models.replacement.description.presolve import presolved
from ...models.replacement.instance import Replacement
from ..backends.nsga2 import MAX_ARCHIVE, Bits, evolve
from ..base import Options, Outcome
from ..declarations import takes
from .conflicts import element_conflicts, infeasible, none_found


@takes("memory_limit", "solver_options", "customise", refuses=("method", "resolution"))
def solve(instance: Replacement, options: Options) -> Outcome:
    system = instance.system
    if system.required.size * MAX_ARCHIVE * 3 > options.memory_limit * 2**30:
        raise UnsuitableSolverError('the plans of nsga2 would pass the memory limit; use `solver="search"`')
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    limits = presolved(system)
    free = ~(limits.forced | limits.barred)

    def plans(rows: np.ndarray) -> Mask:
        """What is required or barred is simply set so; the other limits are constraints."""
        return rows.reshape(-1, *system.shape).astype(bool) & free | limits.forced

    def objectives(rows: Array) -> tuple[Array, Array]:
        judged = [evaluator.Evaluation(system, some) for some in evaluator.batches(system, plans(rows))]
        return np.concatenate([each.objectives for each in judged]), np.concatenate([each.excess for each in judged])

    extremes = np.repeat([[False], [True]], free.size, axis=1)
    rows, interrupted = evolve(objectives, Bits(free.size), options, extremes)
    if not len(rows) and not interrupted:
        return none_found(instance, options)
    return Outcome(list(plans(rows)), "time_limit" if interrupted else "heuristic")

"""NSGA-II on one choice per element and stop: a bit, or with actions the number of its job."""

import math

import numpy as np

from ...core.errors import UnsuitableSolverError
from ...core.values import Array, Mask
from ...models.replacement import evaluator
from ...models.replacement.description.presolve import presolved
from ...models.replacement.instance import Replacement
from ..backends.nsga2 import MAX_ARCHIVE, Bits, Choices, evolve
from ..base import Options, Outcome
from ..declarations import takes
from .conflicts import element_conflicts, infeasible, none_found


@takes("memory_limit", "solver_options", "customise", refuses=("method", "resolution"))
def solve(instance: Replacement, options: Options) -> Outcome:
    system = instance.system
    if math.prod(system.plan_shape) * MAX_ARCHIVE * 3 > options.memory_bytes:
        raise UnsuitableSolverError('the plans of nsga2 would pass the memory limit; use `solver="search"`')
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    limits = presolved(system)
    free = ~(limits.forced | limits.barred)

    tasks = system.tasks
    elements, stops = system.shape
    # A gene is 0 for no job, 1 for a replacement, and from 2 on one of the element's actions.
    among_its_actions = np.arange(elements, len(tasks)) - tasks.first_action[tasks.element[elements:]]
    choice = np.r_[np.ones(elements), 2 + among_its_actions]
    free &= (system.tasks_of_elements @ limits.forced == 0)[tasks.element]

    def plans(rows: np.ndarray) -> Mask:
        """What is required or barred is simply set so; the other limits are constraints."""
        return (rows.reshape(-1, elements, stops)[:, tasks.element] == choice[:, None]) & free | limits.forced

    def objectives(rows: Array) -> tuple[Array, Array]:
        judged = [evaluator.Evaluation(system, some) for some in evaluator.batches(system, plans(rows))]
        return np.concatenate([each.objectives for each in judged]), np.concatenate([each.excess for each in judged])

    space = Choices(np.repeat(np.diff(tasks.first_action) + 2, stops)) if tasks.actions else Bits(free.size)
    extremes = np.repeat([[False], [True]], elements * stops, axis=1)
    rows, interrupted = evolve(objectives, space, options, extremes)
    if not len(rows) and not interrupted:
        return none_found(instance, options)
    return Outcome(list(plans(rows)), "time_limit" if interrupted else "heuristic")

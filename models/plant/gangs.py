"""Whole gangs leave people idle: ten people make only two gangs of four, so each takes half of the crew."""

import numpy as np

from ...core.values import Array

_MOST_SIZES = 8


def shares_of_a_crew(workers: Array, people: float) -> Array:
    """[way, job]: shares that add up to at most 1 over any jobs that the crew can do at once.

    These are dual feasible functions. Under each, the sum of share x time is a lower bound on a timetable's length. The
    first is the plain workload.
    """
    people = max(people, 1)
    workers = workers.clip(max=people)
    ways = [workers / people]
    for size in np.unique(workers)[-_MOST_SIZES:]:
        ways.append((workers // size) / (people // size))
        if 2 * size <= people + 1:  # a job that leaves no room for this size shares its time only with smaller ones
            ways.append(np.where(workers > people - size, 1, np.where(workers >= size, workers / people, 0)))
    return np.array(ways)

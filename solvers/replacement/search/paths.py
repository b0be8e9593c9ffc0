"""One element's best path through the stops."""

import numpy as np

from ....core.values import Array
from ....models.replacement.system import Mask
from ..kernels import inner
from ..network import BARRED


@inner
def mark_best_path(cost: Array, downtime: Array, weights: tuple[float, float], to_go: Array, chosen: Mask) -> None:
    """Set the stops of the best path in `chosen`. to_go[stop] comes with the charge for a job there, or BARRED.

    to_go[stop] += min over ends of arc[stop + 1, end] + to_go[end], from the last stop back.
    """
    stops, (of_cost, of_downtime) = len(chosen), weights
    to_go[stops] = 0.0
    for origin in range(stops, 0, -1):
        if to_go[origin - 1] < BARRED:
            least = 4 * BARRED
            for end in range(np.uint64(origin), np.uint64(stops + 1)):  # unsigned, or checks for negatives prevent SIMD
                least = min(least, of_cost * cost[origin, end] + of_downtime * downtime[origin, end] + to_go[end])
            to_go[origin - 1] += least
    origin = 0
    while origin <= stops:
        least, best = np.inf, stops
        for end in range(origin, stops + 1):
            way = of_cost * cost[origin, end] + of_downtime * downtime[origin, end] + to_go[end]
            if way < least:
                least, best = way, end
        if best < stops:
            chosen[best] = True
        origin = best + 1

"""Which points of a front a solve returns."""

import numpy as np
from numpy.typing import NDArray

from ..core.values import Array
from ..models.fronts import hull_corners, spread, thinned
from .base import Options


def picked(front: Array, options: Options, second: str = "downtime") -> NDArray[np.intp]:
    """The rows of a sorted front that the options ask for. `second` names its second objective."""
    if options.is_query:
        within = np.flatnonzero(options.within_caps(front, second))
        return within[:1] if options.wants_cheapest else within[-1:]
    if options.resolution and len(front):
        return thinned(front, options.resolution)
    rows = hull_corners(front) if options.method == "weighted" else np.arange(len(front))
    return rows[spread(front[rows], options.points or len(rows))]

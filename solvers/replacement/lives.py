"""For the solvers that need no more than this: each element has one job at each stop, and shares only the stops."""

from typing import NamedTuple

import numpy as np

from ...core.values import Array
from ...models.replacement.description.arcs import arcs_of
from ...models.replacement.description.graphs import BARRED
from .network import Network


class Lives(NamedTuple):
    """`cost` and `downtime` are by element, origin and end, and BARRED where a life is not in the network.

    Elements go by falling `time`, as in the network. opening[element, stop] is what a stop costs whose longest job
    is that element's.
    """

    cost: Array
    downtime: Array
    time: Array
    opening: Array

    @classmethod
    def of(cls, network: Network) -> "Lives":
        arcs = arcs_of(network.system)
        cost = np.where(network.lives, arcs.cost[network.order], BARRED)
        downtime = np.where(network.lives, arcs.downtime[network.order], BARRED)
        time = network.jobs.time[: network.elements]
        opening = np.outer(time, network.stops.hourly) + network.stops.setup
        return cls(cost, downtime, time, opening)

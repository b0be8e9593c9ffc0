"""`search`: good plans for a system of any size, better with time, and a proved bound on how good they are."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from ....core.errors import UnsuitableSolverError
from ....core.values import Array
from ....models.fronts import thinned
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Mask, System
from ...base import Deadline, Options, Outcome
from ...declarations import takes
from ..conflicts import element_conflicts, infeasible, none_found
from ..kernels import tiny_system, warm_up
from ..lower_bounds import LowerBounds, lagrangian_bound
from ..network import Network, pareto_plans, prices_along, weights_of
from .archive import LocalSearch

DEFAULT_SECONDS = 60.0
_SEARCHING, _FILLING, _BOUNDING = 0.7, 0.8, 0.95
"""The share of the time by which each stage is over."""
_PATIENCE = 300
"""The search ends early after this many rounds without a gain, or as many as led up to the last gain, if more."""
_BOUND_PRICES, _BOUND_STEPS = 32, 3000
_BYTES_PER_ARC = 90


@cache
def _compile(shared: bool) -> None:
    search = LocalSearch(tiny_system(shared), 0)
    search.improve()
    _lower_bounds(search.network, pareto_plans(search.system, search.filled_in(lambda _: True))[0], 1e-3)


@takes("resolution", "memory_limit", refuses=("method", "solver_options"))
def solve(instance: Replacement, options: Options) -> Outcome:
    elements, stops = instance.system.shape
    if (size := elements * (stops + 1) ** 2 * _BYTES_PER_ARC / 2**30) > options.memory_limit:
        raise UnsuitableSolverError(
            f"the tables for {elements:,} elements over {stops} stops would take about {size:.2g} GB, over the limit "
            f"of {options.memory_limit:g} GB; raise `memory_limit`, or plan fewer stops at a time"
        )
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    waited = warm_up(options, partial(_compile, bool(instance.system.shared_limits)))
    return replace(_search(instance, options), compile_seconds=waited)


def _search(instance: Replacement, options: Options) -> Outcome:
    seconds = options.time_limit or DEFAULT_SECONDS
    searching, filling, bounding = (Deadline(seconds * share) for share in (_SEARCHING, _FILLING, _BOUNDING))
    search = LocalSearch(instance.system, options.seed, _capacity(instance.system, options))

    def in_time(share: float) -> bool:
        options.progress("filling in the front", share)
        return not filling.passed

    try:
        _improve(search, searching, options, seconds)
        if not len(search.front):
            return none_found(instance, options)
        front, plans = pareto_plans(instance.system, search.filled_in(in_time))
        options.progress("lower bounds", None)
        bounds = _lower_bounds(search.network, front, bounding.remaining)
    except KeyboardInterrupt:
        return Outcome(list(search.plans()), "time_limit", notes=("Interrupted before the search was over.",))
    return _outcome(front, plans, bounds, options)


def _outcome(front: Array, plans: Mask, bounds: LowerBounds, options: Options) -> Outcome:
    notes: tuple[str, ...] = ()
    if options.resolution:
        rows = thinned(front, options.resolution)
        front, plans = front[rows], plans[rows]
        notes = ("The resolution holds against the plans found; search cannot prove it against the true front.",)
    sentence, details = bounds.report(front, options)
    return Outcome(list(plans), "heuristic", notes=(sentence, *notes), details=details)


def _capacity(system: System, options: Options) -> int:
    """As many points as memory allows, and as can be evaluated in a small part of the time."""
    cells = min(options.memory_limit * 2**30 / 40, (options.time_limit or DEFAULT_SECONDS) * 5e5)
    return int(np.clip(cells / system.required.size, 50, 20_000))


def _improve(search: LocalSearch, deadline: Deadline, options: Options, seconds: float) -> None:
    last_gain, best = 0, np.inf
    reference = None
    while True:
        search.improve()
        options.progress(f"{len(search.front)} points", 1 - deadline.remaining / (seconds * _SEARCHING))
        if len(search.front):
            reference = search.front.max(axis=0) * 10 + 1e-300 if reference is None else reference
            if (missing := _uncovered(search.front / reference)) < best * (1 - 1e-9):
                last_gain, best = search.rounds, missing
        if deadline.passed or search.rounds - last_gain > max(_PATIENCE, last_gain):
            return


def _uncovered(front: Array) -> float:
    """The part of the unit square that the front does not dominate."""
    return float(np.diff(np.r_[0, front[:, 0].clip(max=1), 1]) @ np.r_[1, front[:, 1].clip(max=1)])


def _lower_bounds(network: Network, front: Array, seconds: float) -> LowerBounds:
    """From the lowest price up, each starting at the multipliers of the last, in as many steps as the time allows."""
    deadline, weights = Deadline(seconds), weights_of(prices_along(front, _BOUND_PRICES))
    reached, least = (front @ weights).min(axis=0), np.zeros(_BOUND_PRICES)
    multipliers = np.zeros((len(network.time) + len(network.use), len(network.hourly)))
    steps = 20
    for k in range(_BOUND_PRICES):
        priced, price = (network, weights[1, k]) if weights[0, k] else (network.of_downtime(), 1.0)
        multipliers *= reached[k] / reached[k - 1] if k and reached[k - 1] else 0.0
        before, done = deadline.remaining, 0
        while not done or (done < _BOUND_STEPS and before - deadline.remaining < before / (_BOUND_PRICES - k) / 3):
            least[k] = max(least[k], lagrangian_bound(priced, price, reached[k], multipliers, steps))
            done += steps
            pace = max(before - deadline.remaining, 1e-9) / done
            steps = int(np.clip(before / (_BOUND_PRICES - k) / pace * 0.8, 2, _BOUND_STEPS))
    return LowerBounds(weights, least)

"""The search over a whole number of PMs that stands outside each single-item model."""

import math
from collections.abc import Callable
from functools import cache
from types import TracebackType
from typing import Any, Self

from ...core.errors import InputError
from ...models.results import Status
from ..base import Options, Outcome
from ..clock import Clock, OutOfTimeError


class Incumbent:
    """The cheapest plan offered so far. As a context, it keeps that plan through a time limit or Ctrl-C."""

    def __init__(self, cost: Callable[[Any], float], options: Options) -> None:
        self._cost_of = cost
        self.clock = Clock(options.time_limit)
        self.plan: Any = None
        self.cost = math.inf
        self.stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> bool:
        self.stopped = isinstance(error, OutOfTimeError | KeyboardInterrupt)
        return self.stopped

    def check_time(self) -> None:
        if self.clock.passed:
            raise OutOfTimeError

    def offer(self, plan: Any) -> float:
        """The plan's cost. A later plan must win by more than rounding, so offer the plainest first."""
        cost = self._cost_of(plan)
        if self.plan is None or cost < self.cost * (1 - 1e-13):
            self.plan = plan
            self.cost = cost
        self.check_time()
        return cost

    def outcome(self, status: Status, *notes: str) -> Outcome:
        plans = [] if self.plan is None else [self.plan]
        if self.stopped:
            return Outcome(
                plans,
                "time_limit",
                notes=("Stopped early: a cheaper plan may exist, and the remarks on this one are not proved.",),
            )
        return Outcome(plans, status, complete=status == "optimal", notes=notes)


def descend(cost: Callable[[int], float], start: int, least: int, most: int) -> int:
    """A count that costs no more than its neighbours. The step doubles after each gain and halves after each miss."""
    cost = cache(cost)
    count = min(max(start, least), most)
    step = 1
    while step:
        better = min(count, max(count - step, least), min(count + step, most), key=cost)
        step = step // 2 if better == count else step * 2
        count = better
    return count


def grid_steps(options: Options, usual: int, most: int) -> int:
    """The one solver option of a grid programme."""
    if unknown := [name for name in options.solver_options if name != "steps"]:
        raise InputError(f'"dp" has no option "{unknown[0]}" for this kind; its only option is "steps"')
    steps = options.solver_options.get("steps", usual)
    if not isinstance(steps, int) or not 2 <= steps <= most:
        raise InputError(f'the option "steps" must be a whole number from 2 to {most:,}, not {steps}')
    return steps

"""The dates chosen one at a time: each gap costs least per unit of time, given the age that the last PM left."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from ...core.errors import InputError
from ...models.results import Status
from ...models.sequential import evaluator
from ...models.sequential.instance import MAX_PMS, Sequential
from ..base import Options, Outcome
from ..single.counts import Incumbent

NextGap = Callable[[float, float], float]
"""From the date of a PM and the age that it left, to the next gap; infinite where no PM pays."""


def dates(instance: Sequential, next_gap: NextGap) -> Iterator[float]:
    """The dates for as long as a PM pays and service lasts."""
    date = instance.start
    age = instance.start_age
    rule = instance.future
    while date + (gap := next_gap(date, age)) < (instance.until or math.inf):
        if date + gap == date:
            raise InputError(
                f"the best interval, {gap:.3g}, is too short to tell two dates apart; check the units of time"
            )
        date += gap
        age = rule.age_after(age, gap)
        yield date


def one_at_a_time(instance: Sequential, next_gap: NextGap, best: Incumbent, status: Status) -> Outcome:
    """`status` is what `next_gap` proves of each gap. Against `until`, the rule itself is a heuristic."""
    best.plan = ()
    with best:
        for date in islice(dates(instance, next_gap), instance.count or MAX_PMS + 1):
            best.plan += (date,)
            best.check_time()
    if len(best.plan) > MAX_PMS:
        raise InputError(
            f"more than {MAX_PMS:,} PMs come before until, which is the limit; give count or an earlier until"
        )
    return best.outcome(status if instance.until is None else "heuristic")


def solve(instance: Sequential, options: Options) -> Outcome:
    best = Incumbent(partial(evaluator.cost, instance), options)
    return one_at_a_time(instance, lambda _, age: evaluator.next_gap(instance, age), best, "optimal")

"""The global method, and the choice of a method."""

from ...models.age import evaluator
from ...models.age.instance import Age
from ..base import Options, Outcome
from ..declarations import delegates
from ..registry import delegate


@delegates
def solve_auto(instance: Age, options: Options) -> Outcome:
    return delegate("ipopt" if options.customise else "bisection", instance, options)


def solve_bisection(instance: Age, options: Options) -> Outcome:
    return Outcome([evaluator.best_age(instance)], "optimal", complete=True)

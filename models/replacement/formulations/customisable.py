"""The model that a user's `customise` gets: `levels`, with its lives and its constraints put off until needed.

Until then, unknowns stand for the failures. A rule on them is linear all the same, so it can be read off as a row.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers
from ...customising import Guard, call, name_of
from ...pyomo_state import identify_variables
from ..description.limits import limits_of
from ..description.linear import BY_PERIOD, Quantity
from ..description.states import arc_count
from ..instance import Replacement
from . import levels
from .expressions import linear_sum
from .jobs import variables_of
from .milp import every_life, failure_sum_of
from .stops import define_amounts, stops_model

PUT_OFF = frozenset(
    """
    LIVES life first_life replacement_ends_a_life replacement_begins_a_life life_limit
    failures_in repair_spares_in repair_crew_in failure_downtime_cost_in
    job_needs_setup setup_needs_a_job stop_outlasts_its_trades
    LEVELS level_of rise reaches longest_job stop_outlasts_its_jobs levels_are_nested duration_is_its_levels
    level_needs_a_job sets_duration trade_sets_duration job_sets_duration
    """.split()  # noqa: SIM905
)
"""The parts that `levels.complete` adds, apart from the declared limits."""
_PUT_OFF_IN_FORMAT_3 = frozenset(
    """
    SPELLS spell first_spell state_is_left state_is_not_reached job_ends_a_spell one_job_at_a_stop
    stop_outlasts_its_actions job_takes_its_asset_down job_needs_its_group down_needs_a_job set_up_needs_a_job
    """.split()  # noqa: SIM905
)
_MOST_LIVES = 2_000_000
"""Each takes about 2 KB in Pyomo."""


class CustomisedModel:
    """A user's function is called once. Its rules can then be read off `model`, or solved within `whole()`."""

    def __init__(self, instance: Replacement, customise: Callable[[Any, Any], object]) -> None:
        self._system = system = instance.system
        self._name = name_of(customise)
        self.model = model = stops_model(system, "replacement_milp")
        self.is_complete = False
        quantities = [each for each in BY_PERIOD if each is not Quantity.END_VALUE or system.keys.continues]
        bounds = {each: np.reshape(system.extremes(each), (2, -1)).T.tolist() for each in quantities}
        size = system.sizes[Quantity.FAILURES]
        model.overhaul_unknown = pyo.Var(
            quantities, range(size), bounds=lambda _, quantity, column: tuple(bounds[quantity][column]), initialize=0
        )
        every = list(model.overhaul_unknown.values())
        self._unknowns = {each: every[at * size : (at + 1) * size] for at, each in enumerate(quantities)}
        define_amounts(model, system, self._unknown_sum)
        model.failures = pyo.Expression(model.ELEMENTS, model.STOPS, initialize=0)
        for failures, unknown in zip(model.failures.values(), self._unknowns[Quantity.FAILURES], strict=True):
            failures.set_value(unknown)

        self.guard = Guard(model, self._name)
        later = PUT_OFF | {limit.name for limit in limits_of(system)}
        model.put_off(later | _PUT_OFF_IN_FORMAT_3 if instance.format >= 3 else later, self._complete_midway)
        try:
            call(customise, model, instance)
        finally:
            model.put_off((), None)
        self.guard.check()
        self._state_whole_durations()

    def _state_whole_durations(self) -> None:
        """As constraints, since a length is no variable of the search, and so has no domain there."""
        model = self.model
        if stops := [stop for stop, duration in model.duration.items() if duration.is_integer()]:
            model.overhaul_hours = pyo.Var(stops, domain=pyo.NonNegativeIntegers)
            model.duration_is_whole = pyo.Constraint(
                stops, rule=lambda _, *at: model.duration[at] == model.overhaul_hours[at]
            )

    def _unknown_sum(self, quantity: Quantity, columns: Integers, coefficients: Array) -> PyomoComponent:
        return linear_sum(self._unknowns[quantity], columns, coefficients)

    def _complete_midway(self) -> None:
        if (lives := arc_count(self._system)) > _MOST_LIVES:
            raise InputError(
                f"this needs the whole model, whose {lives:,} lives are too many to build; "
                "write the rule in `replace`, `duration`, `used` and `failures`"
            )
        with self.guard.own_changes():
            self._complete()

    def _complete(self) -> None:
        levels.complete(self.model, self._system)
        self.is_complete = True

    def columns(self) -> dict[Quantity, tuple[list[Any], Integers]]:
        """The model's variables that are quantities of a plan, and their columns."""
        model = self.model
        variables = {**variables_of(model, self._system), **self._unknowns}
        found = {quantity: (each, np.arange(len(each))) for quantity, each in variables.items()}
        if self.is_complete:
            found[Quantity.LIFE] = list(model.life.values()), np.flatnonzero(every_life(self._system))
        return found

    def added_constraints(self) -> list[PyomoComponent]:
        every = self.model.component_data_objects(pyo.Constraint, active=True)
        return [constraint for constraint in every if not self.guard.protects(constraint)]

    def whole(self) -> PyomoComponent:
        """The formulation `levels` with the additions, for one solver to take over."""
        model = self.model
        added = [model.own("added_cost"), *(constraint.body for constraint in self.added_constraints())]
        if not self.is_complete:
            self._complete()
        # The named amounts now lead to the lives. A rule that was written in an amount's own terms does not.
        left = {id(each): each for expression in added for each in identify_variables(expression)}
        failure_sum = failure_sum_of(model, self._system, every_life(self._system))
        meanings = {}
        for (quantity, column), unknown in list(model.overhaul_unknown.items()):
            if id(unknown) in left:
                meanings[quantity, column] = unknown == failure_sum(quantity, np.array([column]), np.ones(1))
            else:
                del model.overhaul_unknown[quantity, column]
        model.overhaul_unknown_is_its_lives = pyo.Constraint(list(meanings), rule=meanings)
        return model

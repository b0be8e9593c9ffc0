"""What a plan's cost and its downtime are made of."""

from dataclasses import dataclass

import numpy as np

from ....core.values import Array
from ..system import System, per_system
from .amounts import amounts_of
from .linear import Amount, Quantity


@dataclass(frozen=True)
class Part:
    """One part of an objective: its line in the breakdown, its expression in the Pyomo models, and its amount."""

    cause: str
    name: str
    amount: Amount
    is_spent: bool = True
    """Within the horizon."""


@per_system
def cost_parts(system: System) -> tuple[Part, ...]:
    """Discounted. A user's `added_cost` comes on top."""
    plan = amounts_of(system)
    elements = system.shape[0]
    spares = system.discount * system.tasks.cost[:, None]
    crew = system.discount * system.replacement_crew * system.tasks.work[:, None]
    repairs = plan.present_failures
    repair_hours = system.repair_time[:, None] * repairs
    lost_hours = system.lost_time[:, None] * repairs
    parts = [
        Part("planned downtime", "planned_downtime_cost", system.discount * system.planned_downtime * plan.duration),
        Part("set-up", "setup_cost", system.discount * system.setup_cost * plan.used),
    ]
    if system.groups:
        parts.append(Part("set-up of groups", "group_setup_cost", system.discount * plan.group_set_ups))
    if system.has_assets:
        parts.append(Part("set-up of assets", "asset_setup_cost", system.discount * plan.asset_set_ups))
    parts += [
        Part("replacement spares", "replacement_spares_cost", spares[:elements] * plan.replace),
        Part("replacement crew", "replacement_crew_cost", crew[:elements] * plan.replace),
    ]
    if system.tasks.actions:
        parts += [
            Part("action materials", "action_materials_cost", plan.of_elements(spares[elements:] * plan.action)),
            Part("action crew", "action_crew_cost", plan.of_elements(crew[elements:] * plan.action)),
        ]
    parts += [
        Part("repair spares", "repair_spares_cost", system.repair_cost[:, None] * repairs),
        Part("repair crew", "repair_crew_cost", system.repair_crew * repair_hours),
        Part("failure downtime", "failure_downtime_cost", system.failure_downtime[system.asset_of] * lost_hours),
    ]
    if system.keys.continues:
        parts.append(end_value_part(system))
    return tuple(parts)


def end_value_part(system: System) -> Part:
    discount = np.exp(-system.discount_rate * system.horizon)
    return Part("end value", "end_value", discount * amounts_of(system).end_value, is_spent=False)


@per_system
def downtime_parts(system: System) -> tuple[Part, ...]:
    plan = amounts_of(system)
    return (
        Part("planned downtime", "planned_downtime", plan.duration),
        Part("failure downtime", "failure_downtime", system.lost_time[:, None] * plan.failures),
    )


class Prices(dict[Quantity, Array]):
    """What one unit in each column of a quantity adds to a sum of amounts. It is 0 for any quantity that they lack."""

    def __init__(self, system: System, *amounts: Amount, constant: float = 0.0) -> None:
        self.constant = constant
        self._sizes = system.sizes
        for amount in amounts:
            for quantity, terms in amount.terms.items():
                self[quantity] = self[quantity] + np.bincount(terms.column, terms.coefficient, self._sizes[quantity])

    def __missing__(self, quantity: Quantity) -> Array:
        return np.zeros(self._sizes[quantity])


@per_system
def cost_prices(system: System) -> Prices:
    """With what is added."""
    added = system.additions
    return Prices(system, *(part.amount for part in cost_parts(system)), added.cost, constant=added.fixed_cost)


@per_system
def downtime_prices(system: System) -> Prices:
    return Prices(system, *(part.amount for part in downtime_parts(system)))

"""What the Pyomo models of the single-item kinds share."""

import pyomo.environ as pyo

from ...core.errors import InputError
from ...core.foreign import PyomoComponent
from .item import SingleItem


def item_model(instance: SingleItem, name: str) -> PyomoComponent:
    """A model with the item's prices. `failure_cost` is the mean over its failure modes."""
    model = pyo.ConcreteModel(name)
    model.pm_cost = pyo.Param(initialize=instance.pm_cost)
    model.failure_cost = pyo.Param(initialize=instance.mean_failure_cost)
    return model


def checked_count(count: int, least: int, most: int) -> int:
    if not least <= count <= most:
        raise InputError(f"`count` is {count}; it must be from {least} to {most:,}")
    return count

"""The amounts of a plan, in which its limits and costs are written."""

import numpy as np

from ..system import System, members_of, per_system
from .linear import Amount, Quantity


class Amounts:
    """Each is by stop, and most by something else before that. The failures at a stop are those of the next period.

    `duration` and `down` are by asset only where the instance has assets.
    """

    def __init__(self, system: System) -> None:
        elements, count = system.shape
        tasks = system.tasks
        stops = {"stop": range(1, count + 1)}
        by_element = {"element": system.names, **stops}
        by_asset = {"asset": system.assets, **stops} if system.has_assets else stops
        actions = [(task.name, task.action) for task in tasks.actions]
        self.job = Amount.of(Quantity.JOB, {"task": range(len(tasks)), **stops})
        self.replace = Amount.of(Quantity.JOB, by_element)
        self.action = Amount.of(Quantity.JOB, {"action": actions, **stops}, first=elements * count)
        self.duration = Amount.of(Quantity.DURATION, by_asset)
        self.used = Amount.of(Quantity.USED, stops)
        self.down = Amount.of(Quantity.DOWN, by_asset) if system.has_assets else self.used
        self.set_up = Amount.of(Quantity.SET_UP, {"group": list(system.groups), **stops})
        self.failures = Amount.of(Quantity.FAILURES, by_element)
        self.present_failures = Amount.of(Quantity.PRESENT_FAILURES, by_element)
        self._system = system

        self.hours = (tasks.work[:, None] * self.job).sum("task").named("hours")
        self.spares = (tasks.cost[:, None] * self.job).sum("task").named("spares")
        self.group_set_ups = system.group_setup_cost[:, None] * self.set_up
        self.asset_set_ups = system.asset_setup_cost * self.down
        spending = (system.job_cost * self.job).sum("task")
        if system.group_setup_cost.any():
            spending += self.group_set_ups.sum("group")
        if system.asset_setup_cost.any():
            spending += self.asset_set_ups.sum("asset")
        self.spending = spending.named("spending")

    @property
    def has_job(self) -> Amount:
        """By element."""
        return self.job.combined("element", self._system.names, self._system.tasks_of_elements).named("has_job")

    @property
    def end_value(self) -> Amount:
        """By element, and not by stop."""
        every = Amount.of(Quantity.END_VALUE, self.failures.axes)
        is_last = np.arange(self._system.shape[1]) == self._system.shape[1] - 1
        return (is_last * every).sum("stop")

    def of_elements(self, by_action: Amount) -> Amount:
        """Summed over each element's actions."""
        elements = self._system.shape[0]
        owners = members_of(self._system.tasks.element[elements:], elements)
        return by_action.combined("element", self._system.names, owners)


amounts_of = per_system(Amounts)

"""The amounts of a plan, in which its limits and costs are written."""

from ..system import System, per_system
from .linear import Amount, Quantity


class Amounts:
    """Each is by element and stop, or by stop. The failures at a stop are those of the period that follows it."""

    def __init__(self, system: System) -> None:
        stops = {"stop": range(1, system.shape[1] + 1)}
        jobs = {"element": system.names, **stops}
        self.replace = Amount.of(Quantity.REPLACE, jobs)
        self.duration = Amount.of(Quantity.DURATION, stops)
        self.used = Amount.of(Quantity.USED, stops)
        self.failures = Amount.of(Quantity.FAILURES, jobs)
        self.present_failures = Amount.of(Quantity.PRESENT_FAILURES, jobs)

        self.hours = (system.work[:, None] * self.replace).sum("element").named("hours")
        self.spares = (system.replace_cost[:, None] * self.replace).sum("element").named("spares")
        self.spending = (system.job_cost * self.replace).sum("element").named("spending")


amounts_of = per_system(Amounts)

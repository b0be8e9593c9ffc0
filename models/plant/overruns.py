"""Where a length is taken from the workload: what is said of a timetable that needs longer."""

from collections.abc import Iterable
from typing import NamedTuple

from ...core.messages import Code, Message, warning
from ..working_time import WorkingUnit
from .stop_length import SLACK
from .timetable import Timetable

CLEARLY_LONGER = 1.1


class Overrun(NamedTuple):
    """`what` is such as "stop 2", and `counted` its length by workload."""

    what: str
    counted: float
    timetable: Timetable
    limit: float

    @property
    def breaks_limit(self) -> bool:
        return self.timetable.length > self.limit * SLACK >= self.counted

    def message(self, subject: str, unit: WorkingUnit, format: int) -> Message:
        code = Code.OVERRUN if self.breaks_limit else Code.LONGER_TIMETABLE
        return warning("", self._sentence(subject, unit, format), code)

    def _sentence(self, subject: str, unit: WorkingUnit, format: int) -> str:
        takes = "takes" if self.timetable.is_shortest else "takes, in the best order found,"
        lengths = f"{takes} {unit.text(self.timetable.length)} as whole jobs, not the {unit.text(self.counted)} counted"
        remedy = "Set format = 3" if format < 3 else 'Set stops.length = "timetable"'
        if self.breaks_limit:
            verdict = "cannot be carried out" if self.timetable.least > self.limit * SLACK else "may not fit"
            return (
                f"{subject[0].upper()}{subject[1:]} {verdict}: {self.what} {lengths}, and its limit is "
                f"{unit.text(self.limit)}. {remedy} for plans whose timetables fit."
            )
        return f"In {subject}, {self.what} {lengths}, so the figures are too low. {remedy} to plan by timetables."


def worst(overruns: Iterable[Overrun]) -> Overrun | None:
    """Of those that break their limit, or else are clearly longer."""
    notable = [each for each in overruns if each.breaks_limit or each.timetable.length > each.counted * CLEARLY_LONGER]
    return max(notable, key=lambda each: (each.breaks_limit, each.timetable.length - each.counted), default=None)

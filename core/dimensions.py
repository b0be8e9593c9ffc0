"""What a field measures. It is declared on the field, as in `Annotated[Positive, RUNNING_TIME]`."""

from dataclasses import dataclass
from enum import StrEnum


class Measure(StrEnum):
    RUNNING_TIME = "running time"
    CALENDAR_TIME = "calendar time"
    WORKING_TIME = "working time"
    MONEY = "money"
    PRICE = "price for a unit of time"
    SHARE = "share"
    NUMBER = "plain number"


@dataclass(frozen=True)
class Dimension:
    """A rate is running time to a negative `power`."""

    measure: Measure
    power: int = 1

    @property
    def is_time(self) -> bool:
        return self.measure in (Measure.RUNNING_TIME, Measure.CALENDAR_TIME, Measure.WORKING_TIME)

    def __str__(self) -> str:
        if self.power == 1:
            return "an amount of money" if self.measure is Measure.MONEY else f"a {self.measure}"
        name = {1: "time", 2: "time squared"}.get(abs(self.power), f"time to the power {abs(self.power)}")
        return f"a rate per {name}" if self.power < 0 else f"a {name}"


RUNNING_TIME = Dimension(Measure.RUNNING_TIME)
CALENDAR_TIME = Dimension(Measure.CALENDAR_TIME)
WORKING_TIME = Dimension(Measure.WORKING_TIME)
MONEY = Dimension(Measure.MONEY)
PRICE = Dimension(Measure.PRICE)
SHARE = Dimension(Measure.SHARE)
NUMBER = Dimension(Measure.NUMBER)


def of_time_power(power: int) -> Dimension:
    """That of a hazard's parameter."""
    return Dimension(Measure.RUNNING_TIME, power) if power else NUMBER

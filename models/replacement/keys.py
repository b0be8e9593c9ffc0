"""The keys of a `replacement` instance."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ...core.units import canonical_unit
from ...core.values import NonNegative
from ..base import Instance
from ..failures import OnFailure, plain_word
from ..formats import optional_since, since
from ..plant.ages import aged
from ..plant.crews import Crews
from ..plant.dates import Moment, elapsed, shifted
from ..plant.structure import Needed
from .data import Element, Limit, Limits, Rates, Stops
from .tables import Action, Asset, Group, Rule, Spare


class ReplacementKeys(Instance):
    """Each is sound by itself. `checks` says whether they go together."""

    kind: Literal["replacement"] = "replacement"
    elements: Annotated[tuple[Element, ...], Field(min_length=1)]
    stops: Stops
    rates: Rates = optional_since(3, Rates())
    limits: Limits = Limits()
    discount_rate: NonNegative = 0.0
    crews: Crews = since(2, None)
    needed: Needed = since(2, None)
    on_failure: OnFailure = since(2, "repair")
    history: None = since(2, None)
    """Loading turns it into each element's `last_replaced`."""
    actions: tuple[Action, ...] = since(3, ())
    groups: tuple[Group, ...] = since(3, ())
    assets: tuple[Asset, ...] = since(3, ())
    rules: tuple[Rule, ...] = since(3, ())
    spares: tuple[Spare, ...] = since(3, ())
    resources: dict[str, Limit] | None = since(3, None)
    today: Moment | None = since(3, None)
    after_end: Annotated[Literal["continues", "retired"], BeforeValidator(plain_word)] = since(3, "continues")
    """Formats 1 and 2 have no such key, and take the plant as retired."""

    def model_post_init(self, context: Any) -> None:
        """Work out the periods and the ages that are given by dates, before anything is checked against them."""
        if self.stops.dates and (unit := canonical_unit(self.time_unit)):
            elements = aged(self.elements, self.stops.dates[0], self.stops.running, unit)
            vars(self).update(stops=self.stops.timed(unit), elements=elements)

    @property
    def continues(self) -> bool:
        """Whether the cost includes the elements' end values."""
        return self.format >= 3 and self.after_end == "continues"

    @property
    def calendar_unit(self) -> str:
        """For an instance with dates."""
        unit = canonical_unit(self.time_unit)
        assert unit
        return unit

    def running_time_to(self, moment: Moment, later_by: float = 0.0) -> float:
        """From the first stop up to a date, or to some calendar time after it. For an instance with dates."""
        assert self.stops.dates
        unit = self.calendar_unit
        return self.stops.running * elapsed(self.stops.dates[0], shifted(moment, later_by, unit), unit)

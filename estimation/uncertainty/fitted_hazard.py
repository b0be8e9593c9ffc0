"""The link from an instance back to the fit that gave one of its hazards."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..fitting.catalogue import Repair
from ..hazards import Family


@dataclass(frozen=True)
class Draw:
    """One plausible set of parameters. `effectiveness` is None where the instance did not take it from the fit."""

    hazard: Family
    effectiveness: float | None = None


@dataclass(frozen=True)
class FittedHazard:
    """`owner` is the element's or component's name, or "" for a single item. `draw(count, seed)` must pickle.

    `repair` is what the fit took a repair to do, where that bears on the hazard. Hazards that differ by their
    covariates alone have one `source`, and with one seed their draws share that fit's errors. `dated` says
    whether its ages came from dates, and is None where an older saved fit leaves that open.
    """

    owner: str
    method: str
    draw: Callable[[int, int], Sequence[Draw]]
    repair: Repair | None = None
    source: str | None = None
    dated: bool | None = False

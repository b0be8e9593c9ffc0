"""The hazard families.

Failures get minimal repairs, so H(b) - H(a) failures are expected between the ages a and b. Every method takes a
number or an array. `cumulative_expression` and `hazard_expression` take a symbol of a modelling library instead.
"""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from . import table
from .competing import Competing
from .exponential import Exponential
from .exponentiated_weibull import ExponentiatedWeibull
from .family import Algebra, Family
from .gamma import Gamma
from .gompertz import Gompertz
from .linear import Linear
from .lognormal import Lognormal
from .piecewise import Piecewise
from .weibull import Weibull
from .weibull3 import Weibull3

__all__ = [
    "Algebra",
    "Competing",
    "Exponential",
    "ExponentiatedWeibull",
    "Family",
    "Gamma",
    "Gompertz",
    "Hazard",
    "Linear",
    "Lognormal",
    "Piecewise",
    "Weibull",
    "Weibull3",
]

if TYPE_CHECKING:
    Hazard = Family
else:
    Hazard = Annotated[table.ANY_SINGLE | Competing, Field(discriminator="family")]

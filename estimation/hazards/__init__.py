"""The hazard families.

Failures get minimal repairs, so H(b) - H(a) failures are expected between the ages a and b. Every method takes a
number or an array. `cumulative_expression` and `hazard_expression` take a symbol of a modelling library instead.
"""

from .exponential import Exponential
from .exponentiated_weibull import ExponentiatedWeibull
from .family import Algebra, Family
from .linear import Linear
from .piecewise import Piecewise
from .table import Hazard
from .weibull import Weibull

__all__ = ["Algebra", "Exponential", "ExponentiatedWeibull", "Family", "Hazard", "Linear", "Piecewise", "Weibull"]

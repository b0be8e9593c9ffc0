"""HiGHS on a linear Pyomo model with several objectives."""

from .problem import HighsProblem, require_linear

__all__ = ["HighsProblem", "require_linear"]

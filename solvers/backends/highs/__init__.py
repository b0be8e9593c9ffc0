"""HiGHS on a linear Pyomo model with several objectives."""

from .problem import HighsProblem

__all__ = ["HighsProblem"]

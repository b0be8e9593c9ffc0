"""Pareto methods for any Pyomo model with two objectives, each minimised or maximised."""

from .solvers.pareto.public import Front, FrontPoint, epsilon_constraint, lexicographic_ends, weighted_sum

__all__ = ["Front", "FrontPoint", "epsilon_constraint", "lexicographic_ends", "weighted_sum"]

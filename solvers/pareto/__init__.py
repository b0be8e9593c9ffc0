"""Pareto methods for any two-objective Pyomo model."""

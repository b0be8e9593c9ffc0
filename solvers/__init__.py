"""Solver back ends and Pareto methods. Nothing here prints or reads a file."""

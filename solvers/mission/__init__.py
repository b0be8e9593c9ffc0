"""The solvers of `mission`."""

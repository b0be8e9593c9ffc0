"""The solvers of the `intervals` kind."""

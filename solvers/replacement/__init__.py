"""The solvers of the `replacement` kind."""

"""The solvers of the `cycle` kind."""

"""The solvers of the `age` kind."""

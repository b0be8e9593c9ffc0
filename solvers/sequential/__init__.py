"""The solvers of the `sequential` kind."""

"""The solvers of the `horizon` kind."""

"""What the solvers of the kinds with one item share."""

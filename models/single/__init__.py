"""What the kinds with one item share."""

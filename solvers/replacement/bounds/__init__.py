"""Lower bounds, and the gaps that they prove."""

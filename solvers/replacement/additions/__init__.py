"""A user's `customise`, read off its Pyomo model."""

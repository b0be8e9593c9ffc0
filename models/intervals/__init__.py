"""The `intervals` kind: a PM interval for each component, cost against reliability."""

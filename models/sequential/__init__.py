"""The `sequential` kind: the next PM dates of an ageing unit."""

"""The `replacement` kind: which elements to replace at which stop."""

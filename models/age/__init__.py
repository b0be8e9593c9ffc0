"""The `age` kind: one part, replaced when it fails or reaches an age."""

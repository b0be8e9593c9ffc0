"""Records, the histories of age in them, and records simulated from a model."""

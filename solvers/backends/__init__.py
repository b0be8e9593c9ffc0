"""The solver libraries, each for any model."""

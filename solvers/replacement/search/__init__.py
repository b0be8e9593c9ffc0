"""The local search."""

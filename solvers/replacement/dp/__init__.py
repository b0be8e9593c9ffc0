"""The exact dynamic programme."""

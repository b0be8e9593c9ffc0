"""Errors, values, units, wording and atomic writing, for every layer."""

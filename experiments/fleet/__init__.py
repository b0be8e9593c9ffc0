"""Fitting and scheduling every item of a fleet."""

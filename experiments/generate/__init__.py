"""Seeded, simulated systems."""

"""Hazards, maintenance effects, likelihoods and model selection."""

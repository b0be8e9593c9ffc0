"""Selective maintenance: what to do in one break, for the next mission."""

"""Argument parsing, one file per command. Heavy libraries are imported inside the commands."""

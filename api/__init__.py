"""The public functions and the classes of their results. `overhaul` itself offers them all."""

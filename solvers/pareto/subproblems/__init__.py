"""From a Pyomo model to subproblems whose answers are checked, whichever back end solves them."""

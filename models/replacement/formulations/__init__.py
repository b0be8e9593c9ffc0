"""The Pyomo models of the `replacement` kind."""

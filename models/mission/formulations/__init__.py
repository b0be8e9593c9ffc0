"""The Pyomo models of `mission`."""

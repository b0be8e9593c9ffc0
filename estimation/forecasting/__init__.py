"""How many of the items in service will fail in the coming period, and which."""

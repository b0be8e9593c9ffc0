"""`search` for elements that share nothing but the lengths of the stops."""

"""`search` for elements that compete through rows or trades."""

"""How well a fit describes the records."""

"""A `replacement` plan as tables: its work list with its sheets, and where its cost comes from."""

from .views import VIEWS

__all__ = ["VIEWS"]

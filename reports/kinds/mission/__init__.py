"""A `mission` plan as tables, a block diagram and a chart of what limits its reliability."""

from .views import VIEWS

__all__ = ["VIEWS"]

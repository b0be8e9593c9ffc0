"""Names for other libraries' objects. Naming them here loads none of those libraries."""

from typing import TYPE_CHECKING, Any, TypeAlias

PyomoComponent: TypeAlias = Any
"""A Pyomo model, component or expression. Pyomo makes their attributes at run time, so no checker knows them."""

Symbolic: TypeAlias = Any
"""A number, an array, or an expression of Pyomo or CasADi: anything that a formula can be written in."""

if TYPE_CHECKING:
    from altair import ChartType as AltairChart
else:
    AltairChart = object

__all__ = ["AltairChart", "PyomoComponent", "Symbolic"]

"""The functions that let a hazard stand inside a Pyomo expression."""

import pyomo.environ as pyo

from ..estimation.hazards import Algebra

PYOMO = Algebra(exp=pyo.exp, log=pyo.log, where=pyo.Expr_if)

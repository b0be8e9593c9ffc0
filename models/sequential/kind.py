"""The parts of the `sequential` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings
from .instance import Plan, Sequential, SequentialPoint


def _formulations() -> Formulations[Sequential, Plan]:
    from .formulation import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Sequential, SequentialPoint, evaluator.points, _formulations, evaluator.violations, findings)

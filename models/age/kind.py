"""The parts of the `age` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings
from .instance import Age, AgePoint, Plan


def _formulations() -> Formulations[Age, Plan]:
    from .formulation import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Age, AgePoint, evaluator.points, _formulations, findings=findings)

"""The parts of the `cycle` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings
from .instance import Cycle, CyclePoint, Policy


def _formulations() -> Formulations[Cycle, Policy]:
    from .formulation import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Cycle, CyclePoint, evaluator.points, _formulations, findings=findings)

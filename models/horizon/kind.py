"""The parts of the `horizon` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings
from .instance import Horizon, HorizonPoint, Plan


def _formulations() -> Formulations[Horizon, Plan]:
    from .formulation import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Horizon, HorizonPoint, evaluator.points, _formulations, findings=findings)

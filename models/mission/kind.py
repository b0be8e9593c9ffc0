"""The parts of the `mission` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings
from .instance import Mission, MissionPoint
from .system import Plan


def _formulations() -> Formulations[Mission, Plan]:
    from .formulations.table import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Mission, MissionPoint, evaluator.points, _formulations, evaluator.first_violations, findings)

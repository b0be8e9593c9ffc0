"""The parts of the `intervals` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .components import Plan
from .findings import findings
from .instance import Intervals, IntervalsPoint


def _formulations() -> Formulations[Intervals, Plan]:
    from .formulation import FORMULATIONS

    return FORMULATIONS


KIND = Kind(Intervals, IntervalsPoint, evaluator.points, _formulations, evaluator.violations, findings)

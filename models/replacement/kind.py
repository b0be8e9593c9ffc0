"""The parts of the `replacement` kind."""

from ..base import Formulations, Kind
from . import evaluator
from .findings import findings, peaks
from .instance import Replacement, ReplacementPoint
from .system import Plan


def _formulations() -> Formulations[Replacement, Plan]:
    from .formulations.table import FORMULATIONS

    return FORMULATIONS


KIND = Kind(
    Replacement,
    ReplacementPoint,
    evaluator.points,
    _formulations,
    evaluator.first_violations,
    findings,
    end_value=lambda instance, plan: evaluator.end_value(instance.system, plan),
    what_a_budget_caps=(
        "`budget` caps the whole cost, with failures, downtime and any end value. To limit what is spent on parts and "
        'labour, set "stop_budget", "yearly_budget" or "total_budget" under the instance\'s "limits".'
    ),
    figures=peaks,
)

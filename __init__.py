"""Optimal maintenance plans from failure and maintenance records.

The public names are loaded on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.version import VERSION

__version__ = VERSION

_HOMES = {
    "api.experiments": "compare sweep",
    "api.fitting": "fit forecast",
    "api.fleet": "fleet",
    "api.instances": "build_model convert export generate load",
    "api.planning": "evaluate simulate solve",
    "api.results": "Assessment Comparison Fit Fleet Forecast Result Simulation Sweep",
    "core.errors": "InputError OverhaulError OverhaulWarning SolverError",
    "models.age.instance": "Age AgePoint",
    "models.base": "Instance Point",
    "models.cycle.instance": "Cycle CyclePoint",
    "models.horizon.instance": "Horizon HorizonPoint",
    "models.intervals.instance": "Intervals IntervalsPoint",
    "models.mission.instance": "Mission MissionPoint",
    "models.replacement.instance": "Replacement ReplacementPoint",
    "models.sequential.instance": "Sequential SequentialPoint",
    "solvers.base": "Options Outcome",
    "solvers.registry": "register_solver",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from .api.experiments import compare as compare, sweep as sweep
    from .api.fitting import fit as fit, forecast as forecast
    from .api.fleet import fleet as fleet
    from .api.instances import (
        build_model as build_model,
        convert as convert,
        export as export,
        generate as generate,
        load as load,
    )
    from .api.planning import evaluate as evaluate, simulate as simulate, solve as solve
    from .api.results import (
        Assessment as Assessment,
        Comparison as Comparison,
        Fit as Fit,
        Fleet as Fleet,
        Forecast as Forecast,
        Result as Result,
        Simulation as Simulation,
        Sweep as Sweep,
    )
    from .core.errors import (
        InputError as InputError,
        OverhaulError as OverhaulError,
        OverhaulWarning as OverhaulWarning,
        SolverError as SolverError,
    )
    from .models.age.instance import Age as Age, AgePoint as AgePoint
    from .models.base import Instance as Instance, Point as Point
    from .models.cycle.instance import Cycle as Cycle, CyclePoint as CyclePoint
    from .models.horizon.instance import Horizon as Horizon, HorizonPoint as HorizonPoint
    from .models.intervals.instance import Intervals as Intervals, IntervalsPoint as IntervalsPoint
    from .models.mission.instance import Mission as Mission, MissionPoint as MissionPoint
    from .models.replacement.instance import Replacement as Replacement, ReplacementPoint as ReplacementPoint
    from .models.sequential.instance import Sequential as Sequential, SequentialPoint as SequentialPoint
    from .solvers.base import Options as Options, Outcome as Outcome
    from .solvers.registry import register_solver as register_solver
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

"""The public function that fits and schedules a whole fleet."""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, Unpack

from pandas import DataFrame

from ..estimation.fitting.options import FitOptions
from ..experiments.fleet.planning import FleetOptions, plan_fleet, read_fleet
from ..solvers.base import Progress, silent
from .arguments import Data, File, RecordReading, record_options, settings_among, warn_of
from .results import Fleet


def fleet(
    data: Data,
    costs: File | DataFrame,
    *,
    horizon: float | None = None,
    repair: Literal["minimal", "pas", "par", "new"] | None = None,
    min_failures: int = 3,
    models: str | Sequence[str] = (),
    shape: float | None = None,
    criterion: Literal["aic", "bic", "lcv"] = "aic",
    bootstrap: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[RecordReading],
) -> Fleet:
    """Fit and schedule every item of a fleet, and rank the items by what their plans save.

    Args:
        data: The records of many items, as for `fit`. For a database, pass the DataFrame of a query.
        costs: A table of each item's `pm_cost` and `failure_cost`; optionally `horizon`, `current_interval`,
            `quantity` and `repair`.
        horizon: The horizon, where that table gives none.
        repair: What a failure does to an item's age, where that table does not say; as for `fit`, and minimal by
            default. With "new" a part is replaced on failure, and scheduled by the kind `age`.
        min_failures: The fewest failures on which to schedule an item.
        models: As for `fit`.
        shape: As for `fit`.
        criterion: As for `fit`.
        bootstrap: The samples for a test of every item's fit, or 0 for none. By default the first 10 items get one.
        seed: As for `fit`.
        jobs: The local processes to use.
        scheduler: The address of a Dask scheduler to use instead.
        progress: As for `solve`.
        reading: As for `fit`.

    Example:
        >>> import pandas as pd
        >>> lives = pd.DataFrame({"component": "seal", "time": [310, 420, 480, 530, 640]})
        >>> costs = pd.DataFrame({"component": ["seal"], "pm_cost": [1], "failure_cost": [10]})
        >>> [item.name for item in overhaul.fleet(lives, costs, horizon=2000).items if item.pms]
        ['seal']
    """
    arguments = dict(locals())
    models = [models] if isinstance(models, str) else models
    fit = settings_among(FitOptions, arguments | {"models": models, "repair": "minimal"})
    options = settings_among(FleetOptions, arguments | {"fit": fit})
    sources = [data] if isinstance(data, str | PathLike | DataFrame) else list(data)
    records, table = read_fleet(sources, costs, record_options(reading))
    result = plan_fleet(records, table, options, progress or silent)
    warn_of(result.warnings, depth=1)
    return Fleet.model_construct(**dict(result))

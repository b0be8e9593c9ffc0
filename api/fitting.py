"""The public functions that start from records."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

from ..estimation.fitting.options import FitOptions
from ..estimation.fitting.selection import fit_records
from ..estimation.forecasting.forecast import forecast_records
from ..estimation.forecasting.results import ForecastOptions
from ..instances.records.reader import read_records
from ..solvers.base import Progress, silent
from .arguments import Data, RecordReading, Texts, record_options, settings_among, warn_of
from .results import Fit, Forecast

Confidence = float | Literal["profile", "curvature", "none"]


def fit(
    data: Data,
    models: str | Sequence[str] = (),
    *,
    covariate: Texts = (),
    shape: float | None = None,
    life: float | Sequence[float] = (),
    at: float | Sequence[float] = (),
    given: Mapping[str, float | str] | None = None,
    criterion: Literal["aic", "bic", "lcv"] = "aic",
    repair: Literal["minimal", "pas", "par", "new"] = "minimal",
    method: Literal["profile", "nelder-mead", "differential-evolution"] = "profile",
    confidence: Confidence | Sequence[Confidence] | None = None,
    folds: int | None = None,
    bootstrap: int | None = None,
    seed: int = 0,
    gamma: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **reading: Unpack[RecordReading],
) -> Fit:
    """Estimate each component's hazard, and what a PM does to it.

    Args:
        data: An event log or a lifetime table: a path, a bundled name, a DataFrame, or a list of them.
        models: The models to fit, such as "weibull-par"; by default those that suit the records.
        covariate: Columns, such as a load or a maker, that stretch life. "log(COLUMN)" and "arrhenius(COLUMN)" give
            the usual acceleration laws.
        shape: Fit a Weibull of this shape. With no failures, its scale is a lower bound.
        life: Percentages for B-lives: 10 gives the age by which a tenth has failed.
        at: Ages at which to give the reliability.
        given: The covariates' values for `life` and `at`; by default their means and first levels.
        criterion: What selects among them.
        repair: What a repair does to the age.
        method: How the likelihood is maximised. The last two are cross-checks.
        confidence: The level of every interval, 0.95 by default; or how they are found, by default from the profile
            unless that is slow; or both in a list.
        folds: The most folds of the cross-validation; 0 leaves it out.
        bootstrap: The samples for the test of fit; 0 leaves it out.
        seed: The seed of anything random.
        gamma: The settings of "extended_gamma", such as {"bins": 20}.
        progress: As for `solve`.
        reading: How to read the records: the command's flags with underscores, such as `event={"failure": "-1"}`.

    Example:
        >>> best = overhaul.fit("cooler-log", "weibull-par", bootstrap=0).components[0].candidates[0]
        >>> round(best.parameters["shape"], 2)
        2.91
    """
    options = settings_among(FitOptions, locals() | {"models": [models] if isinstance(models, str) else models})
    records = read_records(data, record_options({**reading, "covariate": covariate}))
    result = fit_records(records, options, progress or silent)
    warn_of(result.warnings, depth=1)
    return Fit.of(result, records)


def forecast(
    data: Data,
    period: float,
    models: str | Sequence[str] = (),
    *,
    service_level: float = 0.95,
    covariate: Texts = (),
    shape: float | None = None,
    criterion: Literal["aic", "bic", "lcv"] = "aic",
    repair: Literal["minimal", "pas", "par", "new"] = "minimal",
    method: Literal["profile", "nelder-mead", "differential-evolution"] = "profile",
    confidence: Confidence | Sequence[Confidence] | None = None,
    folds: int | None = None,
    bootstrap: int | None = None,
    seed: int = 0,
    gamma: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **reading: Unpack[RecordReading],
) -> Forecast:
    """Fit the records, and forecast how many items in service will fail, which ones, and the spares to hold.

    Args:
        data: The records, as for `fit`, whose other arguments also hold here.
        period: How far to look ahead, in the records' unit of time.
        models: The models to choose from.
        service_level: The chance that the spares must suffice.

    Example:
        >>> cooler = overhaul.forecast("cooler-log", 50, "weibull-par", bootstrap=0).component()
        >>> round(cooler.expected, 1)
        2.9
    """
    arguments = locals() | {"models": [models] if isinstance(models, str) else models}
    wanted = settings_among(ForecastOptions, arguments)
    options = settings_among(FitOptions, arguments)
    records = read_records(data, record_options({**reading, "covariate": covariate}))
    result = forecast_records(records, wanted, options, progress or silent)
    warn_of(result.warnings, depth=1)
    return Forecast(**dict(result))

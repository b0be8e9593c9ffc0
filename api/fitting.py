"""The public functions that start from records."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

from ..estimation.fitting.options import FitOptions
from ..estimation.fitting.selection import fit_records
from ..instances.records.reader import read_records
from ..solvers.base import Progress, silent
from .arguments import Data, RecordReading, record_options, settings_among
from .results import Fit


def fit(
    data: Data,
    models: str | Sequence[str] = (),
    *,
    criterion: Literal["aic", "bic", "lcv"] = "aic",
    repair: Literal["minimal", "pas", "par", "new"] = "minimal",
    method: Literal["profile", "nelder-mead", "differential-evolution"] = "profile",
    confidence: Literal["profile", "curvature", "none"] | None = None,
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
        criterion: What selects among them.
        repair: What a repair does to the age.
        method: How the likelihood is maximised. The last two are cross-checks.
        confidence: How the 95% intervals are found; by default from the profile, unless that is slow.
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
    records = read_records(data, record_options(reading))
    return Fit.of(fit_records(records, options, progress or silent), records)

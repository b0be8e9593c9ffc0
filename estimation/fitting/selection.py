"""Fit the candidate models to every component, and select one for each."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.errors import InputError
from ...core.messages import notes_in, warnings_in
from ...core.spelling import option
from ...core.wording import counted
from ..data.covariates import design_of
from ..data.histories import Histories, histories_of
from ..data.modes import under_repair
from ..data.records import Event, EventLog, Lifetimes, Records
from ..data.saved import SavedLifetimes, SavedLog
from ..diagnostics.cross_validation import cross_validate
from ..diagnostics.goodness import kolmogorov_smirnov, laplace_trend
from ..diagnostics.repair_effects import better_repair_warnings
from ..families import FAMILY_NAMES
from .candidate import SIGNIFICANT
from .catalogue import ALL, EXTENDED_GAMMA, MODEL_NAMES, Repair, model_named
from .estimating import Fitted, fit_model, with_confidence
from .options import Effort, FitOptions
from .results import ComponentFit, Criterion, FitResult
from .rivals import with_open_parameters
from .survival import combined, extrapolations, survival_fields

__all__ = ["FitOptions", "FitResult", "fit_records"]

_PLAIN_MODELS = ("exponential", "weibull", "linear")
_PM_MODELS = ("linear-new", "weibull-new", "weibull-pas", "weibull-par", "linear-pas", "linear-par")
_MOST_ESTIMATES = 3
_MOST_SAVED_ITEMS = 2000
"""Up to this size the records are saved with the fit, for a bootstrap. Beyond it the covariance does as well."""


def fit_records(
    records: Records, options: FitOptions | None = None, progress: Callable[[str, float | None], None] | None = None
) -> FitResult:
    """A component that cannot be fitted gets the reason as its `error`. Raises InputError if that is all of them."""
    options = options or FitOptions()
    records = under_repair(records, options.repair)
    known = [
        name
        for data in records.components.values()
        for name in (*data.covariates, *(law.column for law in data.laws.values()))
    ]
    if records.components and (unknown := [name for name in options.given if name not in known]):
        raise InputError(
            f"{option('given', unknown[0])}: is not a covariate of the fit; add {option('covariate', unknown[0])}"
        )
    rows = sum(len(data.time) for data in records.components.values())
    effort = Effort(options, rows, len(records.components))
    components = []
    for done, (name, data) in enumerate(records.components.items()):
        if progress:
            progress(f"fitting {name}", done / len(records.components))
        try:
            components.append(_fit_component(name, data, effort))
        except InputError as error:
            failures = (
                data.count[data.failed].sum() if isinstance(data, Lifetimes) else np.sum(data.event == Event.FAILURE)
            )
            components.append(ComponentFit(name=name, error="; ".join(error.faults), failures=round(failures)))
    components += [ComponentFit(name=name, error=reason) for name, reason in records.refused.items()]
    if not any(component.candidates for component in components):
        faults = [f'"{component.name}" cannot be fitted: {component.error}' for component in components[:20]]
        raise InputError(*faults or ["there are no records to fit"], *records.warnings)
    estimate = partial(_estimate_in_words, components=components, options=options)
    return FitResult(
        time_unit=records.time_unit,
        criterion=options.criterion,
        method=options.method,
        repair=options.repair if any(isinstance(data, EventLog) for data in records.components.values()) else None,
        seed=options.seed,
        level=options.level,
        dated=records.dated,
        reading=records.reading,
        columns=records.columns,
        warnings=warnings_in([*records.messages, *(each.message(estimate) for each in records.doubts)]),
        notes=notes_in([*records.messages, *effort.economies]),
        components=tuple(components),
        combined=tuple(
            combined(name, [each for each in components if each.name in modes.components], options)
            for name, modes in records.modes.items()
        ),
    )


def _estimate_in_words(other: Records, components: Sequence[ComponentFit], options: FitOptions) -> str | None:
    """The selected models, fitted to the records as they would be under another reading."""
    selected = {each.name: each.selected for each in components if each.selected}
    parts = []
    for name, data in list(under_repair(other, options.repair).components.items())[:_MOST_ESTIMATES]:
        model = selected.get(name) or next(iter(selected.values()))
        # A model that is slow, or has no parameters to show, gives way to the plain Weibull.
        for each in dict.fromkeys(["weibull" if model.startswith(EXTENDED_GAMMA) else model, "weibull"]):
            with suppress(InputError):
                form = model_named(each, options.repair, options.shape)
                found = fit_model(data, checked_histories(data, options), form, options).candidate
                parts.append(f"{f'{name}: ' if len(other.components) > 1 else ''}{each}, {found.describe()}")
                break
    return "; ".join(parts) or None


def checked_histories(data: EventLog | Lifetimes, options: FitOptions) -> Histories:
    if isinstance(data, Lifetimes) and options.repair != "minimal":
        raise InputError("a lifetime table holds no repairs; leave `repair` out")
    histories = histories_of(data, options.repair != "minimal")
    if not histories.failures and (not options.shape or data.covariates):
        detail = "only failures at age zero" if histories.at_age_zero else "no failures"
        raise InputError(f"the records hold {detail}, so no hazard can be estimated{_without_failures(data)}")
    if not len(histories.watched) and histories.earliest is None:
        raise InputError("the records cover no time under observation")
    if not data.covariates:
        return histories
    values = {name: column[histories.unit] for name, column in data.covariates.items()}
    # Each unit of a log counts once towards the mean of a covariate, however many cycles it has.
    weight = histories.weight / np.bincount(histories.unit)[histories.unit]
    return replace(histories, design=design_of(values, data.laws, weight, histories.failed_in))


def _without_failures(data: EventLog | Lifetimes) -> str:
    if isinstance(data, EventLog) and (count := int((data.event == Event.REPLACEMENT).sum())):
        return (
            f"; if its {counted(count, 'replacement')} followed failures, give "
            f"{option('event', failure='replacement')} (with the "
            f"file's own code), and also {option('event', replacement='replacement')} if each made the whole unit new"
        )
    return "" if data.covariates else "; with a known shape, `shape=VALUE` gives a lower bound on life"


def usual_models(histories: Histories) -> tuple[str, ...]:
    """Simplest first, so that a tie goes to the simpler model."""
    return _PLAIN_MODELS + (_PM_MODELS if histories.pms else ())


def _every_model(histories: Histories) -> list[str]:
    suffixes = ("", "-new", "-pas", "-par") if histories.pms else ("",)
    families = dict.fromkeys((*_PLAIN_MODELS, *FAMILY_NAMES))
    return [family + suffix for family in families for suffix in suffixes if family + suffix in MODEL_NAMES]


def _chosen(names: Sequence[str], histories: Histories, options: FitOptions) -> list[str]:
    """The name "all" is each family, with each effect where there are PMs. A fixed shape needs a Weibull."""
    names = list(dict.fromkeys(each for name in names for each in (_every_model(histories) if name == ALL else [name])))
    if options.shape and not options.models:
        # Without failures the records cannot say what a PM does. That it renews the item gives the lowest bound.
        unfailed = "weibull-new" if histories.pms and options.shape >= 1 else "weibull"
        return [name for name in names if name.startswith("weibull")] if histories.failures else [unfailed]
    return names


def fit_models(
    data: EventLog | Lifetimes, histories: Histories, names: Sequence[str], effort: Effort
) -> tuple[list[Fitted], dict[str, str]]:
    """The models that could be fitted, best first, and the reason for each that could not."""
    options = effort.options
    fits = []
    skipped = {}
    for name in _chosen(names, histories, options):
        try:
            fits.append(fit_model(data, histories, model_named(name, options.repair, options.shape), options))
        except InputError as error:
            skipped[name] = str(error)
    if not fits:
        raise InputError(*(f"{name}: {reason}" for name, reason in skipped.items()))
    if histories.failures and (folds := effort.folds(histories)):
        fits = [
            each.updated(lcv=cross_validate(each.likelihood, each.estimate, folds)) if each.estimate else each
            for each in fits
        ]
    return sorted(fits, key=lambda each: _rank(each, options.criterion)), skipped


def _rank(fitted: Fitted, criterion: Criterion) -> tuple[bool, float, float]:
    """A search that ran to a bound comes last whatever its score. AIC breaks ties, and stands in for a missing LCV."""
    candidate = fitted.candidate
    score = getattr(candidate, criterion)
    score = math.inf if score is None else -score if criterion == "lcv" else score
    return not candidate.converged, round(score, 7), round(candidate.aic or 0, 7)


def _fit_component(name: str, data: EventLog | Lifetimes, effort: Effort) -> ComponentFit:
    options = effort.options
    histories = checked_histories(data, options)
    names = options.models or usual_models(histories)
    if (
        not options.models
        and isinstance(data, Lifetimes)
        and not options.shape
        and effort.tries_exponentiated_weibull()
    ):
        names += ("exponentiated_weibull",)
    fits, skipped = fit_models(data, histories, names, effort)
    fits = [with_confidence(each, effort.confidence(histories, each is fits[0])) for each in fits]
    best = fits[0] = with_goodness(with_open_parameters(fits), data, effort)
    items = _size(data)
    saved = items <= _MOST_SAVED_ITEMS and not data.covariates and histories.failures > 0
    return ComponentFit(
        name=name,
        selected=best.candidate.model,
        candidates=tuple(each.candidate for each in fits),
        warnings=(
            *component_warnings(histories, fits, options.criterion),
            *repair_warnings(data, fits, effort),
            *extrapolations(best.candidate, options.given),
        ),
        skipped=skipped,
        units=_units(data, histories) if isinstance(data, EventLog) else items,
        failures=histories.failures,
        pms=histories.pms,
        oldest_age=oldest_age(best),
        trend=laplace_trend(data) if isinstance(data, EventLog) else None,
        **survival_fields(best, options),
        log=SavedLog.of(data) if saved and isinstance(data, EventLog) else None,
        lifetimes=SavedLifetimes.of(data) if saved and isinstance(data, Lifetimes) else None,
    )


def oldest_age(fitted: Fitted) -> float:
    """The greatest age that the records reach under a model; beyond it the hazard is extrapolated."""
    oldest = fitted.likelihood.ages(fitted.estimate.point if fitted.estimate else {}).oldest
    fitted.likelihood.release()
    return oldest


def _units(log: EventLog, histories: Histories) -> int:
    """One that was observed in several windows has several histories."""
    return int(histories.unit[-1]) + 1 - len(log.unit_names) + len(set(log.unit_names))


def _size(data: EventLog | Lifetimes) -> int:
    return len(data.time) if isinstance(data, EventLog) else round(data.count.sum())


def repair_warnings(data: EventLog | Lifetimes, fits: Sequence[Fitted], effort: Effort) -> list[str]:
    if isinstance(data, Lifetimes):
        return []

    def histories_under(log: EventLog, repair: Repair) -> Histories:
        return checked_histories(log, effort.options.model_copy(update={"repair": repair}))

    return better_repair_warnings(data, fits, histories_under, effort)


def with_goodness(fitted: Fitted, data: EventLog | Lifetimes, effort: Effort) -> Fitted:
    samples = effort.bootstrap(_size(data))
    seed = effort.options.seed
    if not samples or fitted.estimate is None or not fitted.candidate.converged:
        return fitted
    check = kolmogorov_smirnov(data, fitted.likelihood, fitted.estimate.point, samples, np.random.default_rng(seed))
    if check and check.p_value is not None and check.p_value < SIGNIFICANT:
        doubt = f"the model describes the records poorly (Kolmogorov-Smirnov p = {check.p_value:.2g})"
        return fitted.updated(doubt, ks=check)
    return fitted.updated(ks=check)


def component_warnings(histories: Histories, fits: Sequence[Fitted], criterion: Criterion) -> list[str]:
    warnings = []
    if count := histories.at_age_zero:
        warnings.append(f"{count} failure{' was' if count == 1 else 's were'} left out for coming at age zero")
    if criterion == "lcv" and (missing := [each.candidate.model for each in fits if each.candidate.lcv is None]):
        if len(missing) == len(fits):
            warnings.append("LCV could not be computed (it needs failures in two units or PM cycles), so AIC selects")
        else:
            warnings.append(f"no LCV could be computed for {', '.join(missing)}, ranked last")
    best = fits[0].candidate
    for other in (each.candidate for each in fits[1:]):
        if best.converged and not other.converged and (other.aic or 0) < (best.aic or 0):
            warnings.append(f"{other.model} scores better, but ran to a bound and is not selected")
    return warnings

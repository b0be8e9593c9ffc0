"""Fit the records, and forecast the failures of the items that are still in service."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ...core.errors import InputError
from ...core.spelling import option
from ...core.values import Array
from ..data.covariates import typical
from ..data.histories import Histories, histories_of
from ..data.modes import under_repair
from ..data.records import EventLog, Lifetimes, Records
from ..fitting.options import FitOptions
from ..fitting.results import WELL_BEYOND, ComponentFit, FitResult
from ..fitting.selection import fit_records
from .counts import MOST_FAILURES
from .in_service import InService
from .laws import Law, Laws
from .outlook import computed, simulated
from .results import ComponentForecast, Forecast, ForecastOptions, Step, UnitRisk

_STEPS = 12
_DRAWS = 500
_FEWEST_DRAWS = 100
_MOST_WORK = 10**8
"""The draws times the rows of the records."""
_MOST_UNITS = 20_000


def forecast_records(
    records: Records,
    wanted: ForecastOptions,
    options: FitOptions | None = None,
    progress: Callable[[str, float | None], None] | None = None,
) -> Forecast:
    """A component with no forecast gets the reason as its `error`. Raises InputError if that is all of them."""
    options = options or FitOptions()
    if options.confidence == "none":
        raise InputError(
            f"{option('confidence', 'none')}: a forecast's interval needs the uncertainty of the parameters"
        )
    fit = fit_records(records, options, progress)
    records = under_repair(records, options.repair)
    found: dict[str, ComponentForecast] = {}
    combined = []
    for whole in fit.combined:
        *modes, together = _attempt(whole.name, whole.modes, records.modes[whole.name].data, records, fit, wanted)
        found |= {mode.name: mode for mode in modes}
        combined.append(together)
    for each in fit.components:
        if each.name not in found and each.candidates and not fit.combined:
            found[each.name] = _attempt(each.name, [each.name], records.components[each.name], records, fit, wanted)[0]
    components = [
        found.get(each.name) or ComponentForecast(name=each.name, error=each.error or "it has no failures")
        for each in fit.components
    ]
    if all(each.error for each in components):
        raise InputError(*(f'"{each.name}" has no forecast: {each.error}' for each in components[:20]), *fit.warnings)
    return Forecast(
        time_unit=fit.time_unit,
        period=wanted.period,
        service_level=wanted.service_level,
        reading=fit.reading,
        notes=(*_assumptions(records), *fit.notes),
        warnings=fit.warnings,
        components=tuple(components),
        combined=tuple(combined),
        fit=fit,
    )


def _assumptions(records: Records) -> Iterator[str]:
    if any(isinstance(data, Lifetimes) for data in records.components.values()):
        yield (
            "Every survivor that is not retired is taken to be in service at its recorded age. Failures of its "
            "spare are not counted."
        )
    if any(isinstance(data, EventLog) for data in records.components.values()):
        yield (
            "Every unit that is not retired is taken to run on from the end of its history, with no PM or "
            "replacement in the period."
        )


def _attempt(
    name: str,
    modes: Sequence[str],
    data: EventLog | Lifetimes,
    records: Records,
    fit: FitResult,
    wanted: ForecastOptions,
) -> list[ComponentForecast]:
    """One forecast for each mode, and then the one for them all."""
    try:
        fits = [fit.component(mode) for mode in modes]
        if unfit := [each for each in fits if each.error]:
            raise InputError(f'the mode "{unfit[0].name}" cannot be fitted; merge it, or allow more models')
        return _forecasts(name, fits, data, [records.components[mode] for mode in modes], wanted, fit.seed)
    except InputError as error:
        return [ComponentForecast(name=each, error="; ".join(error.faults)) for each in (*modes, name)]


def _forecasts(
    name: str,
    fits: Sequence[ComponentFit],
    data: EventLog | Lifetimes,
    parts: Sequence[EventLog | Lifetimes],
    wanted: ForecastOptions,
    seed: int,
) -> list[ComponentForecast]:
    if not fits:
        raise InputError("no mode has a failure")
    for candidate in (each.candidate() for each in fits):
        if not candidate.converged:
            raise InputError(f"{candidate.model}: {candidate.warnings[0]}")
    repairs_matter = any(each.candidate().repair != "minimal" for each in fits)
    histories = [histories_of(part, repairs_matter) for part in parts]
    laws = [_laws(*each) for each in zip(fits, parts, histories, strict=True)]
    items = InService.of(data, laws[0], histories)
    rng = np.random.default_rng(seed)
    if not len(items.count):
        raise InputError(
            "every item in the records has failed or is retired; add those in service as survivors, with their ages"
        )
    times = wanted.period * np.arange(1, _STEPS + 1) / _STEPS
    count = min(max(_MOST_WORK // (1 + sum(each.size for each in items.histories)), _FEWEST_DRAWS), _DRAWS)
    draws = list(zip(*(each.drawn(count, rng) for each in laws), strict=True))
    fitted = [each.fitted for each in laws]
    outlook = simulated(items, fitted, draws, times, rng) if repairs_matter else computed(items, fitted, draws, times)
    if not outlook.totals.max() < MOST_FAILURES:
        raise InputError("the model expects too many failures to count; check that the period is in the records' unit")

    def one(index: int, label: str, model: str, warnings: Sequence[str]) -> ComponentForecast:
        steps = [
            Step(
                time=time,
                expected=total,
                interval=tuple(outlook.quantile(index, step, level) for level in fits[0].candidate().tails),
            )
            for step, (time, total) in enumerate(zip(times, outlook.totals[index], strict=True))
        ]
        mode = index % len(fits)
        own_laws = {mode: fitted[mode]} if index == mode else dict(enumerate(fitted))
        ages = np.sum(items.ages(mode, fitted[mode]), axis=0)
        warnings = [
            *warnings,
            *([f"only the {_MOST_UNITS:,} riskiest units are listed"] if len(ages) > _MOST_UNITS else []),
        ]
        return ComponentForecast(
            name=label,
            model=model,
            in_service=round(items.count.sum()),
            expected=steps[-1].expected,
            interval=steps[-1].interval,
            spares=outlook.quantile(index, _STEPS - 1, wanted.service_level),
            steps=tuple(steps),
            units=_ranked(items, own_laws, ages, outlook.risk[index], outlook.expected[index]),
            warnings=tuple(warnings),
        )

    found = []
    for index, each in enumerate(fits):
        reached = np.sum(items.ages(index, fitted[index]), axis=0) + wanted.period
        beyond = reached > WELL_BEYOND * (each.oldest_age or np.inf)
        found.append(one(index, each.name, each.candidate().model, list(_doubts(each, bool(beyond.any())))))
    return [
        *found,
        found[0].model_copy(update={"name": name}) if len(fits) == 1 else one(len(fits), name, "all modes", ()),
    ]


def _laws(fit: ComponentFit, data: EventLog | Lifetimes, histories: Histories) -> Laws:
    candidate = fit.candidate()
    exposure = histories.exposure(candidate.maintenance, candidate.form.repair_effect(candidate.parameters))
    logs = np.log(exposure.failures)
    if candidate.covariates:
        values = {name: column[histories.unit[histories.failed_in]] for name, column in data.covariates.items()}
        logs -= candidate.stretch(values) - candidate.stretch(typical(candidate.covariates))
    if not len(logs):
        return Laws(candidate, exposure.oldest)
    # The records pin H down best a little past the middle of the failures.
    middle = np.average(logs, weights=exposure.count)
    return Laws(
        candidate, float(np.exp(middle + np.sqrt(np.average((logs - middle) ** 2, weights=exposure.count)) / 2))
    )


def _doubts(fit: ComponentFit, extrapolates: bool) -> Iterator[str]:
    candidate = fit.candidate()
    yield from (*fit.warnings, *(f"{candidate.model}: {warning}" for warning in candidate.warnings))
    if not (candidate.covariance or candidate.posterior or candidate.lower_bound):
        yield "the interval leaves out the uncertainty of the parameters, which this fit does not give"
    if extrapolates and candidate.model != "exponential":
        yield "the period reaches ages well beyond any in the records, where the model is untested"


def _ranked(
    items: InService, laws: Mapping[int, Law], ages: Array, risk: Array, expected: Array
) -> tuple[UnitRisk, ...]:
    order = np.lexsort((-expected, -risk))[:_MOST_UNITS]
    remaining = items.among(order, items.count[order]).remaining_lives(laws)
    columns = [column[order].tolist() for column in (items.labels, ages, items.count, risk, expected * items.count)]
    return tuple(
        UnitRisk(
            unit=label if isinstance(label, str) else f"row {label}",
            age=age,
            count=round(count),
            risk=own,
            expected=mean,
            remaining_life=life if life < np.inf else None,
        )
        for label, age, count, own, mean, life in zip(*columns, remaining.tolist(), strict=True)
    )

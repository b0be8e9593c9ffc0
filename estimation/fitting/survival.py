"""A fit's mean life, B-lives and reliabilities: of each component, and of items with several modes."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...core.wording import listed, quoted
from ..data.covariates import Values, by_name, terms_at, typical
from ..uncertainty.lives import Survival
from ..uncertainty.profiler import Profiler
from .candidate import Candidate
from .estimating import Fitted
from .options import FitOptions
from .results import Combined, ComponentFit


def values_for(candidate: Candidate, given: Values) -> dict[str, float | str]:
    """The covariates as given, and otherwise at their typical values."""
    given = by_name(candidate.covariates, given)
    stated = {each.name: each.checked(given[each.name]) for each in candidate.covariates if each.name in given}
    return typical(candidate.covariates) | stated


def extrapolations(candidate: Candidate, given: Values) -> Iterator[str]:
    values = values_for(candidate, given)
    for each in candidate.covariates:
        if not each.levels and not each.low <= float(values[each.name]) <= each.high:
            yield f"{each.column} {values[each.name]:g} is outside the records' {each.low:g} to {each.high:g}"


def _answers(survival: Survival, options: FitOptions) -> dict[str, Any]:
    return {
        "mean_life": survival.mean_life(),
        "lives": tuple(map(survival.life, options.life)),
        "reliabilities": tuple(map(survival.reliability, options.at)),
    }


def survival_fields(fitted: Fitted, options: FitOptions) -> dict[str, Any]:
    candidate = fitted.candidate
    values = values_for(candidate, options.given)
    if not candidate.converged:
        return {"given": values}
    profiler = None
    if fitted.estimate and candidate.confidence_method == "profile":
        profiler = Profiler(fitted.likelihood, fitted.estimate, candidate.z)
        profiler = profiler.at(terms_at(candidate.covariates, values)) if candidate.covariates else profiler
    return {"given": values, **_answers(Survival([candidate.at(values)], profiler), options)}


def combined(name: str, modes: Sequence[ComponentFit], options: FitOptions) -> Combined:
    """A mode that never occurred adds nothing. One that occurred but has no sound fit leaves the sum unknown."""
    seen = [mode for mode in modes if mode.failures]
    names = tuple(mode.name for mode in seen)
    if unfit := [quoted(mode.name) for mode in seen if not (mode.candidates and mode.candidate().converged)]:
        return Combined(name=name, modes=names, error=f"there is no sound fit for {listed(unfit)}; merge rare modes")
    if not seen:
        return Combined(name=name, modes=names, error="no mode has a failure")
    warnings = tuple(
        f"the sum leaves out {quoted(mode.name)}, which has no failures" for mode in modes if not mode.failures
    )
    survival = Survival([mode.candidate().at(seen[0].given) for mode in seen])
    return Combined(
        name=name,
        modes=names,
        hazard=survival.hazard,
        warnings=warnings,
        given=seen[0].given,
        **_answers(survival, options),
    )

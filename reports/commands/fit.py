"""The report of `overhaul fit`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from ...core.wording import counted, listed
from ...estimation.data.records import Records
from ...estimation.fitting.results import Candidate, ComponentFit, FitResult
from ..report import Report, Table
from .fit_charts import component_charts

_MOST_IN_DETAIL = 6
"""With more components than this the terminal shows only each one's selected model, and only these get charts."""
_MOST_WARNINGS = 20


def fit_report(result: FitResult, records: Records) -> Report:
    fitted = [component for component in result.components if component.candidates]
    brief = len(fitted) > _MOST_IN_DETAIL
    charted = sorted(fitted, key=lambda each: -(each.failures or 0))[:_MOST_IN_DETAIL] if brief else fitted
    summary = [
        result.reading,
        *result.notes,
        *(() if brief else (line for each in fitted for line in _sentences(each))),
    ]
    if brief:
        summary.append(
            f"Only the {_MOST_IN_DETAIL} components with the most failures get charts; --where COLUMN=VALUE picks "
            "others. --out DIR writes every candidate."
        )
    unit = f"; times in {result.time_unit}" if result.time_unit else ""
    criterion = result.criterion.upper()
    return Report(
        title=f"Fit of {counted(len(fitted), 'component')}, selected by {criterion}{unit}",
        document=result.to_dict(),
        summary=summary,
        warnings=[*result.warnings, *shared_warnings(_remarks(result.components))],
        tables=[
            Table("selected", "Selected models, with 95% intervals", _selected(fitted), in_terminal=brief),
            Table("ranking", f"Models ranked by {criterion}", _ranking(fitted), in_terminal=not brief, in_files=False),
            Table("candidates", "All candidates", result.to_frame(), in_terminal=False),
        ],
        charts=[
            chart
            for number, each in enumerate(charted, 1)
            for chart in component_charts(number, each, records.components[each.name], result.time_unit)
        ],
    )


def _estimates(candidate: Candidate, with_intervals: bool) -> str:
    if posterior := candidate.posterior:
        return f"R-hat {posterior.r_hat:.3f}, {posterior.effective_draws:,.0f} effective draws"
    return candidate.describe(with_intervals)


def _sentences(component: ComponentFit) -> Iterator[str]:
    best = component.candidate()
    pms = f" and {counted(component.pms, 'PM')}" if component.pms else ""
    seen = f"{counted(component.failures or 0, 'failure')}{pms} on {counted(component.units or 0, 'unit')}"
    intervals = ", with 95% intervals" if best.confidence else ""
    yield f"{component.name} ({seen}): {best.model}{intervals}: {_estimates(best, True)}."
    checks = []
    rivals = [each for each in component.candidates[1:] if each.converged]
    if close := [each.model for each in rivals if abs((each.aic or 0) - (best.aic or 0)) < 2]:
        checks.append(f"Within 2 of its AIC, and so about as good: {', '.join(close)}.")
    if best.ks and best.ks.p_value is not None:
        checks.append(f"Kolmogorov-Smirnov {best.ks.statistic:.3f} (bootstrap p = {best.ks.p_value:.2g}).")
    if (trend := component.trend) and trend.p_value is not None:
        pace = (
            "no clear trend" if trend.p_value >= 0.05 else f"failures {'speed up' if trend.statistic > 0 else 'slow'}"
        )
        chance = f"p = {trend.p_value:.2g}" if trend.p_value >= 1e-6 else "p < 1e-6"
        checks.append(f"Laplace test {trend.statistic:.2f} ({chance}): {pace} over time.")
    if checks:
        yield f"{component.name}: {' '.join(checks)}"


def _remarks(components: Sequence[ComponentFit]) -> Iterator[tuple[str, str]]:
    """The warnings of the selected models, and of any search that ran away. The rest are in the tables."""
    for component in sorted(components, key=lambda each: each.error is None):
        texts = [f"cannot be fitted: {component.error}"] if component.error else [*component.warnings]
        texts += [f"{model} is left out: {reason}" for model, reason in component.skipped.items()]
        for candidate in component.candidates:
            if candidate.model == component.selected or not candidate.converged:
                shown = candidate.warnings if candidate.converged else candidate.warnings[:1]
                texts += [f"{candidate.model}: {warning}" for warning in shown]
        yield from ((component.name, text) for text in texts)


def shared_warnings(remarks: Iterable[tuple[str, str]]) -> list[str]:
    """One line for each remark, with the names of all that it is about."""
    names = defaultdict(list)
    for name, text in remarks:
        names[text].append(name)
    lines = [f"{listed(owners, 5)}: {text}" for text, owners in names.items()]
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [f"... and {len(lines) - _MOST_WARNINGS:,} more warnings, which result.json lists"]
    return lines


def _selected(components: Sequence[ComponentFit]) -> pd.DataFrame:
    rows = [(each.name, each.failures, each.selected, _estimates(each.candidate(), True)) for each in components]
    return pd.DataFrame(rows, columns=["component", "failures", "model", "estimates"])


def _ranking(components: Sequence[ComponentFit]) -> pd.DataFrame:
    rows = [
        {
            "component": component.name if rank == 1 else "",
            "rank": rank,
            "model": candidate.model,
            "estimates": _estimates(candidate, False) + ("" if candidate.converged else " (ran to a bound)"),
            **candidate.model_dump(include={"loglik", "aic", "bic", "lcv"}),
        }
        for component in components
        for rank, candidate in enumerate(component.candidates, 1)
    ]
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all").round(2)
    return frame.drop(columns="component") if len(components) == 1 else frame

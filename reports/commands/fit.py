"""The report of `overhaul fit`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ...core.wording import counted, listed, number, percent
from ...estimation.data.records import Records
from ...estimation.fitting.candidate import SIGNIFICANT, Candidate, short
from ...estimation.fitting.catalogue import REPAIR_MEANING
from ...estimation.fitting.results import Combined, ComponentFit, FitResult, Life, MeanLife, Reliability
from ..report import Chart, Report, Table, of_result
from .fit_charts import component_charts, file_stem, values_in_words
from .fit_decision import close_rivals, fit_decision
from .fit_survival import by_mode

MOST_IN_DETAIL = 6
"""With more components than this the terminal shows only each one's selected model, and only these get charts."""
_MOST_WARNINGS = 20
_CHARTS_OF_ONE = 4


def fit_report(result: FitResult, records: Records) -> Report:
    fitted = [component for component in result.components if component.candidates]
    wholes = [whole for whole in result.combined if whole.hazard and len(whole.modes) > 1]
    brief = len(fitted) > MOST_IN_DETAIL
    charted = sorted(fitted, key=lambda each: -(each.failures or 0))[:MOST_IN_DETAIL] if brief else fitted
    summary = [] if brief else [line for each in fitted for line in _sentences(each)]
    for whole in wholes[:MOST_IN_DETAIL]:
        summary += [f"{whole.name}: its hazard is the sum of the modes {listed(whole.modes)}.", *_answers(whole)]
    notes = list(result.notes)
    if brief:
        notes.append(
            f"Only the {MOST_IN_DETAIL} components with the most failures get charts; `where` picks "
            "others. --out DIR writes every candidate."
        )
    unit = f"; times in {result.time_unit}" if result.time_unit else ""
    criterion = result.criterion.upper()
    level = percent(result.level)
    draw_modes = partial(by_mode, result=result, records=records, unit=result.time_unit or "time units")
    return Report(
        title=f"Fit of {counted(len(fitted), 'component')}, selected by {criterion}{unit}",
        document=result.to_dict(),
        summary=[*summary, *filter(None, [result.reading]), _assumption(result)],
        messages=of_result(notes, [*result.warnings, *shared_warnings(_remarks(result))], records.messages),
        tables=[
            Table(
                "selected", f"Selected models, with {level} intervals", _selected(fitted), in_terminal=brief, leads=True
            ),
            *answer_tables([*wholes, *fitted], level, brief),
            columns_table(result),
            Table(
                "ranking",
                f"Models ranked by {criterion}",
                _ranking(fitted),
                not brief,
                in_files=False,
                folded=len(fitted) > 1,
            ),
            Table("candidates", "All candidates", result.to_frame(), in_terminal=False),
        ],
        charts=[
            *(
                Chart(
                    f"{file_stem(rank, whole.name)}-modes",
                    f"{whole.name}: survival by mode",
                    partial(draw_modes, whole),
                )
                for rank, whole in enumerate(wholes[:MOST_IN_DETAIL], 1)
            ),
            *(
                replace(chart, folded=place >= (1 if len(charted) > 1 else _CHARTS_OF_ONE))
                for rank, each in enumerate(charted, 1)
                for place, chart in enumerate(
                    component_charts(rank, each, records.components[each.name], result.time_unit)
                )
            ),
        ],
        decision=fit_decision(fitted),
    )


def _assumption(result: FitResult) -> str:
    if result.repair is None:
        return "Assumed: each life is that of a new part, up to its first failure."
    return f'Assumed: {REPAIR_MEANING[result.repair]} (`repair="{result.repair}"`).'


def _within(ends: tuple[float | None, float | None] | None, digits: int) -> str:
    return " ({} to {})".format(*(short(end, digits) for end in ends)) if ends else ""


def _answers(item: ComponentFit | Combined) -> Iterator[str]:
    mean = item.mean_life
    parts = [f"mean life {short(mean.age, 4)}{_within(mean.confidence, 4)}"] if mean else []
    parts += [f"B{life.percent:g} life {short(life.age, 4)}{_within(life.confidence, 4)}" for life in item.lives]
    for each in item.reliabilities:
        # Near 1, it is the nines that count.
        digits = 3 + min(int(-math.log10(max(1 - each.reliability, 1e-9) if each.reliability < 1 else 0.01)), 9)
        parts.append(
            f"reliability at {number(each.age)} is {short(each.reliability, digits)}{_within(each.confidence, digits)}"
        )
    if parts:
        yield f"{item.name}{f', at {values_in_words(item.given)}' if item.given else ''}: {'; '.join(parts)}."


def answer_tables(items: Sequence[ComponentFit | Combined], level: str, in_terminal: bool) -> Iterator[Table]:
    answers: dict[tuple[str, str], list[tuple[str, Life | MeanLife | Reliability]]] = {
        ("mean-lives", "Mean lives"): [(item.name, item.mean_life) for item in items if item.mean_life],
        ("lives", "B-lives"): [(item.name, each) for item in items for each in item.lives],
        ("reliabilities", "Reliabilities"): [(item.name, each) for item in items for each in item.reliabilities],
    }
    for (name, title), found in answers.items():
        rows = [
            {"component": owner, **answer.model_dump(exclude={"confidence"})}
            | dict(zip(("low", "high"), answer.confidence or (None, None), strict=True))
            for owner, answer in found
        ]
        if rows:
            yield Table(name, f"{title}, with {level} intervals", pd.DataFrame(rows), in_terminal)


def columns_table(result: FitResult) -> Table:
    rows = [(each.file, each.column, each.role or "not used") for each in result.columns]
    frame = pd.DataFrame(rows, columns=["file", "column", "role"])
    frame = frame.drop(columns="file") if frame["file"].nunique() < 2 else frame
    return Table("columns", "How the columns were read", frame, in_files=False)


def _estimates(candidate: Candidate, with_intervals: bool) -> str:
    if posterior := candidate.posterior:
        return f"R-hat {posterior.r_hat:.3f}, {posterior.effective_draws:,.0f} effective draws"
    return candidate.describe(with_intervals)


def _sentences(component: ComponentFit) -> Iterator[str]:
    best = component.candidate()
    pms = f" and {counted(component.pms, 'PM')}" if component.pms else ""
    seen = f"{counted(component.failures or 0, 'failure')}{pms} on {counted(component.units or 0, 'unit')}"
    intervals = f", with {percent(best.level)} intervals" if best.confidence and not best.lower_bound else ""
    yield f"{component.name} ({seen}): {best.model}{intervals}: {_estimates(best, True)}."
    if best.covariates:
        typical = best.at(component.given).describe()
        yield (
            f"{component.name}: the parameters above hold where each covariate is 0 or its first level, and one more "
            f"of it multiplies life by exp(its coefficient). At {values_in_words(component.given)}: {typical}."
        )
    yield from _answers(component)
    checks = []
    if close := close_rivals(component):
        checks.append(f"Within 2 of its AIC, and so about as good: {', '.join(close)}.")
    if best.ks and best.ks.p_value is not None:
        checks.append(f"Kolmogorov-Smirnov {best.ks.statistic:.3f} (bootstrap p = {best.ks.p_value:.2g}).")
    if (trend := component.trend) and trend.p_value is not None:
        pace = "no clear trend"
        if trend.p_value < SIGNIFICANT:
            pace = f"failures {'speed up' if trend.statistic > 0 else 'slow'}"
        chance = f"p = {trend.p_value:.2g}" if trend.p_value >= 1e-6 else "p < 1e-6"
        checks.append(f"Laplace test {trend.statistic:.2f} ({chance}): {pace} over time.")
    if checks:
        yield f"{component.name}: {' '.join(checks)}"


def _remarks(result: FitResult) -> Iterator[tuple[str, str]]:
    """The warnings of the selected models, and of any search that ran away. The rest are in the tables."""
    for whole in result.combined:
        yield from (
            (whole.name, text)
            for text in ([f"its modes cannot be added up: {whole.error}"] if whole.error else whole.warnings)
        )
    for component in sorted(result.components, key=lambda each: each.error is None):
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
            "estimates": _estimates(candidate, False) + ("" if candidate.converged else " (no maximum)"),
            **candidate.model_dump(include={"loglik", "aic", "bic", "lcv"}),
        }
        for component in components
        for rank, candidate in enumerate(component.candidates, 1)
    ]
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all").round(2)
    return frame.drop(columns="component") if len(components) == 1 else frame

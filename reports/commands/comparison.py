"""The report of `compare`: its tables, the fronts over one another, and a performance profile."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.foreign import AltairChart
from ...core.messages import as_messages
from ...core.wording import counted, listed
from ...experiments.compare import Comparison
from ...models.fronts import spread
from ..render.markup import latex, markdown
from ..report import Chart, Decision, Figure, Report, Table
from .front import axes

SOLVED = 0.99
"""The hypervolume ratio at which a run counts as a solution in the performance profile."""
_MOST_CHARTS = 30
_MOST_POINTS = 1_000
_SHOWN = {
    "seconds": ("seconds", "{:.3g}"),
    "peak_memory_mb": ("MB", "{:.0f}"),
    "points": ("points", "{:g}"),
    "hypervolume_ratio": ("hypervolume", "{:.4f}"),
    "igd_plus": ("IGD+", "{:.4f}"),
    "epsilon": ("epsilon", "{:.4f}"),
    "share_found": ("found", "{:.0%}"),
}
_WITH_RANGE = ("seconds", "hypervolume_ratio")


def comparison_report(comparison: Comparison) -> Report:
    instances = comparison.instances.values()
    messages = [
        *(each for instance in instances for each in instance.messages),
        *as_messages(warnings=comparison.notes),
    ]
    if not comparison.runs:
        return Report("Comparison of solvers", comparison.to_dict(), ["No run was finished."], messages)
    runs = comparison.to_frame()
    summary = comparison.summary()
    readable = _readable(summary)
    ranking = _ranking(runs)
    reasons = runs.dropna(subset="reason").drop_duplicates(["instance", "solver", "reason"])
    fronts = [
        name
        for name, instance in comparison.instances.items()
        if len(instance.objectives) == 2 and len(comparison.references[name][1])
    ]
    charts = [
        Chart(f"fronts-{number}", f"Fronts of {name}: each solver's median run", partial(_fronts, comparison, name))
        for number, name in enumerate(fronts[:_MOST_CHARTS], 1)
    ]
    if (runs["hypervolume_ratio"] >= SOLVED).any():
        title = f"Performance profile: the times of the runs that reach a hypervolume ratio of {SOLVED}"
        charts.append(Chart("profile", title, partial(_profile_chart, runs)))
    return Report(
        title="Comparison of solvers",
        document=comparison.to_dict(),
        summary=[
            f"{len(runs)} runs, each limited to {comparison.time_limit:g} s. Medians over the seeds, with their range.",
            "The reference is the exact front where a run proved one, and else the union of all runs.",
        ],
        messages=messages,
        decision=_decision(ranking, runs),
        tables=[
            Table("ranking", "Solvers by cases solved, then by time", ranking, False, in_files=False, leads=True),
            Table("overview", "Solvers", readable, in_files=True),
            Table(
                "reasons",
                "Runs without a result",
                reasons[["instance", "solver", "status", "reason"]],
                in_files=len(reasons) > 0,
            ),
            Table("summary", "Medians, least and greatest", summary, in_terminal=False),
            Table("runs", "Every run", runs, in_terminal=False),
        ],
        charts=charts,
        files={"summary.md": markdown(readable), "summary.tex": latex(readable, labels=4)},
    )


def _ranking(runs: pd.DataFrame) -> pd.DataFrame:
    solved = runs["hypervolume_ratio"] >= SOLVED
    marked = runs.assign(solved=solved, proved=runs["status"] == "optimal", seconds=runs["seconds"].where(solved))
    table = (
        marked.astype({"seconds": float})
        .groupby("solver", sort=False, as_index=False)
        .agg(
            runs=("solved", "size"),
            solved=("solved", "sum"),
            proved_optimal=("proved", "sum"),
            median_seconds_when_solved=("seconds", "median"),
        )
    )
    return table.sort_values(["solved", "median_seconds_when_solved"], ascending=[False, True], kind="stable")


def _decision(ranking: pd.DataFrame, runs: pd.DataFrame) -> Decision:
    best = ranking.iloc[0]
    context = f"A run solves its case if it reaches {SOLVED:.0%} of the reference's hypervolume."
    if not best["solved"]:
        return Decision("No run solved its case.", context=context)
    level = ranking.loc[ranking["solved"] == best["solved"], "solver"].tolist()[1:]
    advice = f"{best['solver']} solved the most cases."
    if level:
        advice = f"{best['solver']} solved as many cases as {listed(level)}, in the least time."
    elif len(ranking) == 1:
        advice = f"{best['solver']} solved {best['solved']} of {counted(best['runs'], 'case')}."
    sample = f"On {counted(runs['instance'].nunique(), 'instance')}. Times vary from run to run."
    figures = [
        Figure("Cases solved", f"{best['solved']} of {best['runs']}", f"{best['proved_optimal']} proved optimal."),
        Figure("Median time", f"{best['median_seconds_when_solved']:.3g} s", "Over the cases that it solved."),
        Figure("How sure", counted(runs["seed"].nunique(), "seed"), sample),
    ]
    return Decision(advice, figures, context)


def _readable(summary: pd.DataFrame) -> pd.DataFrame:
    def cell(row: Any, name: str, pattern: str) -> str:
        if pd.isna(row["seconds"]) or pd.isna(row[name]):
            return "-"
        median, least, most = (pattern.format(row[name + ending] + 0.0) for ending in ("", "_min", "_max"))
        return f"{median} ({least} to {most})" if name in _WITH_RANGE and least != most else median

    columns = {
        heading: [cell(row, name, pattern) for _, row in summary.iterrows()]
        for name, (heading, pattern) in _SHOWN.items()
    }
    return summary[["instance", "reference", "solver", "status"]].assign(**columns)


def _fronts(comparison: Comparison, name: str) -> AltairChart:
    import altair as alt

    instance = comparison.instances[name]
    signs = [-1 if objective.maximised else 1 for objective in instance.objectives]

    def frame(front: np.ndarray, solver: str) -> pd.DataFrame:
        return pd.DataFrame(front[spread(front, _MOST_POINTS)] * signs, columns=["x", "y"]).assign(solver=solver)

    shown = []
    solvers = list(dict.fromkeys(scored.run.solver for scored in comparison.runs))
    for solver in solvers:
        own = [
            scored
            for scored in comparison.runs
            if (scored.instance, scored.run.solver) == (name, solver) and len(scored.front)
        ]
        if own:
            shown.append(
                frame(sorted(own, key=lambda scored: scored.scores.hypervolume_ratio or 0)[len(own) // 2].front, solver)
            )
    points = pd.concat(shown)
    reference = alt.Chart(frame(comparison.references[name][1], "")).mark_line(
        color="#bbbbbb", strokeWidth=1, interpolate="step-after"
    )
    marks = alt.Chart(points).mark_point(strokeWidth=1.3, opacity=0.9)
    # Each solver's marks have their own size, so that points which coincide can all be seen.
    sizes = np.geomspace(*((330, 25) if len(points) < 120 else (70, 8)), len(solvers)).tolist()
    marks = marks.encode(size=alt.Size("solver:N", scale=alt.Scale(domain=solvers, range=sizes)))
    alike = alt.Scale(domain=solvers)  # so that a solver looks the same in every chart
    by_solver = {"color": alt.Color("solver:N", scale=alike), "shape": alt.Shape("solver:N", scale=alike)}
    return (reference.encode(**axes(instance)) + marks.encode(**axes(instance), **by_solver)).properties(
        width=640, height=380
    )


def profile(runs: pd.DataFrame) -> pd.DataFrame:
    """For each solver, the share of cases (instance and seed) solved within a factor of the quickest solver's time."""
    seconds = runs["seconds"].where(runs["hypervolume_ratio"] >= SOLVED).clip(lower=1e-6)
    factor = seconds / seconds.groupby([runs["instance"], runs["seed"]]).transform("min")
    cases = len(runs.groupby(["instance", "seed"]))
    steps = np.unique([1, *factor.dropna(), 2 * factor.max()])
    return pd.DataFrame(
        {"solver": solver, "factor": step, "share": (own <= step).sum() / cases}
        for solver, own in factor.groupby(runs["solver"], sort=False)
        for step in steps
    )


def _profile_chart(runs: pd.DataFrame) -> AltairChart:
    import altair as alt

    return (
        alt.Chart(profile(runs))
        .mark_line(interpolate="step-after", opacity=0.85)
        .encode(
            x=alt.X(
                "factor:Q",
                title="Time, as a multiple of the quickest solver's",
                scale=alt.Scale(type="log", nice=False),
            ),
            y=alt.Y(
                "share:Q",
                title="Share of cases solved",
                scale=alt.Scale(domain=[0, 1], padding=6),
                axis=alt.Axis(format="%"),
            ),
            color=alt.Color("solver:N", sort=None),
            strokeDash=alt.StrokeDash("solver:N", sort=None),
        )
        .properties(width=640, height=320)
    )

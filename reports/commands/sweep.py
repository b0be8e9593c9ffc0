"""The report of `sweep`: one tidy table, and a chart."""

from functools import partial

import pandas as pd

from ...core.foreign import AltairChart
from ...core.messages import as_messages
from ...core.rounding import rounded
from ...core.wording import counted
from ...experiments.sweep import SweepResult
from ..render.cells import is_numeric
from ..report import Chart, Decision, Figure, Report, Table
from .front import axes, axis_labels

_MOST_POINTS = 20_000


def sweep_report(result: SweepResult) -> Report:
    instance = result.instance
    table = result.to_frame()
    solved = sum(bool(run.points) for _, run in result.cases)
    draw = _fronts if len(instance.objectives) == 2 else _costs
    return Report(
        title=f"Sweep: {instance.name or instance.kind}",
        document=result.to_dict(),
        summary=[f"{counted(len(result.cases), 'case')} over {', '.join(result.keys)}; {solved} with a plan."],
        messages=[*instance.messages, *as_messages(warnings=result.notes)],
        decision=_decision(result, table),
        tables=[
            Table("cheapest", "The cheapest plan of each case", _cheapest(table), False, in_files=False, leads=True),
            Table("sweep", "Cases", table, folded=True),
        ],
        charts=[Chart("sweep", "By " + ", ".join(result.keys), partial(draw, result, table.dropna(subset="point")))]
        if solved
        else [],
    )


def _cheapest(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["point"].fillna(1) == 1].drop(columns="point") if "point" in table else table


def _decision(result: SweepResult, table: pd.DataFrame) -> Decision:
    if "point" not in table:
        return Decision("No case has a plan.")
    plans = _cheapest(table).dropna(subset="cost").sort_values("cost", kind="stable")
    count = len(result.cases)
    costs = [rounded(cost) for cost in plans["cost"].iloc[[0, -1]]]
    label = axis_labels(result.instance)[0]
    cases = [", ".join(f"{key} = {plans[key].iloc[end]}" for key in result.keys) for end in (0, -1)]
    proved = sum(run.status == "optimal" for _, run in result.cases)
    figures = [
        Figure(f"Lowest: {label}", costs[0], f"With {cases[0]}."),
        Figure(f"Highest: {label}", costs[1], f"With {cases[1]}."),
        Figure(
            "How sure",
            f"{proved:,} of {count:,}",
            f"The cases that are proved optimal; {count - len(plans):,} without a plan.",
            "good" if proved == count else "doubtful",
        ),
    ]
    costing = f"costs {costs[0]}" if costs[0] == costs[1] else f"costs from {costs[0]} to {costs[1]}"
    return Decision(f"Over {counted(count, 'case')}, the cheapest plan found {costing}.", figures)


def _cases(table: pd.DataFrame, keys: tuple[str, ...]) -> list[str]:
    return [", ".join(map(str, values)) for values in table[list(keys)].astype(object).to_numpy()]


def _fronts(result: SweepResult, table: pd.DataFrame) -> AltairChart:
    import altair as alt

    table = table.iloc[:: 1 + len(table) // _MOST_POINTS]
    first, second = (table[objective.name] for objective in result.instance.objectives)
    points = pd.DataFrame({"x": first, "y": second, "case": _cases(table, result.keys)})
    dots = alt.OverlayMarkDef(filled=True, size=40 if len(points) < 500 else 6)
    colour = alt.Color("case:N", title=", ".join(result.keys), sort=None)
    chart = alt.Chart(points).mark_line(point=dots, strokeWidth=1, interpolate="step-after")
    return chart.encode(color=colour, **axes(result.instance)).properties(width=640, height=380)


def _costs(result: SweepResult, table: pd.DataFrame) -> AltairChart:
    import altair as alt

    along, *others = result.keys
    cost = table[result.instance.objectives[0].name]
    points = pd.DataFrame({"x": table[along], "y": cost, "case": _cases(table, tuple(others))})
    free = alt.Scale(zero=False, padding=14)
    x = alt.X("x:Q", title=along, scale=free) if is_numeric(table[along]) else alt.X("x:N", title=along, sort=None)
    chart = (
        alt.Chart(points)
        .mark_line(point=True)
        .encode(x=x, y=alt.Y("y:Q", title=axis_labels(result.instance)[0], scale=free))
    )
    chart = chart.encode(color=alt.Color("case:N", title=", ".join(others), sort=None)) if others else chart
    return chart.properties(width=640, height=320)

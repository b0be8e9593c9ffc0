"""The report of `sweep`: one tidy table, and a chart."""

from functools import partial
from typing import Any

import pandas as pd

from ...experiments.sweep import SweepResult
from ..render.cells import is_numeric
from ..report import Chart, Report, Table
from .front import axes, axis_labels

_MOST_POINTS = 20_000


def sweep_report(result: SweepResult) -> Report:
    instance, table = result.instance, result.to_frame()
    solved = sum(bool(run.points) for _, run in result.cases)
    draw = _fronts if len(instance.objectives) == 2 else _costs
    return Report(
        title=f"Sweep: {instance.name or instance.kind}",
        document=result.to_dict(),
        summary=[f"{len(result.cases)} cases over {', '.join(result.keys)}; {solved} have a plan."],
        warnings=instance.notes_with(result.notes),
        tables=[Table("sweep", "Cases", table)],
        charts=[Chart("sweep", "By " + ", ".join(result.keys), partial(draw, result, table.dropna(subset="point")))]
        if solved
        else [],
    )


def _cases(table: pd.DataFrame, keys: tuple[str, ...]) -> list[str]:
    return [", ".join(map(str, values)) for values in table[list(keys)].astype(object).to_numpy()]


def _fronts(result: SweepResult, table: pd.DataFrame) -> Any:
    import altair as alt

    table = table.iloc[:: 1 + len(table) // _MOST_POINTS]
    first, second = (table[objective.name] for objective in result.instance.objectives)
    points = pd.DataFrame({"x": first, "y": second, "case": _cases(table, result.keys)})
    dots = alt.OverlayMarkDef(filled=True, size=40 if len(points) < 500 else 6)
    colour = alt.Color("case:N", title=", ".join(result.keys), sort=None)
    chart = alt.Chart(points).mark_line(point=dots, strokeWidth=1, interpolate="step-after")
    return chart.encode(color=colour, **axes(result.instance)).properties(width=640, height=380)


def _costs(result: SweepResult, table: pd.DataFrame) -> Any:
    import altair as alt

    (along, *others), cost = result.keys, table[result.instance.objectives[0].name]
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

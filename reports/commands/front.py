"""A Pareto front as a table and as a chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.wording import percent_up
from ...models.base import Instance, Point
from ...models.results import Result
from ...solvers.proof import PROVED
from ..kinds.base import PlanGrid
from ..kinds.table import views_of
from ..render.charts import COLOURS, specification
from ..units import objective_label, objective_value

_ROLES = {"front": COLOURS[0], "chosen": COLOURS[1], "today": COLOURS[2]}
_MOST_POINTS_WITH_PLANS = 500


def axis_labels(instance: Instance) -> list[str]:
    return [objective_label(instance, each, each.name.replace("_", " ").capitalize()) for each in instance.objectives]


def axes(instance: Instance, labels: Sequence[str] = ()) -> dict[str, Any]:
    """The encodings of the columns x and y, for the two objectives: by default, in the instance's own units."""
    import altair as alt

    x, y = labels or [
        instance.label(each.name.replace("_", " ").capitalize(), each.unit) for each in instance.objectives
    ]
    scale = alt.Scale(zero=False, padding=14, nice=False)
    return {
        "x": alt.X("x:Q", title=x, scale=scale, axis=alt.Axis(tickCount=7)),
        "y": alt.Y("y:Q", title=y, scale=scale),
    }


def place(instance: Instance, point: Point) -> dict[str, float]:
    return {axis: objective_value(instance, each, point) for axis, each in zip("xy", instance.objectives, strict=True)}


def grid_of(instance: Instance, plans: Sequence[Any]) -> PlanGrid:
    grid = views_of(instance).grid
    assert grid, "a kind with a front has a grid"
    return grid(instance, plans)


def _how_far_proved(gap: float | None) -> str:
    return "no" if gap is None else "yes" if gap <= PROVED else f"within {percent_up(gap)}"


def price_of_time(result: Result[Any], row: int) -> float:
    """What a point pays over the cheapest for each working unit of downtime that it saves. NaN for the cheapest."""
    cheapest, point = (place(result.instance, result.points[each]) for each in (0, row))
    return (point["x"] - cheapest["x"]) / (cheapest["y"] - point["y"]) if row else np.nan


def front_table(result: Result[Any], marks: dict[int, str]) -> pd.DataFrame:
    """Small plans stand beside their points."""
    instance = result.instance
    count = len(result.points)
    columns: dict[str, Any] = {"point": range(1, count + 1)}
    columns |= {each.name: [getattr(point, each.name) for point in result.points] for each in instance.objectives}
    columns["mark"] = [marks.get(row, "") for row in range(count)]
    if instance.format >= 3 and views_of(instance).own_prices:
        columns[f"per_{instance.working_unit.one.replace(' ', '_')}_saved"] = [
            price_of_time(result, row) for row in range(count)
        ]
    if (gaps := result.details.get("point_gaps")) and result.status != "optimal":
        columns["proved"] = list(map(_how_far_proved, gaps))
    if count <= _MOST_POINTS_WITH_PLANS:
        sample = grid_of(instance, [result.plan(0)])
        brief = len(" ".join(sample.rows)) <= 40 and all(len(name.split()) == 1 for name in sample.rows)
        brief &= len(set(sample.rows)) == len(sample.rows)  # or a name would not say which of its jobs is meant
        if sample.cells.dtype == bool and brief and len(sample.columns) <= 4:
            cells = grid_of(instance, result.plans()).cells
            names = np.array(sample.rows)
            for column, heading in enumerate(sample.columns):
                columns[heading] = [" ".join(names[plan[:, column]]) or "-" for plan in cells]
        elif sample.cells.dtype != bool and len(sample.rows) <= 5:
            cells = grid_of(instance, result.plans()).cells
            columns |= {f"{name} {sample.columns[0]}": cells[:, row, 0] for row, name in enumerate(sample.rows)}
    return pd.DataFrame(columns)


def front_chart(result: Result[Any], chosen: int) -> dict[str, Any]:
    """As a Vega-Lite specification whose data are named, so that the page can move the chosen point."""
    import altair as alt

    instance = result.instance
    count = len(result.points)
    datasets = {
        "front": [place(instance, point) for point in result.points],
        "chosen": [place(instance, result.points[chosen])],
        **({"today": [place(instance, result.current)]} if result.current else {}),
    }
    scale = alt.Scale(domain=list(datasets), range=[_ROLES[role] for role in datasets])
    looks: dict[str, dict[str, Any]] = {
        "front": {"filled": True, "size": 55 if count <= 200 else 18 if count <= 2000 else 6},
        "chosen": {"filled": False, "size": 260, "strokeWidth": 2.5},
        "today": {"filled": True, "size": 170, "shape": "diamond"},
    }
    layers = [
        alt.Chart(alt.NamedData(role))
        .mark_point(opacity=1, clip=True, aria=False, **looks[role])
        .transform_calculate(role=f"'{role}'")
        .encode(
            color=alt.Color(
                "role:N",
                title=None,
                scale=scale,
                legend=alt.Legend(orient="top"),
            ),
            **axes(instance, axis_labels(instance)),
        )
        for role in datasets
    ]
    # The wheel alone scrolls the page.
    zoom = alt.selection_interval(name="zoom", bind="scales", zoom="wheel![event.shiftKey]")
    layers[0] = layers[0].add_params(zoom)
    return specification(alt.layer(*layers).properties(width=640, height=380)) | {"datasets": datasets}

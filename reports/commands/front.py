"""A Pareto front as a table, as a chart, and as the data of the page that lets a reader choose a point."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...models.base import Instance, Point
from ...models.results import Result
from ..kinds.base import PlanGrid
from ..kinds.table import views_of
from ..render.charts import COLOURS, specification

_ROLES = {"front": COLOURS[0], "chosen": COLOURS[1], "today": COLOURS[2]}
_CAUSES_ON_PAGE = 30


def axis_labels(instance: Instance) -> list[str]:
    return [instance.label(each.name.replace("_", " ").capitalize(), each.unit) for each in instance.objectives]


def axes(instance: Instance) -> dict[str, Any]:
    """The encodings of the columns x and y, for the two objectives."""
    import altair as alt

    x, y = axis_labels(instance)
    scale = alt.Scale(zero=False, padding=14, nice=False)
    return {
        "x": alt.X("x:Q", title=x, scale=scale, axis=alt.Axis(tickCount=7)),
        "y": alt.Y("y:Q", title=y, scale=scale),
    }


def _place(instance: Instance, point: Point) -> dict[str, float]:
    return {axis: getattr(point, each.name) for axis, each in zip("xy", instance.objectives, strict=True)}


def _grid(instance: Instance, plans: Sequence[Any]) -> PlanGrid:
    grid = views_of(instance).grid
    assert grid, "a kind with a front has a grid"
    return grid(instance, plans)


def front_table(result: Result[Any], marks: dict[int, str]) -> pd.DataFrame:
    """Small plans stand beside their points."""
    instance, count = result.instance, len(result.points)
    columns: dict[str, Any] = {"point": range(1, count + 1)}
    columns |= {each.name: [getattr(point, each.name) for point in result.points] for each in instance.objectives}
    columns["mark"] = [marks.get(row, "") for row in range(count)]
    if count <= 500:
        sample = _grid(instance, [result.plan(0)])
        brief = len(" ".join(sample.rows)) <= 40 and all(len(name.split()) == 1 for name in sample.rows)
        if sample.cells.dtype == bool and brief and len(sample.columns) <= 4:
            cells, names = _grid(instance, result.plans()).cells, np.array(sample.rows)
            for column, heading in enumerate(sample.columns):
                columns[heading] = [" ".join(names[plan[:, column]]) or "-" for plan in cells]
        elif sample.cells.dtype != bool and len(sample.rows) <= 5:
            cells = _grid(instance, result.plans()).cells
            columns |= {f"{name} {sample.columns[0]}": cells[:, row, 0] for row, name in enumerate(sample.rows)}
    return pd.DataFrame(columns)


def front_chart(result: Result[Any], chosen: int) -> dict[str, Any]:
    """As a Vega-Lite specification whose data are named, so that the page can move the chosen point."""
    import altair as alt

    instance, count = result.instance, len(result.points)
    datasets = {
        "front": [_place(instance, point) for point in result.points],
        "chosen": [_place(instance, result.points[chosen])],
        **({"today": [_place(instance, result.current)]} if result.current else {}),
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
            **axes(instance),
        )
        for role in datasets
    ]
    layers[0] = layers[0].interactive()
    return specification(alt.layer(*layers).properties(width=640, height=380)) | {"datasets": datasets}


def explorer(result: Result[Any], chosen: int) -> dict[str, Any]:
    grid = _grid(result.instance, result.plans())
    switches = grid.cells.dtype == bool
    cells = np.packbits(grid.cells) if switches else grid.cells.astype("<f4")
    causes = [(name, costs) for name, costs in grid.causes.items() if np.any(costs)]
    if len(causes) > _CAUSES_ON_PAGE:
        causes.sort(key=lambda cause: -cause[1][chosen])
        causes[_CAUSES_ON_PAGE:] = [("all others", np.sum([costs for _, costs in causes[_CAUSES_ON_PAGE:]], axis=0))]
    return {
        "spec": front_chart(result, chosen) | {"width": "container"},
        "count": len(result.points),
        "chosen": chosen + 1,
        "labels": axis_labels(result.instance),
        "today": _place(result.instance, result.current) if result.current else None,
        "row_title": grid.row_title,
        "rows": list(grid.rows),
        "columns": list(grid.columns),
        "switches": bool(switches),
        "cells": base64.b64encode(zlib.compress(cells.tobytes())).decode(),
        "causes": [(name, [float(f"{cost:.7g}") for cost in costs]) for name, costs in causes],
    }

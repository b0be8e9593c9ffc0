"""The data from which the page shows any plan of a result as a matrix, and writes its work list."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.values import Array
from ...models.base import Instance
from ...models.results import Result
from ..kinds.base import PlanGrid
from ..render.cells import as_text, is_numeric
from ..render.spreadsheets import csv_fields
from .front import axis_labels, front_chart, grid_of, place

_CAUSES_ON_PAGE = 10
_FILTERS = ("component", "trade", "state")
_FILTERS_IF_SHOWN = ("asset", "action")


def _packed(values: ArrayLike, layout: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(values, layout).tobytes())).decode()


def _lines(frame: pd.DataFrame) -> list[str]:
    return [csv_fields(row) for row in frame.itertuples(index=False)]


def _main_causes(causes: Mapping[str, Array], chosen: int) -> dict[str, Array]:
    kept = [(name, costs) for name, costs in causes.items() if np.any(costs)]
    if len(kept) > _CAUSES_ON_PAGE:
        kept.sort(key=lambda cause: -cause[1][chosen])
        kept[_CAUSES_ON_PAGE:] = [("all others", np.sum([costs for _, costs in kept[_CAUSES_ON_PAGE:]], axis=0))]
    return dict(kept)


def _matrix(grid: PlanGrid, chosen: int, values: ArrayLike) -> dict[str, Any]:
    """Amounts that go into a work list keep all 64 bits, and those that are only shown 32."""
    switches, causes = bool(grid.cells.dtype == bool), _main_causes(grid.causes, chosen)
    rows = pd.DataFrame({grid.row_title: grid.rows, **grid.row_facts})
    columns = pd.DataFrame(grid.column_facts)
    facts = [
        {
            "name": str(name).replace("_", " "),
            "values": as_text(column),
            "numeric": is_numeric(column),
            "filter": (name in _FILTERS or (name in _FILTERS_IF_SHOWN and name in grid.shown_facts))
            and name != grid.row_title,
            "shown": name in (grid.row_title, *_FILTERS, *grid.shown_facts),
        }
        for name, column in rows.items()
    ]
    heading = [*columns, *rows] if switches else [*rows, *grid.columns]
    return {
        "count": len(grid.cells),
        "chosen": chosen + 1,
        "switches": switches,
        "repeats": grid.repeats,
        "facts": facts,
        "rows": _lines(rows),
        "columns": list(grid.columns),
        "column_title": next(iter(grid.column_facts), ""),
        "csv": {"heading": csv_fields(heading), "columns": _lines(columns)},
        "causes": list(causes),
        "totals": list(grid.by_column),
        "packed": {
            "cells": _packed(np.packbits(grid.cells), "u1") if switches else _packed(grid.cells, "<f8"),
            "values": _packed(values, "<f8"),
            "causes": _packed(list(causes.values()), "<f4"),
            "totals": _packed(list(grid.by_column.values()), "<f4"),
        },
    }


def plan_explorer(instance: Instance, plan: Any) -> dict[str, Any]:
    return _matrix(grid_of(instance, [plan]), 0, []) | {"spec": None}


def front_explorer(result: Result[Any], chosen: int) -> dict[str, Any]:
    instance, spec = result.instance, front_chart(result, chosen)
    values = [(point["x"], point["y"]) for point in spec["datasets"]["front"]]
    spec |= {"width": "container", "height": 330, "datasets": spec["datasets"] | {"front": []}}
    return _matrix(grid_of(instance, result.plans()), chosen, values) | {
        "spec": spec,
        "labels": axis_labels(instance),
        "today": place(instance, result.current) if result.current else None,
    }

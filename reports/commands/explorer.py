"""The data from which the page shows any plan of a result as a matrix, and writes its work list."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ...core.values import Array
from ...models.base import Instance
from ...models.results import Result
from ..kinds.base import JobList, PlanGrid
from ..kinds.table import views_of
from ..render.cells import as_text, is_numeric
from ..render.spreadsheets import csv_fields
from ..units import TIME_DECIMALS
from .front import axis_labels, front_chart, grid_of, place
from .hand_out import time_headings

_CAUSES_ON_PAGE = 10
_MOST_JOBS_TIMED = 30_000
"""Where timetables have yet to be found, only the points that have so many jobs between them get theirs."""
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


def _job_list(instance: Instance, grid: PlanGrid, jobs: JobList, plans: Sequence[Any], chosen: int) -> dict[str, Any]:
    """A column's fields are by row, by column or by both, as `shape` says. Only starts other than 0 are listed."""

    def fields(facts: NDArray[Any]) -> dict[str, Any]:
        distinct, codes = np.unique([csv_fields([value]) for value in facts.ravel().tolist()], return_inverse=True)
        return {"shape": facts.shape, "texts": distinct.tolist(), "codes": _packed(codes, "<u4")}

    step = 1 + int(grid.cells.sum()) // _MOST_JOBS_TIMED if jobs.needs_search else 1
    timed = sorted({chosen, *range(0, len(plans), step)})
    waiting: list[NDArray[Any]] = [np.empty((2, 0))] * len(plans)
    for point in timed:
        starts = jobs.starts(plans[point]).ravel()
        waiting[point] = np.array([np.flatnonzero(starts), starts[starts != 0]])
    shape = grid.cells.shape[1:]
    return {
        "heading": csv_fields([*jobs.before, *time_headings(instance), *jobs.after]),
        "before": list(map(fields, jobs.before.values())),
        "after": list(map(fields, jobs.after.values())),
        "factor": instance.working_unit.factor,
        "digits": TIME_DECIMALS,
        "timed": timed,
        "first": np.cumsum([0, *(each.shape[1] for each in waiting)]).tolist(),
        "waiting": _packed(np.hstack(waiting).T, "<f8"),
        "time": _packed(np.broadcast_to(jobs.time, shape), "<f8"),
        "section": _packed(np.broadcast_to(jobs.section, shape), "<u4"),
    }


def _matrix(instance: Instance, plans: Sequence[Any], chosen: int, values: ArrayLike) -> dict[str, Any]:
    """Amounts that go into a work list keep all 64 bits, and those that are only shown 32."""
    grid = grid_of(instance, plans)
    switches = bool(grid.cells.dtype == bool)
    causes = _main_causes(grid.causes, chosen)
    rows = pd.DataFrame({grid.row_title: grid.rows, **grid.row_facts})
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
    return {
        "count": len(grid.cells),
        "chosen": chosen + 1,
        "switches": switches,
        "repeats": grid.repeats,
        "facts": facts,
        "rows": [""] * len(rows) if grid.jobs else _lines(rows),
        "columns": list(grid.columns),
        "column_title": grid.column_title,
        "heading": csv_fields([*rows, *grid.columns]),
        "jobs": grid.jobs and _job_list(instance, grid, grid.jobs, plans, chosen),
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
    return _matrix(instance, [plan], 0, []) | {"spec": None}


def front_explorer(result: Result[Any], chosen: int) -> dict[str, Any]:
    instance = result.instance
    spec = front_chart(result, chosen)
    prices = views_of(instance).own_prices
    values = [(point["x"], point["y"]) for point in spec["datasets"]["front"]]
    spec |= {"width": "container", "height": 330, "datasets": spec["datasets"] | {"front": []}}
    return _matrix(instance, result.plans(), chosen, values) | {
        "spec": spec,
        "labels": axis_labels(instance),
        "saved_time": prices and f"Extra cost for each {instance.working_unit.one} saved",
        "own_prices": prices(instance) if prices else "",
        "today": place(instance, result.current) if result.current else None,
    }

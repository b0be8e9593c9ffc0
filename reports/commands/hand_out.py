"""The work list to hand out: the same few columns on the page, in its download and in the workbook."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.units import canonical_unit
from ...models.base import Instance
from ..kinds.base import JobList, PlanGrid
from ..units import TIME_DECIMALS


def time_headings(instance: Instance) -> list[str]:
    unit = f" ({instance.working_unit.name})" if canonical_unit(instance.time_unit) else ""
    return [name + unit for name in ("start", "end")]


def hand_out(instance: Instance, plan: Any, grid: PlanGrid, jobs: JobList) -> pd.DataFrame:
    """`grid` is that of this one plan."""
    shape = grid.cells.shape[1:]
    cells = np.nonzero(grid.cells[0])
    starts = jobs.starts(plan)[cells]
    order = np.lexsort((cells[0], starts, np.broadcast_to(jobs.section, shape)[cells]))
    cells = cells[0][order], cells[1][order]
    times = np.array([starts[order], starts[order] + np.broadcast_to(jobs.time, shape)[cells]])
    columns = {name: np.broadcast_to(facts, shape)[cells] for name, facts in jobs.before.items()}
    columns |= dict(
        zip(time_headings(instance), (times * instance.working_unit.factor).round(TIME_DECIMALS), strict=True)
    )
    columns |= {name: np.broadcast_to(facts, shape)[cells] for name, facts in jobs.after.items()}
    return pd.DataFrame(columns)

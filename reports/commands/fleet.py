"""The report of `overhaul fleet`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...core.wording import counted
from ...experiments.fleet.items import FleetItem
from ...experiments.fleet.planning import FleetResult
from ..report import Chart, Report, Table
from .fit import shared_warnings

_MOST_SHOWN = 25


def fleet_report(result: FleetResult) -> Report:
    planned = [item for item in result.items if item.reason is None]
    with_pm = sum(bool(item.pms) for item in planned)
    unit = result.time_unit or "time units"
    summary = [
        *result.notes,
        f"PM pays for {with_pm:,} of the {counted(len(planned), 'item')} scheduled; "
        f"{len(result.items) - len(planned):,} could not be scheduled.",
        f"The plans save {result.saving:,.2f} in all, against the current interval or, where none is given, no PM.",
    ]
    if len(result.items) > _MOST_SHOWN:
        summary.append(f"The first {_MOST_SHOWN} items are shown; --out DIR or --json gives them all.")
    remarks = [(item.name, f"is not scheduled: {item.reason}") for item in result.items if item.reason]
    remarks += [(item.name, warning) for item in planned for warning in item.warnings]
    savers = [item for item in planned[:_MOST_SHOWN] if item.saving]
    return Report(
        title=f"Fleet of {counted(len(result.items), 'item')}",
        document=result.to_dict(),
        summary=summary,
        warnings=shared_warnings(remarks),
        tables=[
            Table("ranking", "Items by saving", _outline(result.items[:_MOST_SHOWN], unit), in_files=False),
            Table("fleet", "Items by saving", result.to_frame(), in_terminal=False),
        ],
        charts=[Chart("savings", "The largest savings", lambda: _savings(savers))] if savers else [],
    )


def _advice(item: FleetItem) -> str:
    if item.reason:
        return "not scheduled"
    return "no PM pays" if item.interval is None else f"every {item.interval:,.5g}"


def _outline(items: Sequence[FleetItem], unit: str) -> pd.DataFrame:
    columns = ["item", "failures", "model", f"PM ({unit})", "current", "cost", "saving"]
    rows = [
        (item.name, item.failures, item.model, _advice(item), item.current_interval, item.cost, item.saving)
        for item in items
    ]
    return pd.DataFrame(rows, columns=columns).astype({"failures": "Int64"}).dropna(axis="columns", how="all")


def _savings(items: Sequence[FleetItem]) -> Any:
    import altair as alt

    rows = [(item.name, item.saving, "the current interval" if item.current_interval else "no PM") for item in items]
    return (
        alt.Chart(pd.DataFrame(rows, columns=["item", "saving", "against"]))
        .mark_bar()
        .encode(
            x=alt.X("saving:Q", title="Saving over the horizon (money units)", axis=alt.Axis(tickCount=6)),
            y=alt.Y("item:N", sort=None, title=None),
            color=alt.Color("against:N", title="Against", legend=alt.Legend(orient="top")),
            tooltip=["item", alt.Tooltip("saving:Q", format=",.2f")],
        )
        .properties(width=560)
    )

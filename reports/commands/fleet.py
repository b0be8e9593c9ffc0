"""The report of `overhaul fleet`."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

import pandas as pd

from ...core.foreign import AltairChart
from ...core.messages import Message
from ...core.rounding import percent, rounded
from ...core.wording import counted, listed
from ...estimation.fitting.catalogue import REPAIR_MEANING
from ...experiments.fleet.items import FleetItem
from ...experiments.fleet.planning import FleetResult
from ..report import Chart, Decision, Figure, Report, Table, of_result
from .fit import shared_warnings

_MOST_SHOWN = 25
_IF_REPLACED = "Instead, if a part is replaced on failure"


def fleet_report(result: FleetResult, reading: Sequence[Message] = ()) -> Report:
    planned = [item for item in result.items if item.reason is None]
    with_pm = sum(item.interval is not None for item in planned)
    unit = result.time_unit or "time units"
    summary = [
        f"PM pays for {with_pm:,} of the {counted(len(planned), 'item')} scheduled; "
        f"{len(result.items) - len(planned):,} could not be scheduled.",
        f"The plans save {rounded(result.saving)} in all, against the current interval or, where none is given, no PM.",
        "Each saving is over the item's horizon, and for its whole quantity.",
        *_assumptions(planned),
    ]
    if len(result.items) > _MOST_SHOWN:
        summary.append(f"The first {_MOST_SHOWN} items are shown; --out DIR or --json gives them all.")
    remarks = [(item.name, f"is not scheduled: {item.reason}") for item in result.items if item.reason]
    remarks += [(item.name, warning) for item in planned for warning in item.warnings]
    savers = [item for item in planned[:_MOST_SHOWN] if item.saving]
    beside = [item for item in planned[:_MOST_SHOWN] if item.renewing]
    return Report(
        title=f"Fleet of {counted(len(result.items), 'item')}",
        document=result.to_dict(),
        summary=summary,
        messages=of_result(result.notes, [*result.warnings, *shared_warnings(remarks)], reading),
        tables=[
            Table("ranking", "Items by saving", _outline(result.items[:_MOST_SHOWN], unit), in_files=False, leads=True),
            *([Table("renewing", _IF_REPLACED, _renewing(beside, unit), in_files=False)] if beside else []),
            Table("fleet", "All items, in full", result.to_frame(), in_terminal=False),
        ],
        charts=[Chart("savings", "The largest savings", lambda: _savings(savers))] if savers else [],
        decision=_decision(result, planned, with_pm),
    )


def _decision(result: FleetResult, planned: Sequence[FleetItem], with_pm: int) -> Decision:
    if not planned:
        return Decision("No item could be scheduled.")
    cost = sum((item.cost or 0) * (item.quantity or 1) for item in planned)
    share = f"{percent(result.saving / (cost + result.saving))} less than" if result.saving > 0 else "Against"
    proved = sum(item.status == "optimal" for item in planned)
    doubts = sum(bool(item.warnings) for item in planned)
    figures = [
        Figure("Cost", rounded(cost), "Of all the items scheduled, each over its horizon."),
        Figure(
            "Saving",
            rounded(result.saving),
            f"{share} the current intervals, or no PM where none is given.",
            "good" if result.saving > 0 else "plain",
        ),
        Figure(
            "How sure",
            {len(planned): "Proved optimal", 0: "Not proved"}.get(proved, f"{proved:,} of {len(planned):,} proved"),
            f"The hazards are estimated from {counted(sum(item.failures or 0 for item in planned), 'failure')}. "
            f"Items with warnings: {doubts:,}.",
            "doubtful" if doubts or proved < len(planned) else "plain",
        ),
    ]
    first = f" Start with {planned[0].name}." if len(planned) > 1 and planned[0].saving else ""
    left = len(result.items) - len(planned)
    context = f"{counted(left, 'more item')} could not be scheduled." if left else ""
    return Decision(f"PM pays for {with_pm:,} of {counted(len(planned), 'item')}.{first}", figures, context)


def _assumptions(items: Sequence[FleetItem]) -> Iterator[str]:
    for repair, meaning in REPAIR_MEANING.items():
        if names := [item.name for item in items if item.repair == repair]:
            yield f"Assumed{'' if len(names) == len(items) else ' for ' + listed(names, 5)}: {meaning}."


def _at_age(age: float | None) -> str:
    return "run to failure" if age is None else f"at age {rounded(age)}"


def _renewing(items: Sequence[FleetItem], unit: str) -> pd.DataFrame:
    rows = [
        (item.name, _at_age(replaced.age), replaced.cost, replaced.no_pm_cost, replaced.saving)
        for item in items
        if (replaced := item.renewing)
    ]
    return pd.DataFrame(rows, columns=["item", f"PM ({unit})", "cost", "run to failure", "saving"])


def _advice(item: FleetItem) -> str:
    if item.reason:
        return "not scheduled"
    if item.repair == "new":
        return _at_age(item.interval)
    return "no PM pays" if item.interval is None else f"every {rounded(item.interval)}"


def _outline(items: Sequence[FleetItem], unit: str) -> pd.DataFrame:
    amounts = ["cost", "saving", "quantity", "horizon"]
    columns = ["item", "failures", "model", f"PM ({unit})", "current", *amounts]
    rows = [
        (item.name, item.failures, item.model, _advice(item), item.current_interval, *attrgetter(*amounts)(item))
        for item in items
    ]
    return pd.DataFrame(rows, columns=columns).astype({"failures": "Int64"}).dropna(axis="columns", how="all")


def _savings(items: Sequence[FleetItem]) -> AltairChart:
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

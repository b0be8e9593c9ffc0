"""Why a system cannot be made to work, where that is so, and where a timetable needs longer than was counted."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...core.messages import Messages, as_messages
from ...core.wording import listed, quoted
from ..base import Findings
from ..plant.overruns import Overrun, worst
from ..plant.structure import Component
from . import evaluator
from .instance import Mission, MissionPoint
from .system import Plan, System, rows_of

_MOST_NAMED = 10
_POINTS_TIMED = 20


def findings(instance: Mission, points: Sequence[MissionPoint]) -> Findings:
    if points[-1].reliability > 0:
        rows = np.unique(np.linspace(0, len(points) - 1, _POINTS_TIMED).astype(int)).tolist()
        plans = {f"the plan of point {row + 1}" if len(points) > 1 else "the plan": points[row] for row in rows}
        return Findings(overrun(instance, {name: instance.plan_from_point(dict(each)) for name, each in plans.items()}))
    if reasons := obstacles(instance.system):
        return Findings(as_messages(warnings=reasons))
    plan = instance.plan_from_point(dict(points[-1]))
    if down := _down(instance.system, plan):
        names = listed([quoted(component.name) for component in down])
        doubt = f"The reliability is zero, since this plan leaves too few branches in {names}."
    else:
        doubt = "The reliability is too small to hold as a number; check the units of length and ages."
    return Findings(as_messages(warnings=[doubt]))


def overrun(instance: Mission, plans: Mapping[str, Plan]) -> Messages:
    """Where the length goes by workload: of the plan that is worst in that respect. The plans are by subject."""
    system = instance.system
    if system.by_timetable or not system.may_outlast_workload:
        return ()
    found = {
        Overrun(
            "the break", float(evaluator.durations(system, plan)), system.timetable(plan), system.stop_duration
        ): name
        for name, plan in plans.items()
    }
    notable = worst(found)
    return (notable.message(found[notable], instance.working_unit, instance.format),) if notable else ()


def _down(system: System, plan: Plan) -> list[Component]:
    risks = evaluator.component_risks(system, plan[None])[0]
    return [component for component, risk in zip(system.components, risks, strict=True) if np.exp(-risk) == 0]


def obstacles(system: System) -> list[str]:
    """Proofs that no allowed plan makes the system work, each with its component and its limit. There may be none."""
    revives = system.allowed & (np.exp(-system.risk) > 0)
    quickest = np.where(revives, system.hours, np.inf).min(axis=1)
    down = _down(system, system.no_work)
    reasons = []
    least = np.zeros((len(down), len(system.trades)))
    for number, component in enumerate(down):
        possible = [list(branch) for branch in component.branches if np.isfinite(quickest[list(branch)]).all()]
        if len(possible) < component.needed:
            causes = "; ".join(_barred(system, row) for row in rows_of(component) if np.isinf(quickest[row]))
            needs = f"it needs {component.needed} of its {len(component.branches)} branches, but "
            reasons.append(
                f"No plan makes {quoted(component.name)} work: {needs * (len(component.branches) > 1)}{causes}."
            )
            continue
        hours = [np.bincount(system.trade_of[rows], quickest[rows], len(system.trades)) for rows in possible]
        least[number] = np.sort(hours, axis=0)[: component.needed].sum(axis=0)
    return [*reasons, *_overloads(system, down, least)][:_MOST_NAMED]


def _barred(system: System, row: int) -> str:
    """Why no allowed action lets an element last the mission."""
    name = quoted(system.names[row])
    revives = system.exists[row] & (np.exp(-system.risk[row]) > 0)
    if not revives.any():
        return f"{name} cannot last a length of {system.length:g}, even when new"
    return (
        f"the quickest job that restores {name} takes {system.time[row, revives].min():g}, "
        f"over the stop_duration of {system.stop_duration:g}"
    )


def _overloads(system: System, down: Sequence[Component], least: np.ndarray) -> Iterator[str]:
    """`least[component, trade]` are the fewest hours that make the component work."""
    for trade in np.flatnonzero(least.sum(axis=0) > system.capacity).tolist():
        order = np.argsort(-least[:, trade], kind="stable")
        enough = order[: 1 + np.argmax(least[order, trade].cumsum() > system.capacity[trade])]
        names = listed([quoted(down[number].name) for number in enough])
        work = "work together" if len(enough) > 1 else "work"
        yield (
            f"No plan makes {names} {work}: that takes {system.crew_name(trade)} of "
            f"{system.crew[trade]:g} at least {least[enough, trade].sum() / system.crew[trade]:g}, "
            f"over the stop_duration of {system.stop_duration:g}."
        )


def trades_clash(system: System) -> str:
    """For a system that a solver has proved unable to work, though each trade alone could do its part."""
    names = listed([quoted(component.name) for component in _down(system, system.no_work)])
    if system.by_timetable:
        return (
            f"No plan makes {names} work: as whole jobs, that takes over the stop_duration of {system.stop_duration:g}."
        )
    trades = listed([system.trades[trade] for trade in system.scarce_trades])
    return (
        f"No plan makes {names} work: whichever branches are restored, one of {trades} needs more than the "
        f"stop_duration of {system.stop_duration:g}."
    )

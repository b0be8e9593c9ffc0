"""From a mission by workload to one by timetable: exactly by cuts, or for many jobs by leaving some out."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.foreign import PyomoComponent
from ...core.values import Array
from ...models.mission import evaluator
from ...models.mission.combinations import CERTAIN_FAILURE
from ...models.mission.formulations.work import jobs_of
from ...models.mission.system import Plan, System
from ...models.plant.stop_length import SLACK
from ...models.plant.timetable import UNPROVED
from ..base import Outcome
from ..pareto.lazy import TOLERANCE, LazyProblem, Separation
from ..pareto.problem import MakeProblem, ModelProblem

_MOST_SHORTENED = 100
_SHORTENED = (
    "Some of the best plans by workload do not fit into the break as whole jobs, so jobs were shortened or left out "
    "until they did. Better plans may exist."
)


def with_cuts(system: System, model: PyomoComponent, make_problem: MakeProblem) -> ModelProblem:
    """The model's problem. It has the variable `duration` only where a user's rules may speak of that."""
    if not system.by_timetable:
        return make_problem(model)
    jobs = [model.action[job] for job in jobs_of(system)]
    duration = model.component("duration")
    watched = jobs if duration is None else [*jobs, duration]
    return LazyProblem(model, make_problem, watched, partial(_separate, system, jobs, duration))


def _separate(system: System, jobs: list[PyomoComponent], duration: PyomoComponent, values: Array) -> Separation:
    tasks = tuple(np.flatnonzero(values[: len(jobs)] > 0.5).tolist())
    timetable = system.scheduler.timetable(tasks, 0, system.stop_duration)
    window = system.stop_duration * SLACK
    claimed = timetable.length if duration is None else values[-1]
    if timetable.length > min(window, claimed * (1 + TOLERANCE)):
        cut = system.scheduler.cut(tasks, 0)
        limit = window if cut.length > window or duration is None else duration
        constraint = cut.least_length(jobs) <= limit
        return Separation({("at least", *cut.savings): constraint}, "" if cut.is_proved else UNPROVED)
    if claimed > timetable.length * (1 + TOLERANCE):
        others = sum(job for task, job in enumerate(jobs) if task not in tasks)
        constraint = duration <= timetable.length + sum(system.scheduler.times) * others
        return Separation({("at most", *tasks): constraint}, "" if timetable.is_shortest else UNPROVED)
    return Separation()


def all_fit(system: System, by_workload: Outcome) -> bool:
    """If so, all that it claims holds by timetable too, since the length is no objective."""
    return not any(evaluator.excess(system, plan[None])[0] for plan in by_workload.plans)


def shortened(system: System, by_workload: Outcome) -> Outcome:
    plans = np.array(by_workload.plans)
    fits = evaluator.excess(system, plans) == 0
    too_long = plans[~fits][np.argsort(evaluator.chosen(system.cost, plans[~fits]).sum(axis=1))]
    some = too_long[np.unique(np.linspace(0, len(too_long) - 1, _MOST_SHORTENED).astype(int))]
    return replace(
        by_workload,
        plans=[*plans[fits], *(_shortened(system, plan) for plan in some)],
        status="time_limit" if by_workload.status == "time_limit" else "heuristic",
        complete=False,
        details={},
        warnings=(*by_workload.warnings, _SHORTENED),
    )


def _shortened(system: System, plan: Plan) -> Plan:
    """Of the jobs that set the length, each time one gives way to a shorter or to none: at the least risk per hour."""
    while evaluator.excess(system, plan[None])[0]:
        critical = system.cells[list(system.scheduler.cut(system.tasks_in(plan), 0).savings), 0]
        saved = evaluator.chosen(system.hours, plan)[critical, None] - system.hours[critical]
        number, choices = np.nonzero((system.allowed[critical] & (saved > 0)) | (np.arange(saved.shape[1]) == 0))
        others = np.tile(plan, (len(number) + 1, 1))
        others[np.arange(len(number)), critical[number]] = choices
        risks = np.minimum(evaluator.component_risks(system, others), CERTAIN_FAILURE).sum(axis=1)
        hours = saved[number, choices]
        plan = others[
            np.divide(risks[:-1] - risks[-1], hours, out=np.full(len(hours), np.inf), where=hours > 0).argmin()
        ]
    return plan

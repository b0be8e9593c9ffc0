"""Timetables by trying every order of the jobs, and a check of any given one, with none of the package's code."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

SLACK = 1e-9


class Job(NamedTuple):
    name: str
    time: float
    workers: int
    trade: str | None
    after: tuple = ()


def is_staffed(starts, crews):
    """`starts` is by job. People are counted as each job begins, since their number rises only then."""
    for job, moment in starts.items():
        at_work = [
            other.workers
            for other, start in starts.items()
            if other.trade == job.trade and start - SLACK <= moment < start + other.time - SLACK
        ]
        if sum(at_work) > dict(crews).get(job.trade, float("inf")):
            return False
    return True


def can_be_carried_out(starts, crews):
    ends = {job.name: start + job.time for job, start in starts.items()}
    in_order = all(start >= ends.get(name, 0) - SLACK for job, start in starts.items() for name in job.after)
    return min(starts.values(), default=0) >= 0 and in_order and is_staffed(starts, crews)


@cache
def shortest_length(jobs, crews):
    best = float("inf")
    names = {job.name for job in jobs}
    for order in permutations(jobs):
        starts, ends = {}, {}
        for job in order:
            if names & set(job.after) - ends.keys():
                break
            ready = max([0, *(ends[name] for name in job.after if name in ends)])
            chances = sorted({ready, *(end for end in ends.values() if end > ready)})
            starts[job] = next(start for start in chances if is_staffed({**starts, job: start}, crews))
            ends[job.name] = starts[job] + job.time
        else:
            best = min(best, max(ends.values(), default=0))
    return best


def lengths_of(instance, point):
    """By asset and stop, of a point of a plant with crews by trade. Each timetable must be sound and in its window."""
    elements = {each.name: each for each in instance.elements}
    actions = {(row.element, row.action): row for row in instance.actions}
    lengths = {}
    for stop, (replaced, done, starts) in enumerate(zip(point.plan, point.actions, point.starts, strict=True)):
        crews = {
            trade: people[stop] if isinstance(people, tuple) else people
            for trade, people in (instance.crews or {}).items()
        }
        by_asset = {}
        for name in (*replaced, *done):
            each, row = elements[name], actions[name, done[name]] if name in done else None
            time = row.time if row else each.replace_time
            job = Job(name, time, (row and row.workers) or each.workers, (row and row.trade) or each.trade, each.after)
            by_asset.setdefault(each.asset, {})[job] = starts.get(name, 0)
        for asset, timetable in by_asset.items():
            assert can_be_carried_out(timetable, crews), (stop, asset)
            lengths[asset, stop] = max(start + job.time for job, start in timetable.items())
            window = instance.limits.stop_duration
            assert lengths[asset, stop] <= (window[stop] if isinstance(window, tuple) else window) + SLACK
    return lengths

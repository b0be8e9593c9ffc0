"""Lower bounds on the length of a network's stop, which the timetables give beyond the workloads."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ...core.values import Array, Mask
from ...models.plant.timetable import Cut
from ...models.replacement.lengths import broken_cuts
from ...models.replacement.system import System, per_system
from .columns import columns_of

_MOST_CHAINS = 20_000
"""Over all stops. The longer chains are left to be found one by one."""


class LengthCut(NamedTuple):
    """The stop lasts at least `length`, less the savings of those of the jobs that are not done."""

    stop: int
    jobs: tuple[int, ...]
    savings: tuple[float, ...]
    length: float
    is_proved: bool


def _at_dates(system: System, cut: Cut, dates: Iterable[int]) -> Iterator[LengthCut]:
    columns = columns_of(system)
    for date in dates:
        jobs = tuple(columns.numbers[list(cut.savings), date].tolist())
        yield LengthCut(columns.stop.item(jobs[0]), jobs, tuple(cut.savings.values()), cut.length, cut.is_proved)


@per_system
def chain_cuts(system: System) -> list[LengthCut]:
    """Those that follow from `after` alone."""
    dates = system.shape[1]
    chains = islice(system.scheduler.chains(), _MOST_CHAINS // dates) if system.by_timetable else ()
    return [each for chain in chains for each in _at_dates(system, chain, range(dates))]


def cuts_against(system: System, chosen: Mask, lengths: Array) -> list[LengthCut]:
    """Where the timetables of chosen[job] take longer than lengths[asset, date]."""
    broken = broken_cuts(system, chosen[columns_of(system).numbers], lengths)
    return [each for _, dates, cut in broken if len(cut.savings) > 1 for each in _at_dates(system, cut, dates)]

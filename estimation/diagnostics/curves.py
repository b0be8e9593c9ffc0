"""What the diagnostic charts show: the records beside a fitted model, in few points however many the records are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array
from ..data.histories import Exposure, Histories, histories_of
from ..data.records import EventLog, Lifetimes
from ..fitting.candidate import Candidate
from ..uncertainty.lives import log_gradient
from .nonparametric import Steps

_POINTS = 150
_MOST_CYCLES = 40


def thinned(steps: Steps, most: int = 400) -> Steps:
    """Some of the steps: evenly spaced in rank, and denser at the start, which a logarithmic axis spreads out."""
    count = len(steps.times)
    if count <= most:
        return steps
    ranks = np.concatenate([np.linspace(1, count, most * 3 // 4), np.geomspace(1, count, most // 4)])
    kept = np.unique(ranks.round().astype(int)) - 1
    return Steps(steps.times[kept], steps.values[kept])


@dataclass(frozen=True)
class FittedCurves:
    candidate: Candidate
    data: EventLog | Lifetimes

    @cached_property
    def histories(self) -> Histories:
        return histories_of(self.data, self.candidate.repair != "minimal")

    @cached_property
    def _opening_ages(self) -> Array:
        repair = self.candidate.form.repair_effect(self.candidate.parameters)
        return self.histories.opening_ages(self.candidate.maintenance, repair)

    @cached_property
    def exposure(self) -> Exposure:
        repair = self.candidate.form.repair_effect(self.candidate.parameters)
        return self.histories.exposure(self.candidate.maintenance, repair)

    @cached_property
    def ages(self) -> Array:
        """Up to the greatest age in the records, and short of 0, where a falling hazard has a pole."""
        return np.linspace(0, self.exposure.oldest, _POINTS + 1)[1:]

    def band(self) -> tuple[Array, Array] | None:
        """The hazard's pointwise band at `ages`: from the posterior, or else by the delta method on ln h."""
        candidate = self.candidate
        if candidate.posterior:
            low, high = (candidate.quantile(tail).hazard(self.ages) for tail in candidate.tails)
            return low, high
        if candidate.covariance is None:
            return None
        hazard = candidate.hazard.hazard(self.ages)
        slopes = log_gradient(candidate, lambda each: each.hazard(self.ages))
        variance = np.einsum("ia,ij,ja->a", slopes, np.array(candidate.covariance), slopes)
        reach = np.exp(np.minimum(candidate.z * np.sqrt(np.maximum(variance, 0)), 50))
        return hazard / reach, hazard * reach

    def mean_cumulative(self) -> Steps:
        """The failures per unit that the model expects by each time, given the PMs that were done."""
        cycles = self.histories
        hazard = self.candidate.hazard
        watched = cycles.watched
        first, last = (cycles.opened_at[watched] + column[watched] for column in (cycles.enter, cycles.leave))
        shift = self._opening_ages[watched] - cycles.opened_at[watched]
        times = np.linspace(first.min(), last.max(), _POINTS)
        rises = np.zeros(_POINTS)
        for at in range(1, _POINTS):
            running = np.flatnonzero((first < times[at]) & (last > times[at - 1]))
            start = np.maximum(first[running], times[at - 1])
            end = np.minimum(last[running], times[at])
            expected = hazard.failures(np.maximum(start + shift[running], 0), end + shift[running]).sum()
            rises[at] = expected / (end - start).sum() * (times[at] - times[at - 1]) if len(running) else 0
        return Steps(times, rises.cumsum())

    def path(self) -> tuple[int, Steps, Steps]:
        """The maintained unit with the most failures, its hazard through its first cycles, and its failures there."""
        cycles = self.histories
        hazard = self.candidate.hazard
        watched = np.bincount(cycles.unit[cycles.watched], minlength=cycles.unit[-1] + 1)
        failures = np.bincount(cycles.unit[cycles.failed_in], minlength=len(watched))
        unit = int(np.lexsort((watched, failures, np.minimum(watched, 2)))[-1])
        own = cycles.watched[cycles.unit[cycles.watched] == unit][:_MOST_CYCLES]
        after = np.linspace(cycles.enter[own], cycles.leave[own], 24, axis=1)
        ages = self._opening_ages[own, None] + np.maximum(after, cycles.leave[own, None] / 100)
        line = Steps((cycles.opened_at[own, None] + after).ravel(), hazard.hazard(ages).ravel())
        seen = np.isin(cycles.failed_in, own)
        cycle = cycles.failed_in[seen]
        failed_after = cycles.failed_after[seen]
        marks = Steps(cycles.opened_at[cycle] + failed_after, hazard.hazard(self._opening_ages[cycle] + failed_after))
        return unit, line, thinned(marks)

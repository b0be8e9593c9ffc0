"""The parametric bootstrap: fit a model again and again to records simulated from its own estimate."""

from collections.abc import Iterator
from itertools import islice

from numpy.random import Generator

from ..data.histories import histories_of
from ..data.records import EventLog, Lifetimes
from ..data.resampling import resample
from ..fitting.catalogue import Model, Point, parameters_at
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import maximise

_TRIES_PER_REFIT = 20


def refits(
    data: EventLog | Lifetimes, model: Model, point: Point, count: int, rng: Generator
) -> Iterator[tuple[Likelihood, Estimate]]:
    """Up to `count` refits. A sample with fewer failures than parameters is drawn again: it would not be fitted."""
    parameters = parameters_at(point)
    samples = (resample(data, model, parameters, rng) for _ in range(count * _TRIES_PER_REFIT))
    histories = (histories_of(sample, model.repair != "minimal") for sample in samples)
    for sample in islice((each for each in histories if each.failures >= len(point)), count):
        likelihood = Likelihood(sample, model)
        yield likelihood, maximise(likelihood, near=point)

"""The randomness that the simulators of all kinds share."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.maintenance import Maintenance
from ...estimation.uncertainty.fitted_hazard import Draw, FittedHazard

_MOST_FAILURES = 1e15


@dataclass
class Chance:
    """The runs, cut into `blocks`. All runs of a block share one draw of each fitted hazard's parameters."""

    runs: int
    seed: int
    fitted: dict[str, FittedHazard]
    blocks: int
    progress: Callable[[str, float | None], None]
    _drawn: dict[str, Sequence[Draw]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self.edges = np.linspace(0, self.runs, self.blocks + 1).astype(int)

    def over(
        self, owner: str, hazard: Family, play: Callable[[Draw, int], Array], maintenance: Maintenance | None = None
    ) -> Array:
        """Join what `play(draw, runs)` gives for each block, along the last axis."""
        if owner not in self.fitted:
            return play(Draw(hazard), self.runs)
        # Parts that took one fit share its errors, and parts with different fits do not.
        if (fit := repr((hazard, maintenance))) not in self._drawn:
            self.progress(f"Drawing parameters {owner}".strip(), None)
            fitted = self.fitted[owner]
            self._drawn[fit] = fitted.draw(self.blocks, zlib.crc32((fitted.source or fit).encode(), self.seed))
        draws = self._drawn[fit]
        sizes = np.diff(self.edges).tolist()
        return np.concatenate([play(draws[block % len(draws)], size) for block, size in enumerate(sizes)], axis=-1)

    def failures(self, mean: ArrayLike, runs: int) -> Array:
        """Under minimal repair, the failures in any stretches of age are a Poisson count."""
        if not (np.asarray(mean) < _MOST_FAILURES).all():
            raise InputError(
                "a run has too many failures to count; check the units of time, "
                "or if the hazard is fitted to few records, try `uncertainty=False`"
            )
        return self.rng.poisson(np.maximum(mean, 0), runs).astype(float)


def with_effectiveness(maintenance: Maintenance, draw: Draw) -> Maintenance:
    """The maintenance rule, with the draw's effectiveness where the fit gave one."""
    if draw.effectiveness is None:
        return maintenance
    return maintenance.model_copy(update={"effectiveness": draw.effectiveness})

"""What an objective's coefficients say about the differences between its values, and the steps that follow."""

import math
from dataclasses import dataclass

ROUNDING = 1e-12
"""Values that differ by no more than this share are equal but for floating-point rounding."""
SHARPER = 100
"""A solver tells values apart this many times more finely in the objective that it minimises than under a cap."""


@dataclass(frozen=True)
class Step:
    """How far below a known value the next one is looked for."""

    size: float
    slack: float = 0.0
    """Added to a cap, which then lies midway between two values that the objective can take."""
    coarse: bool = False
    """Whether the objective is likely to have values within the step."""

    def below(self, level: float) -> float:
        return level - self.size + self.slack


@dataclass(frozen=True)
class Scale:
    """All in the objective's own units. The defaults describe an objective of which nothing is known."""

    name: str
    grain: float = 0.0
    """Any two values differ by a whole multiple of this; 0 where the objective has no such number."""
    smallest: float = 0.0
    largest: float = math.inf
    """The least and the greatest coefficient."""
    spacing: float = math.inf
    """How little similar solutions are likely to differ, going by the coefficients that lie close together."""
    unit: float = 1.0
    """What the objective is divided by before a solver sees it."""
    exact: bool = False
    """Whether the coefficients are whole numbers or short decimals, so that the least difference is no rounding."""
    noisy: bool = False
    """Whether it has continuous variables, so that equal values may differ by the solver's tolerance."""

    def step(self, size: float, precision: float, wanted: float = 0.0) -> Step:
        """The step below a solution whose terms add up to `size`: the finest that is safe, or at least `wanted`."""
        # Whole values are blurred by the integrality tolerance times one coefficient, and hardly by their sum.
        blur = precision * max(min(size, self.largest), size / SHARPER)
        if self.grain and 2 * blur <= self.grain:
            return Step(self.grain * max(math.ceil(wanted / self.grain - 1e-9), 1), self.grain / 2)
        finest = max(precision * max(size, self.smallest), self.grain)
        return Step(max(finest, wanted), coarse=bool(self.grain) or 10 * finest > self.spacing)

    def tolerance(self, size: float, precision: float) -> float:
        """Values that differ by no more than this are the same to the solver."""
        return self.grain / 2 or precision * max(size, self.smallest) / 2

"""The spread of what a plan will cost, by playing it out many times."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from ...core.errors import InputError
from ...core.values import Array, NonNegative, Value
from ...models.base import Instance
from ...models.failures import assumed_keys
from ...models.kinds import kind_named, point_of, violations_of
from ...solvers.base import Customise, Progress, silent
from ...solvers.customising import with_additions
from .chance import Chance

if TYPE_CHECKING:
    from pandas import DataFrame

# Each takes (instance, plan, chance) and gives, for each quantity, its value in every run. A quantity that is a
# chance, such as a reliability, has a truth value in each.
SIMULATORS = {
    "replacement": "replacement:replacement",
    "intervals": "intervals:intervals",
    "horizon": "single:horizon",
    "sequential": "single:sequential",
    "cycle": "single:cycle",
    "age": "renewal:age",
    "mission": "mission:mission",
}
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


class SimulationOptions(Value):
    """`draws` is how many sets of fitted parameters the runs are shared among."""

    runs: Annotated[int, Field(ge=2, le=1_000_000)] = 10_000
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    budget: NonNegative | None = None
    max_downtime: NonNegative | None = None
    uncertainty: bool = True
    draws: Annotated[int, Field(ge=2, le=10_000)] = 200
    customise: Customise | None = Field(default=None, exclude=True)
    progress: Progress = Field(default=silent, exclude=True)


@dataclass(frozen=True)
class Spread:
    """One quantity over the runs. `expected` is the model's own value, at the instance's parameters."""

    expected: float
    mean: float
    standard_error: float
    standard_deviation: float
    quantiles: Mapping[str, float]
    budget: float | None = None
    chance_over_budget: float | None = None
    chance_standard_error: float | None = None


@dataclass(frozen=True)
class Simulation:
    """`uncertainty` names the methods that drew the fitted parameters, and is empty where none were drawn."""

    instance: Instance = field(repr=False)
    options: SimulationOptions
    uncertainty: tuple[str, ...]
    spreads: Mapping[str, Spread]
    samples: Mapping[str, Array] = field(repr=False)
    violations: tuple[str, ...] = ()
    end_value: float = 0.0
    """A part of every run's cost that is no money spent, and that the budget does not count."""

    def to_frame(self) -> DataFrame:
        """One row per run."""
        import pandas as pd

        return pd.DataFrame(self.samples)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {
            "format": 1,
            **self.instance.model_dump(include={"kind", "name", "time_unit", "currency"}, exclude_none=True),
            **self.options.model_dump(include={"runs", "seed"}),
            **assumed_keys(self.instance.failure_effects),
            "customised": self.options.customise is not None,
            "uncertainty": list(self.uncertainty),
            "notes": list(self.instance.notes),
            "violations": list(self.violations),
            **({"end_value": self.end_value} if self.end_value else {}),
            **{name: asdict(spread) for name, spread in self.spreads.items()},
        }


def simulate(instance: Instance, plan: Any, options: SimulationOptions | None = None) -> Simulation:
    options = options or SimulationOptions()
    instance = with_additions(instance, options.customise)
    point = point_of(instance, plan)
    if options.max_downtime is not None and not hasattr(point, "downtime"):
        raise InputError(f'`max_downtime` does not apply to the kind "{instance.kind}", which has no downtime')
    fitted = {each.owner: each for each in instance.fitted if options.uncertainty}
    blocks = min(options.draws, options.runs) if fitted else options.runs
    chance = Chance(options.runs, options.seed, fitted, blocks, options.progress)
    with np.errstate(over="ignore", invalid="ignore"):
        samples = resolve_name(f"{__package__}.{SIMULATORS[instance.kind]}")(instance, plan, chance)
    unspent = kind_named(instance.kind).end_value(instance, plan)
    budgets = {"cost": options.budget, "downtime": options.max_downtime}
    spreads = {}
    for name, values in samples.items():
        uncounted = unspent if name == "cost" else 0.0
        spreads[name] = _spread(values.astype(float), getattr(point, name), budgets.get(name), chance, uncounted)
    methods = tuple(sorted({each.method for each in fitted.values()}))
    return Simulation(instance, options, methods, spreads, samples, tuple(violations_of(instance, plan)), unspent)


def _spread(values: Array, expected: float, budget: float | None, chance: Chance, unspent: float) -> Spread:
    # A run that meets the budget exactly may differ from it by rounding.
    over = None if budget is None else (values - unspent > budget * (1 + 1e-12)).astype(float)
    return Spread(
        expected=expected,
        mean=float(values.mean()),
        standard_error=_standard_error(values, chance),
        standard_deviation=float(values.std(ddof=1)),
        quantiles=dict(
            zip(map(str, QUANTILES), np.quantile(values, QUANTILES, method="inverted_cdf").tolist(), strict=True)
        ),
        budget=budget,
        chance_over_budget=None if over is None else float(over.mean()),
        chance_standard_error=None if over is None else _standard_error(over, chance),
    )


def _standard_error(values: Array, chance: Chance) -> float:
    """Runs that share a draw of the parameters are not independent, but blocks of them are."""
    means = np.add.reduceat(values, chance.edges[:-1]) / np.diff(chance.edges)
    return float(means.std(ddof=1)) / math.sqrt(len(means))

"""pymoo's NSGA-II, with a whole population evaluated at once, and an archive so that no good plan is forgotten."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

from ...core.errors import InputError
from ...core.values import Array
from ...models.fronts import non_dominated, spread
from ..base import Options
from ..clock import Clock
from .numeric_options import numeric_options

Config.warnings["not_compiled"] = False

DEFAULTS: dict[str, float] = {"population": 100, "generations": 250}
MAX_ARCHIVE = 5_000

Objectives = Callable[[Array], tuple[Array, Array | None]]


@dataclass(frozen=True)
class Reals:
    low: Array
    high: Array

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return random.uniform(self.low, self.high, (size, len(self.low)))

    def settings(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The arguments of pymoo's problem, and of its algorithm."""
        return {"n_var": len(self.low), "xl": self.low, "xu": self.high}, {}


@dataclass(frozen=True)
class Bits:
    count: int

    def sample(self, random: np.random.Generator, size: int) -> Array:
        """From sparse to dense, so that the first population spans the front."""
        return random.random((size, self.count)) < random.random((size, 1))  # type: ignore[return-value]

    def settings(self) -> tuple[dict[str, Any], dict[str, Any]]:
        operators = {"crossover": TwoPointCrossover()} if self.count > 2 else {"crossover": UniformCrossover()}
        return {"n_var": self.count, "xl": 0, "xu": 1, "vtype": bool}, operators | {"mutation": BitflipMutation()}


@dataclass(frozen=True)
class Choices:
    """Each variable is a whole number from 0 up to its count, and these have no order."""

    counts: NDArray[np.intp]

    def sample(self, random: np.random.Generator, size: int) -> Array:
        """From all zeros to few, so that the first population spans the front."""
        others = random.integers(np.minimum(self.counts - 1, 1), self.counts, (size, len(self.counts)))
        return others * Bits(len(self.counts)).sample(random, size)

    def settings(self) -> tuple[dict[str, Any], dict[str, Any]]:
        of_problem, of_algorithm = Bits(len(self.counts)).settings()
        return of_problem | {"xu": self.counts - 1, "vtype": int}, of_algorithm | {"mutation": _AnotherChoice()}


class _AnotherChoice(Mutation):
    """Changes one variable of a row, on average."""

    def _do(self, problem: Any, rows: Any, *_: Any, random_state: np.random.Generator, **__: Any) -> Any:
        counts = problem.xu.astype(int) + 1
        other = (rows + random_state.integers(1, np.maximum(counts, 2), rows.shape)) % counts
        return np.where(random_state.random(rows.shape) < self.get_prob_var(problem), other, rows)


class _Vectorised(Problem):
    def __init__(self, objectives: Objectives, **space: Any) -> None:
        super().__init__(n_obj=2, n_ieq_constr=1, **space)
        self.objectives = objectives

    def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], excess = self.objectives(rows)
        out["G"] = np.zeros(len(rows)) if excess is None else excess


class _ByBytes(DuplicateElimination):
    """pymoo's default compares all pairs, which takes longer than the evaluation does."""

    def _do(self, population: Any, others: Any, is_duplicate: Any) -> Any:
        seen = set() if others is None else {member.X.tobytes() for member in others}
        for index, member in enumerate(population):
            is_duplicate[index] |= (key := member.X.tobytes()) in seen
            if others is None:
                seen.add(key)
        return is_duplicate


def _settings(options: Options) -> tuple[int, float]:
    """The population and the generations; a time limit is used in full unless the generations are given."""
    given = numeric_options("nsga2", options.solver_options, dict.fromkeys(DEFAULTS, int))
    settings = DEFAULTS | ({"generations": np.inf} if options.time_limit else {}) | given
    if not 2 <= settings["population"] <= MAX_ARCHIVE or settings["generations"] < 1:
        raise InputError(f"nsga2 needs a population of 2 to {MAX_ARCHIVE:,}, and at least one generation")
    return int(settings["population"]), settings["generations"]


def evolve(
    objectives: Objectives, space: Reals | Bits | Choices, options: Options, seeds: Array | None = None
) -> tuple[Array, bool]:
    """The non-dominated feasible rows of all generations, and whether Ctrl-C ended the run.

    `objectives` maps a population to two minimised values per row, and each row's constraint excess or None.
    """
    size, generations = _settings(options)
    clock = Clock(options.time_limit)
    first = space.sample(np.random.default_rng(options.seed), size)
    if seeds is not None:
        first[: len(seeds)] = seeds[:size]
    of_problem, of_algorithm = space.settings()
    problem = _Vectorised(objectives, **of_problem)
    algorithm = NSGA2(pop_size=size, sampling=first, eliminate_duplicates=_ByBytes(), **of_algorithm)
    algorithm.setup(problem, termination=NoTermination(), seed=options.seed, verbose=False)
    archive = (first[:0], np.empty((0, 2)))
    generation = 0
    try:
        while generation < generations and (generation == 0 or not clock.passed):
            offspring = algorithm.ask()
            if offspring is None or len(offspring) == 0:
                break  # a tiny space holds no new plan
            algorithm.evaluator.eval(problem, offspring)
            algorithm.tell(infills=offspring)
            archive = _archived(archive, offspring)
            generation += 1
            share = max(generation / generations, 1 - clock.remaining / options.time_limit if options.time_limit else 0)
            options.progress(f"generation {generation}, {len(archive[0])} points", share)
    except KeyboardInterrupt:
        return archive[0], True
    return archive[0], False


def _archived(archive: tuple[Array, Array], offspring: Any) -> tuple[Array, Array]:
    rows, values, excess = offspring.get("X", "F", "G")
    feasible = excess[:, 0] <= 0
    rows = np.concatenate([archive[0], rows[feasible]])
    values = np.concatenate([archive[1], values[feasible]])
    kept = non_dominated(values)
    if len(kept) > MAX_ARCHIVE:
        kept = kept[spread(values[kept], MAX_ARCHIVE // 2)]
    return rows[kept], values[kept]

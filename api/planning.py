"""The public functions that find a plan, and that judge one."""

from typing import Any, Unpack, overload

from ..experiments.assessment import assess
from ..experiments.simulate import simulation
from ..instances.loading import Source
from ..models.base import PointT
from ..reports.choice import Choice
from ..reports.commands.changes import Previous
from ..solvers import dispatch
from ..solvers.base import Customise, Options, Progress
from .arguments import (
    File,
    Method,
    OfKind,
    SolveOptions,
    SolverOptions,
    instance_in,
    known_keywords,
    plan_in,
    settings_among,
    warn_of,
)
from .results import AnyPoint, Assessment, Result, Simulation


@overload
def solve(
    instance: OfKind[PointT],
    solver: str = "auto",
    *,
    choose: str | int | None = None,
    previous: File | Result[Any] | None = None,
    **options: Unpack[SolveOptions],
) -> Result[PointT]: ...
@overload
def solve(
    instance: Source,
    solver: str = "auto",
    *,
    choose: str | int | None = None,
    previous: File | Result[Any] | None = None,
    **options: Unpack[SolveOptions],
) -> Result[AnyPoint]: ...
@known_keywords
def solve(
    instance: Source | OfKind[Any],
    solver: str = "auto",
    *,
    points: int | None = None,
    resolution: float | None = None,
    method: Method = "epsilon",
    max_downtime: float | None = None,
    min_reliability: float | None = None,
    budget: float | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    memory_limit: float = 4.0,
    seed: int = 0,
    threads: int | None = None,
    solver_options: SolverOptions | None = None,
    customise: Customise | None = None,
    progress: Progress | None = None,
    choose: str | int | None = None,
    previous: File | Result[Any] | None = None,
) -> Result[Any]:
    """Find the best plan, or the front. With no feasible plan the result has no points; it does not raise.

    An option that the solver does not take gives an `OverhaulWarning`, or an `InputError` where it cannot be left out.

    Args:
        instance: An instance, or anything that `load` takes.
        solver: One of those on the kind's page, or one that you have registered.
        points: At most this many points of a front, with both ends.
        resolution: A thinner front, which gives up at most this much downtime at any cost.
        method: How a front is traced. "weighted" finds only the points on its convex hull.
        max_downtime: Only the cheapest plan within this downtime.
        min_reliability: Only the cheapest plan that is at least this reliable.
        budget: Only the best plan within this cost.
        time_limit: The seconds after which to stop, and keep what was found.
        gap: Stop once the plans are proved within this share of the best, such as 0.02. For the kind `replacement`.
        memory_limit: The gigabytes that the solver's tables and models may take.
        seed: The seed of anything random.
        threads: The most threads to use; by default the machine's cores, up to 8.
        solver_options: Options of the solver itself.
        customise: Called with the Pyomo model and the instance, to add variables, constraints and costs.
        progress: Called now and then with a few words, and the share done or None.
        choose: The point that `to_dict` and `plot` mark as chosen: "cheapest", "knee", its number, or a rule such as
            "budget=9000". By default the cheapest for `replacement` in format 3, and else the knee.
        previous: An earlier result, or the path of one. `to_dict` then lists the `changes` since its chosen plan.

    Example:
        >>> def not_at_stop_2(model, instance):
        ...     model.replace["4", 2].fix(0)
        >>> result = overhaul.solve("certa", customise=not_at_stop_2)
        >>> result.complete, any("4" in point.plan[1] for point in result.points)
        (True, False)
    """
    options = settings_among(Options, locals())
    loaded = instance_in(instance)
    choice = Choice.for_instance(choose, loaded)
    earlier = (
        None
        if previous is None
        else Previous.of(previous.to_dict() if isinstance(previous, Result) else previous, loaded)
    )
    result = dispatch.solve(loaded, solver, options)
    warn_of(result.warnings)
    return Result(**vars(result), choice=choice, previous=earlier)


@overload
def evaluate(
    instance: OfKind[PointT],
    plan: Any,
    point: int | None = None,
    *,
    compare: bool = False,
    customise: Customise | None = None,
) -> Assessment[PointT]: ...
@overload
def evaluate(
    instance: Source, plan: Any, point: int | None = None, *, compare: bool = False, customise: Customise | None = None
) -> Assessment[AnyPoint]: ...
@known_keywords
def evaluate(
    instance: Source | OfKind[Any],
    plan: Any,
    point: int | None = None,
    *,
    compare: bool = False,
    customise: Customise | None = None,
) -> Assessment[Any]:
    """Work out what a plan costs, and which limits it breaks.

    Args:
        instance: An instance, or anything that `load` takes.
        plan: A point, a dictionary like one, a DataFrame like plan.csv, or the path of a plan file. Or a model from
            `build_model`, for the plan now in its variables, or a `FrontPoint` of that model. Or an array: 0 and 1 by
            element and stop for `replacement`, and the intervals or dates for the other kinds.
        point: Which point of a result.json, from 1.
        compare: Spend up to ten seconds looking for a better plan.
        customise: As for `solve`. The cost, the limits and the explanations then include its additions. For the kind
            `replacement`.

    Example:
        >>> round(overhaul.evaluate("certa", {"plan": [[], [], []]}).point.cost)
        16288
    """
    given = plan_in(instance_in(instance), plan, point)
    return Assessment(**vars(assess(given.instance, given.plan, compare, customise=customise)))


@known_keywords
def simulate(
    instance: Source,
    plan: Any,
    point: int | None = None,
    *,
    runs: int = 10_000,
    seed: int = 0,
    budget: float | None = None,
    max_downtime: float | None = None,
    uncertainty: bool = True,
    draws: int = 200,
    customise: Customise | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Play a plan out many times, for the spread of its cost.

    Args:
        instance: An instance, or anything that `load` takes.
        plan: As for `evaluate`.
        point: As for `evaluate`.
        runs: How often to play it out.
        seed: The seed of the random numbers.
        budget: Also give the chance that the cost exceeds this.
        max_downtime: Also give the chance that the downtime exceeds this.
        uncertainty: Draw the parameters of each fitted hazard afresh.
        draws: How many sets of those parameters to draw.
        customise: As for `evaluate`. Its added cost is the same in every run.
        progress: As for `solve`.

    Example:
        >>> overhaul.simulate("analyser", {"intervals": [3650] * 4}, runs=500).to_frame().shape
        (500, 1)
    """
    options = settings_among(simulation.SimulationOptions, locals())
    given = plan_in(instance_in(instance), plan, point)
    return Simulation(**vars(simulation.simulate(given.instance, given.plan, options)))

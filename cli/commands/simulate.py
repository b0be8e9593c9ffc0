"""overhaul simulate"""

from typing import Annotated

import typer

from ..flags.customising import CustomiseFile, CustomiseOption
from ..flags.output import Output, progress
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument, PlanOption, PointOption, SeedOption


def command(
    source: InstanceArgument,
    plan: PlanOption,
    point: PointOption = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How often to play the plan out.")] = 10_000,
    seed: SeedOption = 0,
    budget: Annotated[float | None, typer.Option(metavar="COST", help="Give the chance of costing more.")] = None,
    max_downtime: Annotated[
        float | None, typer.Option(metavar="TIME", help="Give the chance of more downtime (kind replacement).")
    ] = None,
    uncertainty: Annotated[bool, typer.Option(help="Draw the parameters of each fitted hazard afresh.")] = True,
    draws: Annotated[int, typer.Option(metavar="N", help="How many sets of fitted parameters to draw.")] = 200,
    customise: CustomiseOption = None,
    *,
    tables: TableFlags,
    output: Output,
) -> None:
    """Simulate failures under a plan, and show the spread of its cost."""
    from ...core.validation import flag_place, validate
    from ...experiments.simulate.simulation import SimulationOptions, simulate
    from ...instances.loading import load
    from ...instances.plans import read_plan
    from ...reports.commands.simulation import simulation_report

    settings = {"runs": runs, "seed": seed, "budget": budget, "max_downtime": max_downtime}
    more = {"uncertainty": uncertainty, "draws": draws, "customise": CustomiseFile.read(customise)}
    options = validate(SimulationOptions, settings | more, flag_place)
    instance = load(source, tables.options())
    instance, given, messages = read_plan(instance, plan, point, tables.options(), bool(customise))
    with progress() as callback:
        simulation = simulate(instance, given, options.model_copy(update={"progress": callback}))
    output.emit(simulation_report(simulation, messages))

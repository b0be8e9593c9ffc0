"""overhaul evaluate"""

from typing import Annotated

from typer import Option

from ..flags.customising import CustomiseFile, CustomiseOption
from ..flags.output import Output, progress
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument, PlanOption, PointOption


def command(
    source: InstanceArgument,
    plan: PlanOption,
    point: PointOption = None,
    compare: Annotated[bool, Option(help="Spend up to ten seconds looking for a better plan.")] = True,
    customise: CustomiseOption = None,
    *,
    output: Output,
    tables: TableFlags,
) -> None:
    """Break down what a given plan costs, and say whether a better one exists."""
    from ...experiments.assessment import assess
    from ...instances.loading import load
    from ...instances.plans import read_plan
    from ...reports.commands.solution import assessment_report

    instance = load(source, tables.options())
    instance, given, messages = read_plan(instance, plan, point, tables.options(), bool(customise))
    with progress() as callback:
        assessment = assess(instance, given, compare, callback, CustomiseFile.read(customise))
    output.emit(assessment_report(assessment, messages))

"""overhaul fleet"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ...core.errors import InputError
from ..flags.output import Output, progress
from ..flags.parallel import ParallelFlags
from ..flags.reading import RecordFlags
from .fit import ModelFlags


def command(
    data: Annotated[
        list[Path] | None, Argument(metavar="DATA...", help="Event logs or lifetime tables of many items.")
    ] = None,
    *,
    costs: Annotated[
        Path,
        Option(
            metavar="TABLE",
            help="Each item's pm_cost and failure_cost; optionally horizon, current_interval, quantity and repair.",
        ),
    ],
    horizon: Annotated[
        float | None, Option(metavar="TIME", help="The horizon, where the cost table gives none.")
    ] = None,
    repair: Annotated[
        str | None,
        Option(
            metavar="minimal|pas|par|new",
            help="What a failure does to the age (minimal), where the cost table does not say; new replaces the part.",
        ),
    ] = None,
    bootstrap: Annotated[
        int | None,
        Option(metavar="N", help="Test every item's fit on N samples; 0 tests none. By default, the first 10 items'."),
    ] = None,
    min_failures: Annotated[int, Option(metavar="N", help="The fewest failures on which to schedule an item.")] = 3,
    sql: Annotated[str | None, Option(metavar="QUERY", help="Read records with this SELECT from --database.")] = None,
    database: Annotated[
        str | None,
        Option(
            metavar="URL",
            envvar="OVERHAUL_DATABASE",
            help="A SQLAlchemy URL. Put one with a password in the variable, where other users cannot see it.",
        ),
    ] = None,
    models: ModelFlags,
    reading: RecordFlags,
    parallel: ParallelFlags,
    output: Output,
) -> None:
    """Fit and schedule every item of a fleet, and rank them by saving."""
    from ...core.validation import flag_place, validate
    from ...experiments.fleet.planning import FleetOptions, plan_fleet, read_fleet
    from ...instances.tables.sql import read_query
    from ...reports.commands.fleet import fleet_report

    settings = {
        "horizon": horizon,
        "repair": repair and repair.lower(),
        "min_failures": min_failures,
        "jobs": parallel.jobs,
        "scheduler": parallel.scheduler,
    }
    options = validate(FleetOptions, settings | {"fit": models.options(bootstrap=bootstrap)}, flag_place)
    sources: list[Any] = list(data or ())
    if sql is not None:
        if not database:
            raise InputError("--sql needs --database URL, or the variable OVERHAUL_DATABASE")
        sources.append(read_query(database, sql))
    if not sources:
        raise InputError("There are no records; name their files, or give --sql and --database")
    records, table = read_fleet(sources, costs, reading.options())
    with progress() as callback:
        result = plan_fleet(records, table, options, callback)
    output.emit(
        fleet_report(result, (*records.messages, *table.messages)), empty=all(item.reason for item in result.items)
    )

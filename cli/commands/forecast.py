"""overhaul forecast"""

from typing import Annotated

from typer import Option

from ..flags.output import Output, progress
from .fit import DataArgument, FitFlags


def command(
    data: DataArgument,
    *,
    period: Annotated[float, Option(metavar="P", help="How far to look ahead, in the records' unit of time.")],
    service_level: Annotated[
        float, Option(metavar="SHARE", help="The chance that the spares must suffice, such as 0.99.")
    ] = 0.95,
    fitting: FitFlags,
    output: Output,
) -> None:
    """Forecast how many items will fail in the next period, which ones, and the spares to hold."""
    from ...core.validation import flag_place, validate
    from ...estimation.forecasting.forecast import forecast_records
    from ...estimation.forecasting.results import ForecastOptions
    from ...reports.commands.forecast import forecast_report

    wanted = validate(ForecastOptions, {"period": period, "service_level": service_level}, flag_place)
    records, options = fitting.read(data)
    with progress() as callback:
        result = forecast_records(records, wanted, options, callback)
    output.emit(forecast_report(result, records.messages))

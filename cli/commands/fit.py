"""overhaul fit"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...core.errors import InputError
from ...core.messages import Keys
from ...estimation.families import FAMILY_NAMES
from ..flags.groups import given
from ..flags.output import Output, progress
from ..flags.reading import RecordFlags
from ..flags.solving import SeedOption, key_and_value

if TYPE_CHECKING:
    from ...estimation.data.records import Records
    from ...estimation.fitting.options import FitOptions


@dataclass(frozen=True)
class GammaFlags:
    bins: Annotated[int | None, Option(metavar="N", help="extended_gamma: the number of equal bins (10).")] = None
    grid: Annotated[
        str | None, Option(metavar="AGE,AGE,...", help="extended_gamma: the ends of the bins, in place of --bins.")
    ] = None
    prior_mean: Annotated[
        float | None, Option(metavar="RATE", help="extended_gamma: the prior hazard at the grid's end.")
    ] = None
    prior_weight: Annotated[
        float | None, Option(metavar="N", help="extended_gamma: the prior's worth in failures (4).")
    ] = None
    chains: Annotated[int | None, Option(metavar="N", help="extended_gamma: the number of chains (4).")] = None
    draws: Annotated[int | None, Option(metavar="N", help="extended_gamma: the draws per chain (2000).")] = None
    burn_in: Annotated[int | None, Option(metavar="N", help="extended_gamma: the draws to discard first (500).")] = None
    quantile: Annotated[
        float | None, Option(metavar="Q", help="extended_gamma: report this quantile, not the mean.")
    ] = None


@dataclass(frozen=True)
class ModelFlags:
    """Which models are fitted and how one is selected; `fleet` shares these."""

    model: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help=f"A model to fit; repeatable. {', '.join(FAMILY_NAMES)}, extended_gamma or "
            "weibull-mean-median; add -pas, -par or -new for what a PM does, as in weibull-par. "
            "all is every family. By default, those that suit the records.",
        ),
    ] = None
    shape: Annotated[
        float | None,
        Option(metavar="VALUE", help="Fit a Weibull of this shape; with no failures, give its scale's lower bound."),
    ] = None
    criterion: Annotated[str, Option(metavar="aic|bic|lcv", help="What selects the model.")] = "aic"
    seed: SeedOption = 0

    def options(self, **more: Any) -> "FitOptions":
        from ...core.validation import flag_place, validate
        from ...estimation.fitting.options import FitOptions

        def place(keys: Keys) -> str:
            names = tuple(key for key in keys if isinstance(key, str))[0 if keys[0] == "given" else -1 :]
            return flag_place(({"models": "model", "gamma": "draws"}.get(names[0], names[0]),))

        models = [name for names in self.model or () for name in names.split(",")]
        settings = {"models": models, "criterion": self.criterion.lower(), "seed": self.seed, "shape": self.shape}
        return validate(FitOptions, settings | more, place)


@dataclass(frozen=True)
class MethodFlags:
    repair: Annotated[
        str | None, Option(metavar="minimal|pas|par|new", help="What a repair does to the age (minimal).")
    ] = None
    method: Annotated[
        str | None,
        Option(
            metavar="NAME", help="profile (the default), or as a cross-check nelder-mead or differential-evolution."
        ),
    ] = None
    confidence: Annotated[
        list[str] | None,
        Option(
            metavar="LEVEL|METHOD",
            help="The level of every interval (0.95); or how they are found: profile, curvature or none (profile, "
            "unless that is slow). Give it twice for both.",
        ),
    ] = None
    folds: Annotated[int | None, Option(metavar="N", help="The most folds for LCV; 0 leaves it out.")] = None
    bootstrap: Annotated[
        int | None, Option(metavar="N", help="The samples for the Kolmogorov-Smirnov test; 0 leaves it out.")
    ] = None


@dataclass(frozen=True)
class LifeFlags:
    life: Annotated[
        list[float] | None,
        Option(metavar="PERCENT", help="Give the age by which this share has failed: 10 is the B10 life. Repeatable."),
    ] = None
    at: Annotated[list[float] | None, Option(metavar="AGE", help="Give the reliability at this age. Repeatable.")] = (
        None
    )


@dataclass(frozen=True, kw_only=True)
class FitFlags:
    """All that says how to read and fit records; `forecast` shares these."""

    models: ModelFlags
    covariate: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN",
            help=(
                "A column, such as a load or a maker, that stretches life; or log(COLUMN) or "
                "arrhenius(COLUMN). Repeatable."
            ),
        ),
    ] = None
    given: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE", help="A covariate's value for --life and --at; by default its mean or first level."
        ),
    ] = None
    lives: LifeFlags
    methods: MethodFlags
    reading: RecordFlags
    gamma: GammaFlags

    def read(self, data: list[Path]) -> tuple["Records", "FitOptions"]:
        from ...instances.examples import locate_data
        from ...instances.records.reader import read_records

        sampling = given(self.gamma) | ({"grid": self.gamma.grid.split(",")} if self.gamma.grid else {})
        values = dict(key_and_value("--given", text) for text in self.given or ())
        options = self.models.options(**given(self.methods), **given(self.lives), given=values, gamma=sampling)
        if sampling and not any(name.startswith("extended_gamma") for name in options.models):
            raise InputError(f"--{next(iter(sampling)).replace('_', '-')} needs --model extended_gamma")
        reading = self.reading.options(covariate=self.covariate or ())
        return read_records([locate_data(path) for path in data], reading), options


DataArgument = Annotated[list[Path], Argument(metavar="DATA...", help="Event logs or lifetime tables: CSV or Excel.")]


def command(data: DataArgument, *, fitting: FitFlags, output: Output) -> None:
    """Estimate each component's hazard, and what a PM does to it, from records."""
    from ...estimation.fitting.selection import fit_records
    from ...reports.commands.fit import fit_report

    records, options = fitting.read(data)
    with progress() as callback:
        result = fit_records(records, options, callback)
    output.emit(fit_report(result, records))

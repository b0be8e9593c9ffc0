"""The results as callers get them: each is also a table, a document and a chart."""

import json
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd
from pydantic import PrivateAttr

from ..estimation.data.records import Records
from ..estimation.fitting.results import FitResult
from ..estimation.forecasting import results as forecasts
from ..experiments import assessment, compare, sweep
from ..experiments.fleet.planning import FleetResult
from ..experiments.simulate import simulation
from ..models import results
from ..models.base import Point, PointT
from ..models.kinds import kind_named
from ..reports.choice import Choice
from ..reports.commands.changes import Previous
from ..reports.commands.comparison import comparison_report
from ..reports.commands.fit import fit_report
from ..reports.commands.fleet import fleet_report
from ..reports.commands.forecast import forecast_report
from ..reports.commands.simulation import simulation_report
from ..reports.commands.solution import assessment_document, assessment_report, solution_document, solution_report
from ..reports.commands.sweep import sweep_report
from ..reports.kinds.table import views_of
from ..reports.render import notebook
from ..reports.render.json_text import json_text
from ..reports.report import Report


class Shown:
    """A notebook shows it as a table."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _table(self) -> pd.DataFrame:
        return self.to_frame()  # type: ignore[attr-defined]

    def _repr_html_(self) -> str:
        return notebook.html(self._report(), self._table())

    def plot(self, name: str | None = None) -> Any:
        """One of the charts that the command draws, as an Altair chart: a notebook shows it, and `save` writes it.

        Args:
            name: The stem of the chart's file under `--out`, such as "front". By default the first chart.
        """
        return notebook.chart(self._report(), name)


class AnyPoint(Point):
    """For type checkers: a point of an instance whose kind is not known until it is read."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


@dataclass(frozen=True)
class Result(Shown, results.Result[PointT]):
    """What `solve` found.

    Attributes:
        points: The plans with their objective values, in order of rising cost. Empty if no plan was found.
        status: "optimal" if each point is proved; else "locally_optimal", "heuristic", "time_limit" or "infeasible".
        complete: Whether the points are proved to be the whole front.
        customised: Whether all this holds under the added constraints of `customise`.
        solver: The solver that did the work.
        seconds: The time to build, solve and evaluate.
        current: Today's plan as a point, if the instance gives one.
        notes: What was assumed and found. They include the `warnings`.
    """

    choice: Choice = field(default=Choice(), repr=False)
    previous: Previous | None = field(default=None, repr=False)

    def to_frame(self) -> pd.DataFrame:
        """One row per point, numbered from 1."""
        always = [name for name, field in kind_named(self.kind).point.model_fields.items() if not field.exclude_if]
        columns = list({key: None for point in self.points for key, _ in point}) if self.points else always
        frame = pd.DataFrame([point.model_dump(mode="json") for point in self.points], columns=columns)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="point"))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return json.loads(json_text(solution_document(self, self.choice, self.previous)))

    def _report(self) -> Report:
        return solution_report(self, self.choice, self.previous)


@dataclass(frozen=True)
class Assessment(Shown, assessment.Assessment[PointT]):
    """What `evaluate` found.

    Attributes:
        point: The plan with its objective values.
        violations: The limits that it breaks.
        dominated: Whether a better plan exists; None if that is not known.
        dominated_by: Such a plan, as a point.
    """

    def to_frame(self) -> pd.DataFrame:
        """The cost by cause."""
        return next(iter(views_of(self.instance).breakdown(self.instance, self.plan).values()))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return assessment_document(self)

    def _report(self) -> Report:
        return assessment_report(self, ())


class Simulation(Shown, simulation.Simulation):
    """What `simulate` found. `to_frame()` has one row per run, and `to_dict()` each quantity's spread."""

    def _report(self) -> Report:
        return simulation_report(self)

    def _table(self) -> pd.DataFrame:
        return self._report().tables[0].frame


class Comparison(Shown, compare.Comparison):
    """What `compare` found. `to_frame()` has one row per run, and `summary()` the medians over the seeds."""

    def _report(self) -> Report:
        return comparison_report(self)


class Sweep(Shown, sweep.SweepResult):
    """What `sweep` found. `to_frame()` has one row per case and point."""

    def _report(self) -> Report:
        return sweep_report(self)


class Fit(Shown, FitResult):
    """What `fit` found. Its `components` have the attributes of a saved fit."""

    _records: Records = PrivateAttr()

    @classmethod
    def of(cls, result: FitResult, records: Records) -> "Fit":
        fit = cls.model_construct(**{name: getattr(result, name) for name in FitResult.model_fields})
        fit._records = records
        return fit

    def __eq__(self, other: object) -> bool:
        """Fits are equal by what they found, whatever records they keep for their charts."""
        return isinstance(other, FitResult) and self.to_dict() == other.to_dict()

    def _report(self) -> Report:
        return fit_report(self, self._records)


class Forecast(Shown, forecasts.Forecast):
    """What `forecast` found. Each of its `components` has `expected`, `interval`, `spares` and `units`."""

    def _report(self) -> Report:
        return forecast_report(self)


class Fleet(Shown, FleetResult):
    """What `fleet` found: its `items` in order of falling saving, and their total `saving`."""

    def _report(self) -> Report:
        return fleet_report(self)

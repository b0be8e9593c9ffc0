"""What a given plan costs, which limits it breaks, and whether a better one exists."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pandas import DataFrame

from ..core.errors import OverhaulError
from ..models.base import Instance
from ..models.fronts import minimised
from ..solvers.base import Options, Progress, silent
from ..solvers.dispatch import solve

SEARCH_SECONDS = 10.0


@dataclass(frozen=True)
class Assessment:
    """`dominated` is None where neither a better plan nor a proof that there is none was found."""

    instance: Instance = field(repr=False)
    plan: Any = field(repr=False)
    point: Any
    violations: tuple[str, ...]
    compared: bool = False
    dominated: bool | None = None
    dominated_by: Any | None = None

    def to_frame(self) -> DataFrame:
        """The cost by cause."""
        return next(iter(self.instance.breakdown(self.plan).values()))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "kind": self.instance.kind,
            **self.point.model_dump(mode="json"),
            "feasible": not self.violations,
            "violations": list(self.violations),
            "dominated": self.dominated,
            "dominated_by": self.dominated_by and self.dominated_by.model_dump(mode="json"),
            "breakdown": {
                title.lower().replace(" ", "_"): json.loads(frame.to_json(orient="records", double_precision=15))
                for title, frame in self.instance.breakdown(self.plan).items()
            },
        }


def assess(instance: Instance, plan: Any, compare: bool = True, progress: Progress = silent) -> Assessment:
    """With `compare`, a short solve looks for a plan that is as good in every objective and better in one."""
    assessment = Assessment(instance, plan, instance.evaluate(plan), tuple(instance.violations(plan)))
    if not compare or assessment.violations or not instance.costs_compare:
        return assessment
    with suppress(OverhaulError):
        result = solve(instance, "auto", Options(time_limit=SEARCH_SECONDS, progress=progress))
        own = minimised([assessment.point], instance.objectives)[0]
        others = minimised(result.points, instance.objectives)
        better = (others <= own + 1e-11 * abs(own)).all(axis=1) & (others < own - 1e-8 * abs(own)).any(axis=1)
        if better.any():
            return replace(assessment, compared=True, dominated=True, dominated_by=result.points[np.argmax(better)])
        return replace(assessment, compared=True, dominated=False if result.proved else None)
    return assessment

"""What a given plan costs, which limits it breaks, and whether a better one exists."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Generic

import numpy as np

from ..core.errors import OverhaulError
from ..models.base import Instance, PointT
from ..models.fronts import TIE, minimised
from ..models.kinds import point_of, violations_of
from ..solvers.base import Customise, Options, Progress, silent
from ..solvers.customising import with_additions
from ..solvers.dispatch import solve
from .indicators import slack

SEARCH_SECONDS = 10.0


@dataclass(frozen=True)
class Assessment(Generic[PointT]):
    """`dominated` is None where neither a better plan nor a proof that there is none was found."""

    instance: Instance = field(repr=False)
    plan: Any = field(repr=False)
    point: PointT
    violations: tuple[str, ...]
    compared: bool = False
    dominated: bool | None = None
    dominated_by: PointT | None = None


def assess(
    instance: Instance, plan: Any, compare: bool = True, progress: Progress = silent, customise: Customise | None = None
) -> Assessment[Any]:
    """With `compare`, a short solve looks for a plan that is as good in every objective and better in one."""
    instance = with_additions(instance, customise)
    assessment = Assessment(instance, plan, point_of(instance, plan), tuple(violations_of(instance, plan)))
    if not compare or assessment.violations or not instance.costs_compare:
        return assessment
    with suppress(OverhaulError):
        result = solve(instance, "auto", Options(time_limit=SEARCH_SECONDS, progress=progress, customise=customise))
        own = minimised([assessment.point], instance.objectives)[0]
        others = minimised(result.points, instance.objectives)
        no_worse = (others <= own + TIE * abs(own)).all(axis=1)
        better = no_worse & (others < own - slack(own, instance.objectives)).any(axis=1)
        if better.any():
            return replace(assessment, compared=True, dominated=True, dominated_by=result.points[np.argmax(better)])
        return replace(assessment, compared=True, dominated=False if result.proved else None)
    return assessment

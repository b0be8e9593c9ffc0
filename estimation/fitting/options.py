"""The settings of a fit, and how much of the costly work is done when they leave that open."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...core.errors import InputError
from ...core.messages import Message, key_fault, note
from ...core.spelling import option
from ...core.values import Number, Positive, Value
from ..data.histories import Histories
from ..diagnostics.cross_validation import Parts
from ..hazards.family import SHAPE_LIMITS
from ..uncertainty.gamma_process import GammaOptions
from .candidate import LEVEL
from .catalogue import ALL, Repair, model_named
from .maximising import Method
from .results import Criterion

BOOTSTRAP_SAMPLES = 199
_COMPONENT_OVERHEAD = 1000
"""The fixed cost of a component, as the number of rows that take as long."""
_SMALL_JOB = 12_000
_MEDIUM_JOB = 40_000
# The most that cross-validation may take, as folds times rows.
_WORK_TO_SELECT_BY_LCV = 2_000_000
_WORK_TO_SHOW_LCV = 250_000
_FEWEST_FOLDS = 10
_MANY_FAILURES = 1000
"""With more, an interval from the curvature is as good as one from the profile."""
_ONE_OR_MORE = BeforeValidator(lambda value: (value,) if isinstance(value, int | float | str) else value)


def _as_level(given: Any) -> float | None:
    text = str(given).strip()
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return None


class FitOptions(Value):
    """Without `models`, those that suit the records are fitted. None leaves a setting to the size of the job.

    `folds` is the most folds of the cross-validation and `bootstrap` the samples behind the p-value; 0 skips either.
    `life` lists the percentages of the B-lives, and `at` the ages for reliabilities, at the covariates in `given`.
    `confidence` may be given as a method, as the `level` of every interval, or as both in a list.
    """

    models: tuple[str, ...] = ()
    criterion: Criterion = "aic"
    repair: Repair = "minimal"
    method: Method = "profile"
    confidence: Literal["profile", "curvature", "none"] | None = None
    level: Annotated[Number, Field(gt=0, lt=1)] = LEVEL
    folds: Annotated[int, Field(ge=0)] | None = None
    bootstrap: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    gamma: GammaOptions = GammaOptions()
    shape: Annotated[Number, Field(ge=SHAPE_LIMITS[0], le=SHAPE_LIMITS[1])] | None = None
    life: Annotated[tuple[Annotated[Number, Field(gt=0, lt=100)], ...], _ONE_OR_MORE] = ()
    at: Annotated[tuple[Positive, ...], _ONE_OR_MORE] = ()
    given: Mapping[str, float | str] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _method_and_level(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or data.get("confidence") is None:
            return data
        given = data["confidence"]
        settings = {**data, "confidence": None}
        for each in given if isinstance(given, list | tuple) else [given]:
            if (level := _as_level(each)) is None:
                settings["confidence"] = each
            elif 0 < level < 1:
                settings["level"] = level
            else:
                raise InputError(
                    key_fault(("confidence",), f"{each} is no level; give one between 0 and 1, such as 0.9")
                )
        return settings

    @field_validator("models")
    @classmethod
    def _known_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        plain = dict.fromkeys(name.strip().lower() for name in names)
        return tuple(name if name == ALL else model_named(name).name for name in plain)

    @field_validator("shape")
    @classmethod
    def _only_for_weibulls(cls, shape: float | None, info: ValidationInfo) -> float | None:
        others = [name for name in info.data.get("models", ()) if not re.fullmatch("weibull(-pas|-par|-new)?", name)]
        if shape and others:
            raise ValueError(f'fixes the shape of a Weibull, so it does not go with the model "{others[0]}"')
        return shape

    @field_validator("folds")
    @classmethod
    def _enough_folds(cls, folds: int | None) -> int | None:
        if folds == 1:
            raise ValueError("one fold leaves nothing to fit; give 2 or more, or 0 for no cross-validation")
        return folds


@dataclass(frozen=True)
class Effort:
    """The options as they apply to a job of some size. Each economy adds a note that names the flag to undo it."""

    options: FitOptions
    rows: int
    components: int
    economies: dict[Message, None] = field(default_factory=dict)

    @property
    def _work(self) -> int:
        return self.rows + _COMPONENT_OVERHEAD * self.components

    def _note(self, text: str) -> None:
        self.economies[note("", text)] = None

    def folds(self, histories: Histories) -> int:
        most = self.options.folds
        if most is None and self.options.criterion == "lcv":
            most = max(_WORK_TO_SELECT_BY_LCV // self._work, _FEWEST_FOLDS)
        if most == 0:
            return 0
        if most is None and (self._work > _MEDIUM_JOB or Parts(histories).count * self._work > _WORK_TO_SHOW_LCV):
            self._note(f"LCV is left out to save time; {option('criterion', 'lcv')} or `folds=N` computes it.")
            return 0
        parts = Parts(histories).count
        if most and most < parts:
            self._note(
                f"LCV leaves out {most} groups in turn, not one unit or item at a time; `folds=N` sets how many."
            )
        return 0 if parts < 2 else most or parts

    def bootstrap(self, items: int) -> int:
        """`items` is the size of one simulated sample, which counts can make far more than the rows."""
        if self.options.bootstrap is not None:
            return self.options.bootstrap
        if max(self._work, items) <= _SMALL_JOB:
            return BOOTSTRAP_SAMPLES
        self._note(f"The Kolmogorov-Smirnov test is left out to save time; `bootstrap={BOOTSTRAP_SAMPLES}` runs it.")
        return 0

    def confidence(self, histories: Histories, selected: bool) -> str:
        if self.options.confidence:
            return self.options.confidence
        if histories.size > _MEDIUM_JOB / 2 and histories.failures > _MANY_FAILURES:
            which = "With so many failures, the intervals"
        elif self._work > _MEDIUM_JOB and not selected:
            which = "To save time, the intervals of models that were not selected"
        else:
            return "profile"
        self._note(f"{which} come from the likelihood's curvature; {option('confidence', 'profile')} profiles them.")
        return "curvature"

    def other_repairs(self) -> list[Repair]:
        """The effects of a repair to try on a log, beside the one asked for. The slow ones go with the test of fit."""
        repairs: list[Repair] = ["minimal", "new", "pas", "par"]
        if self.options.bootstrap == 0:
            del repairs[2:]
        elif self._work > _MEDIUM_JOB:
            self._note('Imperfect repairs are not tried, to save time; `repair="pas"` or `repair="par"` fits them.')
            del repairs[2:]
        return [repair for repair in repairs if repair != self.options.repair]

    def tries_exponentiated_weibull(self) -> bool:
        if self._work > _MEDIUM_JOB:
            self._note(
                "The exponentiated Weibull is left out to save time; "
                f"{option('models', 'exponentiated_weibull')} fits it."
            )
        return self._work <= _MEDIUM_JOB

"""The frozen, validated value type that all data in the package is built from."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from .dimensions import MONEY, RUNNING_TIME, SHARE, WORKING_TIME

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number")
    return value


Number = Annotated[float, BeforeValidator(_no_truth_value)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1), SHARE]
Count = Annotated[int, BeforeValidator(_no_truth_value), Field(ge=1)]
Cost = Annotated[NonNegative, MONEY]
WorkTime = Annotated[NonNegative, WORKING_TIME]
Age = Annotated[NonNegative, RUNNING_TIME]
Span = Annotated[Positive, RUNNING_TIME]

AS_IT_IS = PlainSerializer(lambda value: value)
"""For a field with a `PlainValidator`, which Pydantic would dump twice, and then warn of its own list."""


@dataclass(frozen=True)
class Headed:
    """A field's other usual headings in a table. Format 3 recognises them, and earlier ones suggest them."""

    headings: str
    """Parted by commas."""


class Value(BaseModel):
    """Frozen; refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

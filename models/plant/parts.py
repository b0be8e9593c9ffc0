"""An element's place in the plant, and who works on it."""

from typing import Annotated

from pydantic import Field

from ...core.values import Count, Value
from ..formats import format_2, required_in_format_1

Name = Annotated[str, Field(min_length=1)]
People = Annotated[Count, Field(le=1_000_000)]


class Part(Value):
    """Without a `component` it stands alone in series. The parts of a component without a `branch` are in series.

    `needed` is its component's entry of the instance's `needed`, for those who would rather give it in the table.
    """

    name: Name
    component: Name | None = required_in_format_1(None)
    branch: Name | None = required_in_format_1(None)
    needed: Count | None = format_2(None)
    trade: Name | None = format_2(None)
    workers: People = format_2(1)

"""How a table's values read in the terminal and on the page."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.rounding import common_decimals, rounded
from ...core.wording import number
from ..report import Table


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _text(value: Any) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return rounded(value) if isinstance(value, float) else str(value)


def as_text(column: pd.Series) -> list[str]:
    """Numbers of like size get the same decimals, so that they line up."""
    if pd.api.types.is_float_dtype(column) and (decimals := common_decimals(column.dropna())) is not None:
        return ["" if pd.isna(value) else number(value + 0.0, decimals) for value in column]
    return [_text(value) for value in column]


def text_rows(frame: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(as_text(column) for _, column in frame.items()), strict=True))


def rows_to_show(table: Table, most: int) -> list[int]:
    """A long front is sampled evenly, with its marked row. Any other table is cut after its first rows."""
    count = len(table.frame)
    if count <= most or table.marked is None:
        return list(range(min(count, most)))
    return sorted({*np.linspace(0, count - 1, most).round().astype(int).tolist(), table.marked})

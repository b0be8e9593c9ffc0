"""How a table's values read in the terminal and on the page."""

import math
from typing import Any

import pandas as pd

from ...core.wording import digits_for, number


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _text(value: Any) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return number(value) if isinstance(value, float) else str(value)


def as_text(column: pd.Series) -> list[str]:
    """Numbers of like size get the same decimals, so that they line up."""
    if pd.api.types.is_float_dtype(column):
        sizes = [abs(value) for value in column.dropna() if value and math.isfinite(value)]
        if sizes and max(sizes) < 1e4 * min(sizes):
            most = max(digits_for(max(sizes)) - 1 - math.floor(math.log10(max(sizes))), 0)
            decimals = max(len(f"{size:.{most}f}".partition(".")[2].rstrip("0")) for size in sizes)
            return ["" if pd.isna(value) else number(value, decimals) for value in column]
    return [_text(value) for value in column]


def text_rows(frame: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(as_text(column) for _, column in frame.items()), strict=True))

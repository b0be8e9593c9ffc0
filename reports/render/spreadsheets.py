"""Tables as CSV files, in which users' text never becomes a formula."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...core.excel import with_byte_order_mark
from ...core.wording import guarded
from .cells import is_numeric


def _guarded(value: Any) -> Any:
    return guarded(value) if isinstance(value, str) else value


def csv_text(frame: pd.DataFrame) -> str:
    frame = frame.apply(lambda column: column if is_numeric(column) else column.astype(object).map(_guarded))
    text = frame.rename(columns=_guarded).to_csv(index=False, lineterminator="\r\n")
    return with_byte_order_mark(text)


def csv_fields(values: Sequence[Any]) -> str:
    """Some neighbouring cells of a line, as `csv_text` would write them."""
    texts = (str(_guarded(value)) for value in values)
    return ",".join('"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text for text in texts)

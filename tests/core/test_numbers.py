import pandas as pd

from overhaul.core.wording import number
from overhaul.reports.render.cells import as_text


def test_reliabilities_next_to_one_read_differently():
    assert [number(value) for value in (0.89030401, 0.99999991234, 1 - 1e-16)] == ["0.890304", "0.99999991234", "1"]
    assert as_text(pd.Series([0.9999999, 0.99999995])) == ["0.99999990", "0.99999995"]

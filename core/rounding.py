"""Results rounded for people to read. Messages about input use `number`, which keeps what was typed."""

import math
from collections.abc import Iterable
from statistics import median

from .wording import digits_for, number

SHOWN_DIGITS = 4
_SHORT_COLUMN = 12


def _decimals(size: float, digits: int) -> int:
    """The decimals that give a positive number these significant digits."""
    return max(digits - 1 - math.floor(math.log10(size)), 0)


def _needed(size: float, more: int = 0) -> int:
    """Just under 1, as in a reliability, it is the digits after the nines that count."""
    return _decimals(1 - size, 3 + more) if 0.9 < size < 1 - 1e-12 else _decimals(size, SHOWN_DIGITS + more)


def rounded(value: float, more: int = 0) -> str:
    """Four significant digits and any `more`, or all that stand before the decimal point."""
    if not math.isfinite(value) or not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.{SHOWN_DIGITS + more}g}"
    text = number(value, _needed(abs(value), more))
    return text.rstrip("0").rstrip(".") if "." in text else text


def common_decimals(values: Iterable[float]) -> int | None:
    """The decimals for a column, so that it lines up; None where its values differ too much in size for that.

    They show the usual value to three digits and the spread to two. Short values, as people type them, stay whole.
    A short column gets up to two more, if that keeps its values from reading alike.
    """
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes:
        return 0
    least = min(sizes)
    most = max(sizes)
    if most >= 1e4 * least or least < 1e-4 or most >= 1e15:
        return None
    decimals = max(_needed(most), _decimals(median(sizes), 3), _decimals(least, 1))
    if most - least > 1e-9 * most:
        decimals = max(decimals, min(_decimals(most - least, 2), _decimals(most, digits_for(most))))
    if len(distinct := set(sizes)) <= _SHORT_COLUMN:
        enough = (
            more for more in range(3) if len({round(size, decimals + more) for size in distinct}) == len(distinct)
        )
        decimals += next(enough, 0)
    if most < 1e5 and all(round(size, 2) == size for size in sizes):
        decimals = max(decimals, 2)
    return max(len(f"{size:.{decimals}f}".partition(".")[2].rstrip("0")) for size in set(sizes))


def percent(share: float) -> str:
    """Three digits, and more rather than round up to 100%."""
    digits = 3 if not 0.999 < share < 1 else 2 + _decimals(100 - 100 * share, 1)
    return f"{100 * share:,.0f}%" if abs(share) >= 1 else f"{100 * share:.{digits}g}%"

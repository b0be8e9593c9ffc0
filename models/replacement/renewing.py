"""The failures of an element that is replaced on failure. Planned replacements keep their dates."""

import numpy as np

from ...core.errors import InputError
from ...core.values import Array
from ...core.wording import quoted
from ...estimation.renewal.function import Renewal, renewal_of
from .data import Element


def renewal_for(element: Element, span: float, rate: float) -> Renewal:
    try:
        return renewal_of(element.hazard, float(span), rate)
    except InputError as error:
        raise InputError(f"element {quoted(element.name)}: {error}") from None


def renewals(element: Element, period: Array, rate: float = 0.0) -> Array:
    """[origin, period]: the expected failures, each discounted to the first stop."""
    dates = np.r_[0, np.cumsum(period)]
    renewal = renewal_for(element, dates[-1], rate)
    since = np.maximum(dates - dates[:-1, None], 0)
    so_far = np.vstack(
        [renewal.from_age(element.age, dates), np.exp(-rate * dates[:-1, None]) * renewal.cumulative(since)]
    )
    # Where no failure can come, rounding could leave less than none.
    return np.diff(np.maximum.accumulate(so_far, axis=1))

"""The cheapest values of the added variables that a plan's jobs leave open: a small MILP for each plan."""

import numpy as np
from scipy import sparse

from ....core.errors import InputError, SolverError
from ....core.values import Array
from ....models.replacement.description.additions import ENDLESS_COST, Variables
from ...backends.milp import Milp, Solved, solve_milp

_EXACT = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}
_USUAL_SIZE = 1e3
"""HiGHS's tolerance is absolute, and too fine for the rounding in amounts that are much larger than this."""
_TOLERANCE = 1e-8
"""By how much a row may be broken, as a share of its terms in real variables, or of 1."""


def cheapest_values(variables: Variables, prices: Array, matrix: sparse.csr_array, most: Array) -> Array | None:
    """With `matrix` y <= `most`; None if there are none."""
    milp = Milp(prices, matrix, np.full(len(most), -np.inf), most, variables.low, variables.high, variables.integer)
    values = _cheapest(milp)
    may_be_endless = np.isinf(np.where(prices > 0, variables.low, variables.high))[prices != 0].any()
    if values is None and may_be_endless and _cheapest(milp._replace(cost=0 * prices)) is not None:
        raise InputError(ENDLESS_COST)
    return values


def _cheapest(milp: Milp) -> Array | None:
    """HiGHS takes y = 1e-9 for 0, which lets x <= 1e9 y leak. Such a variable is fixed, and its other values tried."""
    values = _solved(milp)
    if values is None:
        return None
    real_terms = abs(milp.matrix) @ np.where(milp.integer, 0, np.abs(values))
    broken = milp.matrix @ values - milp.most > _TOLERANCE * real_terms.clip(1)
    if not broken.any():
        return values
    leverage = abs(milp.matrix[broken]).sum(axis=0) * (milp.integer & (milp.low < milp.high))
    if not leverage.any():
        return None
    leaking = leverage.argmax()
    value = values[leaking]
    found = []
    for least, most in ((value, value), (milp.low[leaking], value - 1), (value + 1, milp.high[leaking])):
        if least <= most:
            branch = milp._replace(low=milp.low.copy(), high=milp.high.copy())
            branch.low[leaking] = least
            branch.high[leaking] = most
            found.append(_cheapest(branch))
    return min((each for each in found if each is not None), key=lambda each: each @ milp.cost, default=None)


def _solved(milp: Milp) -> Array | None:
    solved = solve_milp(milp, _EXACT)
    unit = np.abs(milp.most).max(initial=0) / _USUAL_SIZE
    if (solved.values is None or not solved.proved) and unit > 1:
        solved = _solved_in_units(milp, 2 ** np.ceil(np.log2(unit)))
    if not solved.proved:
        raise SolverError(
            "HiGHS could not find the values of the added variables for a plan; "
            "keep the coefficients of each added constraint within a factor of 1e9 of each other"
        )
    return solved.values


def _solved_in_units(milp: Milp, unit: float) -> Solved:
    """With the rows and the real variables counted in a larger unit."""
    units = np.where(milp.integer, 1.0, unit)
    scaled = milp._replace(
        cost=milp.cost * units,
        matrix=sparse.csr_array(milp.matrix * (units / unit)),
        most=milp.most / unit,
        low=milp.low / units,
        high=milp.high / units,
    )
    solved = solve_milp(scaled, _EXACT)
    return solved if solved.values is None else solved._replace(values=solved.values * units)

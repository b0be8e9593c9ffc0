"""The reliability of k out of n independent branches. A risk is minus the logarithm of a reliability.

`working[..., j]` is the chance that j of the branches so far work. The last entry stands for all that are needed, or
more.
"""

import numpy as np

from ...core.values import Array


def before_any_branch(needed: int, shape: tuple[int, ...]) -> Array:
    working = np.zeros((*shape, needed + 1))
    working[..., 0] = 1
    return working


def with_branch(working: Array, risk: Array) -> Array:
    after = working * -np.expm1(-risk)[..., None]
    after[..., -1] = working[..., -1]
    after[..., 1:] += working[..., :-1] * np.exp(-risk)[..., None]
    return after


def risks_of_needing(working: Array) -> Array:
    """Entry j - 1 is the risk where j branches are needed. It comes from the smaller tail, and so has its digits."""
    too_few = np.cumsum(working, axis=-1)[..., :-1]
    enough = np.cumsum(working[..., ::-1], axis=-1)[..., -2::-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(too_few < enough, -np.log1p(-too_few), -np.log(enough))


def k_out_of_n(branch_risks: Array, needed: int) -> Array:
    """The risk of a component whose branches lie along the last axis."""
    if needed == branch_risks.shape[-1]:
        return branch_risks.sum(axis=-1)
    working = before_any_branch(needed, branch_risks.shape[:-1])
    for risk in np.moveaxis(branch_risks, -1, 0):
        working = with_branch(working, risk)
    return risks_of_needing(working)[..., -1]

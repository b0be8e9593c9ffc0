"""The one place where a solve's points are picked, and where what is proved of those very points is worked out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.values import Array
from ..core.wording import percent_up
from .base import Options, Outcome
from .picking import picked
from .proof import FAR, PROVED, Proof, Query, rays_of

_USELESS = 1e6
"""A gap this wide says nothing."""
_NO_SHARE = "No gap is given: it would be a share of the cost, which is not above zero."
_WITHDRAWN = (
    "A lower bound lay above a plan in hand, so no gap and no optimum is claimed. The plans keep all the limits. "
    "This is a fault in the solver; please report it."
)


@dataclass(frozen=True)
class Candidates(Outcome):
    """All the plans that a solver has, with its bounds. It leaves the picking and the gap to `conclude`.

    `resolution_used` is the part of the resolution that the solver has given up already. `interrupted` tells
    Ctrl-C from the time limit.
    """

    proof: Proof | None = None
    resolution_used: float = 0.0
    interrupted: bool = False


def conclude(outcome: Outcome, front: Array, options: Options, second: str) -> tuple[NDArray[np.intp], Outcome]:
    """The rows to return of the outcome's evaluated front, and the outcome as it holds for them."""
    if isinstance(outcome, Candidates):
        left = options.resolution and options.resolution - outcome.resolution_used
        rows = picked(front, options.model_copy(update={"resolution": left}), second)
        if outcome.proof and len(front):
            outcome = _with_proof(outcome, outcome.proof, front, front[rows], options)
    else:  # any other solver has applied these itself, or does not take them
        rows = picked(front, options.model_copy(update={"resolution": None, "method": "epsilon"}), second)
    if outcome.complete and len(front) and not len(rows):
        return rows, replace(outcome, status="infeasible")
    if outcome.status == "optimal" and not len(rows):  # its plan keeps a cap only within the solver's tolerance
        return rows, replace(outcome, status="heuristic")
    return rows, replace(outcome, complete=outcome.complete and len(rows) == len(front))


def _with_proof(outcome: Outcome, proof: Proof, front: Array, points: Array, options: Options) -> Outcome:
    if front[0, 0] < 0 or (options.customise and front[0, 0] == 0):  # by an added cost, or an end value
        return outcome if outcome.status == "optimal" else replace(outcome, notes=(*outcome.notes, _NO_SHARE))
    if proof.contradicts(front):
        details = {key: value for key, value in outcome.details.items() if key != "resolution"}
        return replace(
            outcome,
            status="time_limit" if outcome.status == "time_limit" else "heuristic",
            complete=False,
            details={**details, "gap": None},
            warnings=(*outcome.warnings, _WITHDRAWN),
        )
    if not len(points):
        if proof.query_gap(Query.of(options, front)) < 0:
            return replace(outcome, status="infeasible")
        return outcome
    if outcome.status == "optimal":
        return outcome
    details = {**outcome.details, **gap_details(proof, front, points, options)}
    exact = proof.gap(points if options.is_query else front, options) <= PROVED
    notes = list(outcome.notes)
    if proof.gap(points, options) > PROVED:
        notes.append(_sentence(details, options))
    if options.resolution and exact:
        details["resolution"] = options.resolution
    elif options.resolution and "resolution" not in details:
        notes.append("The resolution holds against the plans found, and is not proved against the true front.")
    warnings = list(outcome.warnings)
    if options.gap is not None and proof.gap(points, options) > max(options.gap, PROVED):
        warnings.append(f"The `gap` of {options.gap:g} that was asked for is not proved.")
    return replace(
        outcome,
        status="optimal" if exact else outcome.status,
        complete=exact and not options.is_query,
        notes=tuple(notes),
        details=details,
        warnings=tuple(warnings),
    )


def gap_details(proof: Proof, front: Array, points: Array, options: Options) -> dict[str, Any]:
    """The keys of result.json for the points that are returned of a front."""
    details = {
        "gap": _if_useful(proof.gap(points, options)),
        "point_gaps": list(map(_if_useful, proof.gaps(points).tolist())),
        "lower_bounds": _weighted_sums(proof, front),
    }
    if not options.is_query:
        cheapest = points[0, 0]
        details["cheapest_gap"] = _if_useful(proof.gaps(np.array([[cheapest, FAR]]))[0]) if cheapest else 0.0
    return details


def _sentence(details: dict[str, Any], options: Options) -> str:
    gap = details["gap"]
    cheapest = details.get("cheapest_gap")
    if gap is None:
        sentence = "The lower bounds are too weak to give a gap."
    elif options.is_query:
        objective = "cost" if options.wants_cheapest else "downtime"
        sentence = (
            f"Gap {percent_up(gap)}: this plan's {objective} is at most that much above the least of any plan that "
            f"keeps {options.describe_caps()}."
        )
    else:
        sentence = f"Gap {percent_up(gap)}: no plan can be more than that much better than these."
    if cheapest is not None:
        sentence += f" The cheapest costs at most {percent_up(cheapest)} more than the least possible."
    return sentence


def _weighted_sums(proof: Proof, front: Array) -> list[dict[str, float]]:
    lines = proof.common[(proof.common < FAR).all(axis=1)]
    least = 1 / np.where(lines[:, 0] > 0, lines[:, 0], lines[:, 1])
    weights = lines * least[:, None]
    keys = ("cost_weight", "downtime_weight", "bound", "reached")
    rows = np.column_stack([weights, least, (front @ weights.T).min(axis=0)])[np.argsort(rays_of(lines))]
    return [dict(zip(keys, row, strict=True)) for row in rows.tolist()]


def _if_useful(gap: float) -> float | None:
    return float(gap) if gap < _USELESS else None

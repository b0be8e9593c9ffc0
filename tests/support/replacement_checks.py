"""The package's claims and explanations, held against an oracle's figures."""

import numpy as np
import pytest
from replacement_oracle import covers

from overhaul.models.kinds import point_of
from overhaul.models.replacement.alternatives import Alternatives

ROUNDING = 1e-8


def check_alternatives(instance, plan, outcome):
    """`outcome` gives any plan's cost and downtime, or None if it breaks a limit."""
    alternatives, before = Alternatives(instance.system, plan), outcome(plan)
    start = point_of(instance, plan)
    for name, jobs in (("dropped", plan), ("deferred", plan), ("added", ~plan)):
        rows, stops = np.nonzero(jobs)
        changes = getattr(alternatives, name)(rows, stops)
        for row, stop, cost, downtime, breaks in zip(rows, stops, *vars(changes).values(), strict=True):
            changed = plan.copy()
            changed[row, stop] = name == "added"
            if name == "deferred" and stop + 1 == plan.shape[1]:
                assert (np.isnan(cost), breaks) == (True, "")
                continue
            if name == "deferred":
                changed[row, stop + 1] = True
            after, expected = point_of(instance, changed), outcome(changed)
            assert (start.cost + cost, start.downtime + downtime) == pytest.approx(
                expected or (after.cost, after.downtime), rel=1e-8, abs=1e-6
            )
            assert not before or bool(breaks) == (expected is None)


def check_claims(details, points, expected, options):
    """All that a report says of `points` holds against the true front."""
    for bound in details["lower_bounds"]:
        assert bound["bound"] <= (expected @ [bound["cost_weight"], bound["downtime_weight"]]).min() * (1 + ROUNDING)
    for point, gap in zip(points, details["point_gaps"], strict=True):
        assert gap is None or not (expected * (1 + gap + ROUNDING) < point).all(axis=1).any()
    if details.get("cheapest_gap") is not None:
        assert points[0, 0] <= expected[0, 0] * (1 + details["cheapest_gap"] + ROUNDING)
    if details["gap"] is not None and options.is_query:
        axis = int(options.max_downtime is None)
        assert points[0, axis] <= expected[options.within_caps(expected), axis].min() * (1 + details["gap"] + ROUNDING)
    elif details["gap"] is not None:
        assert covers(points, expected, details["gap"] + ROUNDING)

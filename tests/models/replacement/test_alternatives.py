"""Each change to a plan, priced at once, against the whole plan worked out afresh from the equations."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from replacement_oracle import LIMITS, SHARED, SITE, plan_outcome, systems, with_any

import overhaul
from overhaul.models.kinds import point_of, violations_of
from overhaul.models.replacement.alternatives import Alternatives

EVERYTHING = SITE + LIMITS + SHARED


@given(st.one_of(with_any(EVERYTHING), systems(EVERYTHING), systems((*SITE, "stop_duration"))), st.integers(0, 999))
@settings(max_examples=80)
def test_dropping_deferring_and_adding(data, seed):
    instance, random = overhaul.load(data), np.random.default_rng(seed)
    plans = [random.random(instance.system.shape) < share for share in (0.7, 0.5, 0.5, 0.3, 0.3, 0.1)]
    plan = next((plan for plan in plans if plan_outcome(data, plan)), plans[0])
    before, alternatives = point_of(instance, plan), Alternatives(instance.system, plan)
    for (row, stop), replaced in np.ndenumerate(plan):
        toggled = plan.copy()
        toggled[row, stop] = not replaced
        changes = [(alternatives.dropped if replaced else alternatives.added, toggled)]
        if replaced and stop + 1 < plan.shape[1]:
            changes.append((alternatives.deferred, toggled.copy()))
            changes[-1][1][row, stop + 1] = True
        for change, changed in changes:
            after = point_of(instance, changed)
            found = (before.cost + change.cost[row, stop], before.downtime + change.downtime[row, stop])
            assert found == pytest.approx(plan_outcome(data, changed) or (after.cost, after.downtime), abs=1e-6)
            if not violations_of(instance, plan):
                assert bool(change.limits(row, stop)) == (plan_outcome(data, changed) is None)
    assert np.isnan(alternatives.deferred.cost[:, -1]).all()

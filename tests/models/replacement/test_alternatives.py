"""Each change to a plan, priced at once, against the whole plan worked out afresh from the equations."""

import numpy as np
from hypothesis import given, settings, strategies as st
from replacement_checks import check_alternatives
from replacement_oracle import LIMITS, SHARED, SITE, plan_outcome, systems, with_any

import overhaul

EVERYTHING = SITE + LIMITS + SHARED


@given(st.one_of(with_any(EVERYTHING), systems(EVERYTHING), systems((*SITE, "stop_duration"))), st.integers(0, 999))
@settings(max_examples=80)
def test_dropping_deferring_and_adding(data, seed):
    instance, random = overhaul.load(data), np.random.default_rng(seed)
    plans = [random.random(instance.system.shape) < share for share in (0.7, 0.5, 0.5, 0.3, 0.3, 0.1)]
    plan = next((plan for plan in plans if plan_outcome(data, plan)), plans[0])
    check_alternatives(instance, plan, lambda changed: plan_outcome(data, changed))

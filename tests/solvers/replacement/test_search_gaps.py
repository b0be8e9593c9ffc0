"""Every bound and gap of `search`, against brute force."""

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st
from replacement_checks import ROUNDING, check_claims
from replacement_oracle import (
    LIMITS,
    SHARED,
    SITE,
    brute_force,
    element,
    plan_outcome,
    same_front,
    system,
    values,
    with_any,
)

import overhaul
from overhaul.solvers.base import Options
from overhaul.solvers.claims import gap_details
from overhaul.solvers.picking import picked
from overhaul.solvers.proof import Query
from overhaul.solvers.replacement.bounds.relaxation import Relaxation
from overhaul.solvers.replacement.bounds.stagewise import forward_pass
from overhaul.solvers.replacement.bounds.tree import Tree
from overhaul.solvers.replacement.network import network_of
from overhaul.solvers.replacement.search import progress

MIXED = with_any(LIMITS + SHARED + SITE + ("crews",))


@pytest.fixture(autouse=True)
def impatient_search(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 10)


def options_for(expected, wanted, share):
    """Caps fall anywhere along the true front, or just beyond it."""
    cost, downtime = (expected.min(axis=0) + share * np.ptp(expected, axis=0)) * (0.99 if share < 0 else 1 + ROUNDING)
    given = {"budget": max(cost, 0), "max_downtime": max(downtime, 0), "points": 2, "resolution": 3.0}
    return {key: given[key] for key in wanted}


WANTED = st.sampled_from(
    [(), (), ("max_downtime",), ("budget",), ("budget", "max_downtime"), ("points",), ("resolution",)]
)
SHARES = st.sampled_from([0.5, 0.1, 0.8, 0, -0.01])
NO_DOWNTIME = system([element("a", repair_time=0, replace_time=0)], limits={"stop_budget": 60})


@pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")
@given(MIXED, WANTED, SHARES, st.sampled_from([1, 2]))
@settings(max_examples=60)
@example(NO_DOWNTIME, (), 0, 1)
def test_search_claims_only_what_is_true(data, wanted, share, threads):
    expected = brute_force(data)
    options = options_for(expected, wanted, share) if len(expected) else {}
    result = overhaul.solve(data, "search", threads=threads, **options)
    possible = Options(**options).within_caps(expected).any()
    assert result.status != "infeasible" if possible else not result.points
    assert len(expected) or result.status == "infeasible"
    assert result.points or "budget" in options or "max_downtime" in options or not len(expected)
    assert all(plan_outcome(data, plan) for plan in result.plans())
    assert not result.complete or same_front(values(result), expected)
    if result.points:
        check_claims(result.details, values(result), expected, Options(**options))


@given(MIXED, WANTED, SHARES, st.sampled_from([1, 1.02, 1.3]), st.integers(0, 4))
@settings(max_examples=60)
def test_the_tree_never_proves_a_poor_front(data, wanted, share, spoilt, seed):
    """A good search would hide a wrong bound, so the tree is given every other point of the front, made worse."""
    if not len(expected := brute_force(data)):
        return
    options, network = Options(**options_for(expected, wanted, share)), network_of(overhaul.load(data).system)
    front, halt = expected[::2] * spoilt, np.zeros(1, dtype=bool)
    usual = np.random.default_rng(seed).random((1, len(network.cell))) < seed / 4
    tree = Tree(Relaxation(network, usual, halt, 1e9), front, options)
    for _ in range(40):
        tree.step()
    proof = tree.proof()
    assert (proof.gaps(expected * 1.05) >= 0.05 - ROUNDING)[expected.any(axis=1)].all()
    if len(points := front[picked(front, options)]):
        check_claims(gap_details(proof, front, points, options), points, expected, options)
    elif options.within_caps(expected).any():
        assert proof.query_gap(Query.of(options, front)) >= 0


@given(with_any(LIMITS), st.sampled_from([0, 0.001, 0.5, 1]), st.sampled_from([1, 2, 1000]), st.integers(0, 9))
@settings(max_examples=60)
def test_the_forward_pass_bounds_at_any_multipliers_and_is_exact_when_wide(data, mix, width, seed):
    if not len(expected := brute_force(data)):
        return
    network, weights = network_of(overhaul.load(data).system), np.array([mix, 1 - mix]) / (1 + expected.max(axis=0))
    multipliers = np.random.default_rng(seed).exponential(seed / 200, network.system.shape[::-1])
    least = (expected @ weights).min()
    found = forward_pass(network, weights, multipliers, least * 1.2 + 0.01, width, np.zeros(1, dtype=bool))
    assert found.least <= least + ROUNDING
    assert found.exact or width < 1000
    assert not found.exact or found.least == pytest.approx(least, abs=ROUNDING)

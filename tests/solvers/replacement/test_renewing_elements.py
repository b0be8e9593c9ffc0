"""`replacement` with elements that are replaced on failure."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx
from replacement_oracle import LIMITS, SHARED, element, is_the_answer, plan_outcome, same_front, system, systems, values

import overhaul
from overhaul.models.fronts import non_dominated
from overhaul.models.replacement import evaluator

FEATURES = st.sets(st.sampled_from(LIMITS + SHARED), max_size=3)


def test_the_certa_case():
    result = overhaul.solve(overhaul.load("certa", {"format": 2, "on_failure": "replace"}))
    assert result.complete and len(result.points) == 12
    assert values(result)[[0, -1]] == approx(np.array([[7672.438, 69.4876], [10176.768, 20.0339]]), rel=3e-6)


@settings(max_examples=15)
@given(FEATURES.flatmap(lambda chosen: systems((*chosen, "on_failure"))))
def test_the_front_is_that_of_every_plan(data):
    instance = overhaul.load(data)
    shape = instance.system.shape
    plans = np.array(list(product((False, True), repeat=shape[0] * shape[1]))).reshape(-1, *shape)
    plans = plans[evaluator.excess(instance.system, plans) == 0]
    outcomes = evaluator.objectives(instance.system, plans)
    for row in range(0, len(plans), len(plans) // 5 + 1):
        assert plan_outcome(data, plans[row]) == approx(outcomes[row], rel=2e-4)
    for solver in ("auto", "highs"):
        assert is_the_answer(overhaul.solve(instance, solver), outcomes[non_dominated(outcomes)], 1e-7)


@pytest.mark.parametrize("solver", ["highs", "search", "nsga2", "bonmin"])
def test_every_solver_takes_failures_that_come_in_waves(solver):
    """With so sharp a life, a period's failures rise and fall with the time since the last replacement."""
    elements = [element("a", shape=9, age=100, replace_cost=20), element("b", shape=6, scale=330, replace_time=1)]
    instance = overhaul.load(system(elements, interval=300, on_failure="replace"))
    assert (np.diff(instance.system.failures[0, 1]) < 0).any()
    exact = values(overhaul.solve(instance, "dp"))
    assert len(exact) > 1 and same_front(values(overhaul.solve(instance, solver)), exact)


def test_a_column_overrides_the_default_element_by_element(tmp_path):
    rows = [
        f"{name},800,0,1,0,0,1000,2.5,{effect}" for name, effect in zip("abc", ["", "Repair", "replace"], strict=True)
    ]
    heading = "name,age,replace_time,repair_time,replace_cost,repair_cost,scale,shape,on_failure"
    (tmp_path / "parts.csv").write_text("\n".join([heading, *rows]))
    data = system(str(tmp_path / "parts.csv"), stops=1, interval=1000, format=2)
    repaired, swapped = 1.8**2.5 - 0.8**2.5, 1.321595
    for default, first in (("repair", repaired), ("replace", swapped)):
        failures = overhaul.load(data | {"on_failure": default}).system.failures[:, 0, 0]
        assert failures == approx([first, repaired, swapped])


def test_simulated_swaps_cost_what_the_model_says():
    elements = [element("a", shape=4), element("b", shape=0.5, age=0), element("c", on_failure="repair")]
    rates = {"failure_downtime": [20, 300, 80]}
    data = system(elements, interval=[400, 900, 250], rates=rates, discount_rate=1e-3, on_failure="replace")
    spreads = overhaul.simulate(data, [["b"], [], ["a", "b"]], runs=40_000).spreads
    assert len(spreads) == 2
    for spread in spreads.values():
        assert spread.mean == approx(spread.expected, abs=4 * spread.standard_error)

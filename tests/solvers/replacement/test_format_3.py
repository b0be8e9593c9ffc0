"""Every key of format 3, in every solver, against the known answers and against brute force."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from plant_oracle import Plant, random_plant
from replacement_checks import check_claims
from replacement_oracle import covers, is_the_answer, same_front, values

import overhaul
from overhaul.models.replacement.description import states
from overhaul.models.replacement.description.graphs import Labels, Tariff, shortest_paths
from overhaul.solvers.base import Options
from overhaul.solvers.replacement import element_graphs
from overhaul.solvers.replacement.network import network_of
from overhaul.solvers.replacement.search import progress

SYSTEMS = Path(__file__).resolve().parents[3] / "benchmarks/systems"
SITE, FLEET = SYSTEMS / "site-4x3.toml", SYSTEMS / "fleet-4x3.toml"

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


@pytest.fixture(autouse=True)
def impatient_search(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 10)


def known_front(file):
    return np.loadtxt(file.with_suffix(".front.csv"), delimiter=",", skiprows=1)


def front_of(plant, allowed=lambda plan: True):
    front = plant.front(allowed)
    return np.where(abs(front) < 1e-9, 0, front)


@pytest.mark.parametrize(
    ("file", "changes", "points", "ends"),
    [
        (SITE, {"actions": []}, 7, (32662.1100, 91.67299, 36654.6839, 80.82710)),
        (SITE, {"groups.scaffold.setup_cost": 0}, 7, (28485.3891, 68.97263, 32153.1060, 53.46696)),
        (SITE, {"rules": []}, 15, (29337.1703, 74.15630, 34120.8187, 48.93108)),
        (SITE, {"resources.crane_hours": math.inf}, 8, (29531.9051, 75.12382, 35184.8613, 53.15054)),
        (SITE, {"spares.rotor.stock": 0}, 6, (29745.8617, 72.94466, 33695.1708, 63.99022)),
        (SITE, {"limits.yearly_budget": 6000}, 3, (29531.9051, 75.12382, 30229.6870, 68.39040)),
        (SITE, {"limits.failures": 1.8}, 5, (29733.0488, 56.90964, 33942.6060, 53.46696)),
        (SITE, {"after_end": "retired"}, 4, (17535.9137, 63.06083, 23402.3013, 53.46696)),
        (FLEET, {"limits": {}}, 8, (25639.2874, 92.12848, 28153.8412, 75.56077)),
    ],
)
def test_each_key_changes_the_front_as_it_is_known_to(file, changes, points, ends):
    result = overhaul.solve(overhaul.load(file, changes), "highs", threads=1)
    assert (len(result.points), result.complete) == (points, True)
    assert values(result)[[0, -1]].ravel() == pytest.approx(ends, abs=6e-5)


@pytest.mark.parametrize("file", [SITE, FLEET])
def test_the_whole_known_fronts(file):
    result = overhaul.solve(file)
    assert is_the_answer(result, known_front(file))
    if file == SITE:
        cheapest = result.points[0]
        assert (cheapest.plan, cheapest.actions) == (
            ((), ("e2",), ("e3",)),
            ({}, {"e0": "service", "e1": "overhaul"}, {}),
        )
        assert len(set(result.points)) == 7


@pytest.mark.parametrize("seed", range(30))
def test_every_solvers_claims_hold_on_plants_that_combine_the_keys(seed):
    plant = Plant(random_plant(seed))
    expected = front_of(plant)
    instance = overhaul.load(plant.data)
    solvers = {"highs": {}, "search": {}, **({"nsga2": {"generations": 3, "population": 20}} if seed % 3 == 0 else {})}
    for solver, options in solvers.items():
        result = overhaul.solve(instance, solver, threads=1, solver_options=options)
        for point in result.points:
            assert plant.outcome(plant.plan_in(point)) == pytest.approx(
                (point.cost, point.downtime), rel=1e-8, abs=1e-8
            )
        if solver == "highs" or result.status in ("optimal", "infeasible"):
            assert is_the_answer(result, expected), solver
        elif solver == "search" and len(expected) and expected[0, 0] > 0:
            assert result.details["gap"] is not None
            check_claims(result.details, values(result), expected, Options())
        assert len(expected) or "No plan fits" in result.notes[0]


def one_element(**changes):
    """Aged, with both effects and a test that must recur, so that every part of the state counts."""
    data = random_plant(0, share=0)
    hazard = {"family": "weibull", "scale": 9000, "shape": 2.5}
    amounts = {"age": 7000, "replace_time": 9, "repair_time": 12, "replace_cost": 3000, "repair_cost": 1500}
    actions = [
        {"element": "e", "action": "service", "time": 2, "cost": 500, "effectiveness": 0.4, "most": 1},
        {"element": "e", "action": "overhaul", "time": 4, "cost": 700, "effectiveness": 0.8, "effect": "par"},
    ]
    element = {"name": "e", "hazard": hazard, "life_limit": 19000, "crane": 0, **amounts}
    return data | {"elements": [element], "actions": actions} | changes


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "changes"), [(2.5, {"discount_rate": 3e-5}), (0.7, {})])
def test_scip_proves_the_front_with_the_effective_age_as_a_variable(shape, changes):
    pytest.importorskip("pyscipopt")
    data = one_element(**changes)
    data["elements"][0]["hazard"]["shape"] = shape
    assert is_the_answer(overhaul.solve(data, "scip"), Plant(data).front(), 1e-6)
    assert overhaul.build_model(data, "minlp").component("spell") is None


def test_scip_names_a_hazard_that_it_cannot_take_at_a_variable_age():
    pytest.importorskip("pyscipopt")
    with pytest.raises(overhaul.InputError, match='SCIP cannot take the gamma hazard of "e"'):
        overhaul.solve(overhaul.load(one_element(), {"elements.e.family": "gamma"}), "scip")


def test_an_end_value_below_zero_is_within_the_customised_models_bounds(caplog):
    instance = overhaul.load(one_element(actions=[]), {"elements.e.shape": 0.8, "elements.e.life_limit": None})
    assert overhaul.solve(instance, customise=lambda model, instance: None).points[0].cost < 0
    assert not caplog.records


@pytest.mark.slow
def test_bonmin_takes_the_same_model():
    plant = Plant(one_element(after_end="retired"))
    result = overhaul.solve(plant.data, "bonmin", max_downtime=1000)
    assert result.status == "locally_optimal"
    assert plant.outcome(plant.plan_in(result.points[0])) == pytest.approx(tuple(values(result)[0]))


@pytest.mark.parametrize("formulation", ["milp", "levels"])
def test_the_editable_models_have_the_known_optimum(formulation):
    model = overhaul.build_model(FLEET, formulation)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    assert pyo.value(model.cost) == pytest.approx(26228.9782)
    assert overhaul.evaluate(FLEET, model).point.cost == pytest.approx(26228.9782)


def test_an_exported_file_has_the_known_optimum(tmp_path):
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(overhaul.export(SITE, tmp_path / "site.lp")))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(29531.9051)


@pytest.mark.parametrize("solver", ["highs", "search"])
def test_a_users_rule_may_name_the_actions(solver):
    def rule(model, instance):
        model.no_overhaul = pyo.Constraint(expr=sum(model.action["e", "overhaul", j] for j in model.STOPS) == 0)
        model.first = pyo.Constraint(expr=model.has_job["e", 1] == 1)

    plant = Plant(one_element())
    expected = plant.front(lambda plan: "overhaul" not in plan[0] and plan[0][0])
    assert not same_front(expected, plant.front())
    assert same_front(values(overhaul.solve(plant.data, solver, customise=rule)), expected)


@pytest.mark.parametrize("seed", range(4))
def test_dp_is_exact_with_the_end_value(seed):
    data = random_plant(seed, share=0)
    elements = [
        {key: value for key, value in each.items() if key not in ("asset", "crane")} for each in data["elements"]
    ]
    data |= {"elements": elements, "actions": [], "resources": {}, "discount_rate": 2e-5 * (seed % 2)}
    assert is_the_answer(overhaul.solve(data, "dp"), front_of(Plant(data)))


def test_dp_says_what_it_cannot_take():
    with pytest.raises(overhaul.InputError, match=r"dp cannot take .*actions or groups"):
        overhaul.solve(SITE, "dp")


def test_rounded_ages_keep_the_bounds_true_and_the_plans_exact(monkeypatch):
    monkeypatch.setattr(states, "MAX_EXACT_ARCS_EACH", 5)
    monkeypatch.setattr(states, "_GRAINS", (0.1,))
    plant = Plant(one_element())
    expected = plant.front()
    result = overhaul.solve(plant.data, threads=1)
    assert result.status == "heuristic" and 0 < result.details["gap"] < 0.3
    check_claims(result.details, values(result), expected, Options())
    assert covers(expected, values(result))
    with pytest.raises(overhaul.InputError, match="too many states for the MILP"):
        overhaul.solve(plant.data, "highs")

    def failures_pay(model, instance):
        model.added_cost -= 10 * model.failures["e", 2]

    with pytest.raises(overhaul.InputError, match="reward no failure"):
        overhaul.solve(plant.data, "search", customise=failures_pay)


def test_too_many_states_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(states, "MAX_ARCS", 5)
    with pytest.raises(overhaul.InputError, match=r'limit of 5 arcs .* for "e"; give them a smaller "most"'):
        overhaul.solve(one_element())


@pytest.mark.parametrize("solver", ["highs", "search"])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"limits.failures": 1.2, "limits.yearly_budget": 5000}, ["failures 1.2 after stop"]),
        ({"elements.e1.required": [2], "elements.e3.required": [2]}, ['the rule "apart e1; e3" at stop 2']),
        ({"elements.e0.required": [1], "elements.e2.required": [2], "resources.crane_hours": 9}, ["the spare rotor"]),
        ({"elements.e0.required": [3], "elements.e2.required": [3]}, ["crane_hours 7 at stop 3"]),
        ({"elements.e0.required": [3], "limits.yearly_budget": {"2028": 4500}}, ["yearly_budget 4,500 in 2028"]),
        ({"actions.2.every": 3000}, ["e2", "inspect every 3000 hours, which is less than the time between two stops"]),
    ],
)
def test_a_conflict_names_the_new_limits(solver, changes, words):
    result = overhaul.solve(overhaul.load(SITE, changes), solver)
    assert result.status == "infeasible"
    assert all(each in result.notes[0] for each in words), result.notes


def test_the_gap_closes_on_a_fleet_of_lone_assets():
    instance = overhaul.generate("replacement", 5, stops=4, family="utility")
    exact, found = (overhaul.solve(instance, solver, threads=1) for solver in ("highs", "search"))
    check_claims(found.details, values(found), values(exact), Options())
    assert found.details["gap"] < 0.01


def capped_fleet(cap):
    plant = overhaul.generate("replacement", 4, stops=4, family="utility", seed=2)
    return overhaul.load(plant, {"limits": {"failures": [math.inf] * 3 + [cap]}, "elements.CB-4.age": 90_000})


def test_with_shortcuts_the_claims_hold_under_a_cap_on_failures(monkeypatch):
    exact = overhaul.solve(capped_fleet(0.012), "highs", threads=1)
    monkeypatch.setattr(element_graphs, "_MANY_ARCS", 0)
    found = overhaul.solve(capped_fleet(0.012), "search", threads=1, time_limit=1)
    check_claims(found.details, values(found), values(exact), Options())


@pytest.mark.parametrize("price", [0, 1e6, 1e8, 1e10, 1e12])
def test_shortcuts_make_no_path_dearer_at_any_price_of_a_failure(monkeypatch, price):
    def least(network):
        graphs = network.graphs
        surcharge = price * network.matrix[:, network.layout.arcs :].sum(axis=0)
        labels = Labels.blank(graphs)
        for first, end in pairwise(graphs.first_node):
            shortest_paths(graphs, Tariff(1, 0, np.zeros(len(network.cell) + 1), surcharge), first, end - 1, labels)
        return labels.value[graphs.first_node[:-1]]

    whole = network_of(capped_fleet(0.012).system)
    monkeypatch.setattr(element_graphs, "_MANY_ARCS", 0)
    short = network_of(capped_fleet(0.012).system)
    assert len(short.shortcuts) and not len(whole.shortcuts)
    assert (least(short) <= least(whole) * (1 + 1e-12)).all()

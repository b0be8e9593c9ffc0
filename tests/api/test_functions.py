import doctest
import inspect

import numpy as np
import pandas as pd
import pytest

import overhaul
from overhaul.solvers.base import Options
from overhaul.solvers.registry import SOLVERS

FUNCTIONS = [name for name in overhaul.__all__ if name.islower()]
ONE_PLAN = {"intervals": {"actuator": 4320, "valve": 4320}}


@pytest.fixture(autouse=True)
def own_solvers_are_forgotten(monkeypatch):
    monkeypatch.setitem(SOLVERS, "horizon", dict(SOLVERS["horizon"]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_documents_its_parameters_and_shows_an_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(overhaul, name)
    borrowed = {"compare": ["solve"], "sweep": ["solve", "compare"], "forecast": ["fit"]}.get(name, [])
    elsewhere = "".join(getattr(overhaul, other).__doc__ for other in borrowed)
    assert [
        key for key in inspect.signature(function).parameters if f" {key}:" not in function.__doc__ + elsewhere
    ] == []
    example = doctest.DocTestParser().get_doctest(function.__doc__, {"overhaul": overhaul}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("function", [overhaul.solve, overhaul.compare, overhaul.sweep])
def test_every_option_is_an_explicit_keyword(function):
    assert Options.model_fields.keys() <= inspect.signature(function).parameters.keys()


def test_loading_an_instance_again_keeps_the_fits_that_still_hold():
    valve = overhaul.load("valve-fitted")
    again = overhaul.load(valve, {"components.valve.pm_cost": 900, "components.actuator.name": "drive"})
    assert [each.owner for each in again.fitted] == ["drive", "valve"] and again.notes == valve.notes != ()
    assert [each.owner for each in overhaul.load(valve, {"components.valve.effectiveness": 0.5}).fitted] == ["actuator"]
    assert overhaul.load(valve, {"components": list(valve.components)}).fitted == ()
    assert overhaul.simulate(overhaul.load(valve, {"horizon": 80_000}), ONE_PLAN, runs=4, draws=2).uncertainty


@pytest.mark.parametrize("plan", [(1.0,), (14600.0, -1.0, 1.0), "soon", None])
def test_a_registered_solvers_plan_is_checked(plan):
    overhaul.register_solver("mine", lambda instance, options: overhaul.Outcome([plan], "optimal"), "horizon")
    with pytest.raises(overhaul.SolverError, match='"mine" returned a plan that is not valid'):
        overhaul.solve("analyser", "mine")


@pytest.mark.parametrize(
    ("name", "solver", "options"),
    [
        ("analyser", "auto", {"solver_options": {"bogus": 1}}),
        ("cooler", "auto", {"solver_options": {"bogus": 1}}),
        ("model-a", "search", {"method": "weighted"}),
        ("model-a", "auto", {"memory_limit": 1}),
        ("valve", "nsga2", {"method": "weighted", "solver_options": {"generations": 2}}),
    ],
)
def test_no_option_is_ignored_in_silence(name, solver, options):
    with pytest.warns(overhaul.OverhaulWarning, match=f"does not take `{next(iter(options))}`") as caught:
        result = overhaul.solve(name, solver, **options)
    assert (len(caught), caught[0].filename) == (1, __file__)
    assert result.points and result.warnings[0] in result.notes


def test_the_command_line_names_the_flag(cli):
    run = cli("solve", "analyser", "--option", "bogus=1")
    assert (run.status, run.err) == (0, "analytic does not take --option (bogus), so it was ignored.\n")
    assert "use --solver highs" in cli("solve", "certa", "--solver", "nsga2", "--method", "weighted").err


def test_compare_takes_instances_in_every_form():
    instance = overhaul.load("analyser", {"name": "pump"})
    keys = instance.model_dump(exclude_none=True)
    names = overhaul.compare(["analyser", instance, keys], "analytic").to_frame()["instance"]
    assert names.tolist() == ["analyser", "pump", "pump (3)"]
    for alone in (instance, keys):
        assert overhaul.compare(alone, "dp,dp", time_limit=5).to_frame()["instance"].tolist() == ["pump"]


def test_sweep_keeps_numpy_numbers_as_numbers():
    sweep = overhaul.sweep("analyser", {"pm_cost": np.array([1000, 2000]), "horizon": pd.Series([14600.0])})
    assert pd.api.types.is_integer_dtype(sweep.to_frame()["pm_cost"])
    assert sweep.to_dict()["runs"][1]["settings"] == {"pm_cost": 2000, "horizon": 14600}
    assert sweep.to_frame()["cost"][1] == pytest.approx(9764.736)
    assert sweep.plot().to_dict()["encoding"]["x"]["type"] == "quantitative"


def test_to_dict_is_what_json_prints(cli, tmp_path):
    printed = cli("solve", "certa", "--choose", "budget=9000", "--json").json
    document = overhaul.solve("certa", choose="budget=9000").to_dict()
    assert printed.pop("instance") == {"bundled": "certa"}
    assert (document["chosen"], document | {"seconds": 0}) == (5, printed | {"seconds": 0})
    (tmp_path / "plan.json").write_text('{"plan": [[], ["8"], []]}')
    given = ["certa", "--plan", tmp_path / "plan.json", "--json"]
    assert overhaul.evaluate("certa", given[2]).to_dict() == cli("evaluate", *given, "--no-compare").json
    assert overhaul.simulate("certa", given[2]).to_dict() == cli("simulate", *given).json
    fit = overhaul.fit("cooler-log", "weibull-par", bootstrap=0)
    assert fit.to_dict() == cli("fit", "cooler-log", "--model", "weibull-par", "--bootstrap", 0, "--json").json


def test_results_show_as_tables_and_charts():
    valve = overhaul.load("valve", {"name": "<b>valve</b>"})
    results = [
        overhaul.solve(valve, points=3),
        overhaul.evaluate(valve, ONE_PLAN),
        overhaul.simulate(valve, ONE_PLAN, runs=50),
        overhaul.evaluate("certa", [[], [], []]),
        overhaul.fit("cooler-log", "weibull-par", bootstrap=0),
    ]
    for result in results:
        assert "<table" in (page := result._repr_html_()) and "<b>valve" not in page
        assert result.plot().to_dict()["title"]
    with pytest.raises(overhaul.InputError, match='did you mean "front"'):
        results[0].plot("fronts")


def test_generate_writes_what_it_returns(tmp_path):
    instance = overhaul.generate("intervals", 10, seed=1, out=tmp_path, name="plant")
    assert instance.model_dump() == overhaul.load(tmp_path / "plant.toml").model_dump()
    assert instance.components == overhaul.load("suite-intervals-easy-10").components


@pytest.mark.filterwarnings("error")
def test_an_instance_with_values_by_stop_dumps_as_json():
    dumped = overhaul.load("plant", {"rates.setup_cost": [1, 2, 3]}).model_dump(mode="json")
    assert (dumped["crews"]["electrical"], dumped["rates"]["setup_cost"]) == ([2, 1, 2], [1, 2, 3])

import pytest

BUNDLED = {
    "analyser": 9764.736,
    "pressure-switch": 63404.11,
    "pressure-indicator": 2000 * (14600 / 319.16) ** 0.78,
    "model-a": 193.485,
    "model-b": 259.180,
}


@pytest.mark.parametrize(("name", "cost"), BUNDLED.items())
def test_bundled_instances(cli, name, cost):
    assert cli("solve", name, "--json").json["points"][0]["cost"] == pytest.approx(cost, rel=3e-6)


@pytest.mark.parametrize("name", ["pressure-switch", "cooler", "model-a"])
def test_a_written_plan_is_read_back_from_json_and_from_its_table(cli, tmp_path, name):
    cost = cli("solve", name, "--json", "--out", tmp_path).json["points"][0]["cost"]
    for plan in ("result.json", "plan.csv"):
        spread = cli("simulate", name, "--plan", tmp_path / plan, "--json").json["cost"]
        assert spread["expected"] == pytest.approx(cost)
        assert spread["mean"] == pytest.approx(cost, abs=4 * spread["standard_error"])
    assert (tmp_path / "hazard-path.png").exists()


@pytest.mark.parametrize("name", ["pressure-switch", "cooler", "model-b"])
def test_export(cli, tmp_path, name):
    assert cli("export", name, tmp_path / "model.nl").status == 0
    assert (tmp_path / "model.nl").read_text().startswith("g")


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.json").write_text('{"plan": [[], ["4", "8", "9", "10", "11", "12"], []]}')
    return tmp_path / "plan.json"


def test_simulate_is_seeded_and_reports_both_budgets(cli, plan, tmp_path):
    arguments = ("simulate", "certa", "--plan", plan, "--budget", 12000, "--max-downtime", 50, "--runs", 500)
    first = cli(*arguments, "--json").json
    assert first == cli(*arguments, "--json").json != cli(*arguments, "--json", "--seed", 1).json
    assert first["cost"]["expected"] == pytest.approx(11003.1861, abs=1e-4)
    shown = cli(*arguments, "--out", tmp_path / "risk").out
    assert "The chance that the cost exceeds" in shown and "The chance that the downtime exceeds" in shown
    assert (tmp_path / "risk" / "downtime-histogram.png").exists()


@pytest.mark.parametrize(("flag", "value"), [("--runs", 0), ("--runs", 10**9), ("--budget", "nan"), ("--seed", -1)])
def test_simulate_refuses_bad_options(cli, plan, flag, value):
    run = cli("simulate", "certa", "--plan", plan, flag, value)
    assert (run.status, run.out) == (2, "")
    assert flag in run.err

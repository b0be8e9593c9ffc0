"""overhaul report"""

import json
import shutil
from pathlib import Path

import pytest

from overhaul.solvers import dispatch

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"


@pytest.fixture
def saved(cli, tmp_path, monkeypatch):
    """A result beside its instance, in a folder that is not the current one. From then on, solving is an error."""
    monkeypatch.chdir(tmp_path)
    cli("examples", "certa", "site")
    assert cli("solve", "site/certa.toml", "--solver", "dp", "--choose", 4, "--out", "site/out").status == 0
    monkeypatch.setattr(dispatch, "run_solver", None)
    return Path("site/out/result.json")


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


def test_another_point_is_written_after_the_folders_have_moved(cli, saved):
    before = json.loads(saved.read_text())
    assert before["instance"] == {"path": "../certa.toml"}
    shutil.move("site", "moved")
    edit("moved/certa.toml", "format", "# a comment is no change\nformat")
    assert cli("report", "moved/out", "--json").json == before | {"instance": {"path": "moved/certa.toml"}}
    after = cli("report", "moved/out/result.json", "--choose", "budget=9000", "--out", "other", "--json").json
    assert (after["chosen"], after["points"], after["notes"]) == (5, before["points"], before["notes"])
    plan = cli("evaluate", "certa", "--plan", "other/plan.csv", "--no-compare", "--json").json["plan"]
    assert plan == before["points"][4]["plan"]
    assert cli("report", "other/result.json").status == 0


def test_a_changed_or_lost_instance_is_refused(cli, saved):
    def refusal(*more):
        run = cli("report", saved, *more, "--out", "other")
        assert (run.status, Path("other/result.json").exists()) == (2, False)
        return run.err

    table = Path("site/certa-elements.csv")
    table.write_text("\n".join(table.read_text().splitlines()[:-1]))
    assert all(words in refusal() for words in ("certa.toml has changed since", '"elements"'))
    assert 'its kind was "replacement"' in refusal("valve")
    Path("site/certa.toml").unlink()
    assert "no longer at" in refusal()
    assert cli("report", saved, "certa").status == 0
    edit(saved, '"cost": 8310.', '"cost": 8300.')
    assert "the cost of point 1 was 8,300.58" in refusal("certa")
    edit(saved, '"status": "optimal"', '"status": 3, "no_pm_cost": "high"')
    assert all(key in refusal("certa") for key in ('key "status"', 'key "no_pm_cost"'))
    saved.write_text('{"components": []}')
    assert "is not a result of overhaul solve" in refusal()


def test_a_changed_log_behind_a_fit_is_refused(cli, tmp_path):
    cli("examples", "cooler-log", tmp_path)
    (instance := tmp_path / "item.toml").write_text(
        'kind = "horizon"\nhorizon = 500\npm_cost = 1\nfailure_cost = 5\n'
        'hazard = { data = "cooler-log.csv", model = "weibull-par" }\n'
    )
    (result := tmp_path / "printed.json").write_text(cli("solve", instance, "--json").out)
    assert cli("report", result).status == 0
    lines = (tmp_path / "cooler-log.csv").read_text().splitlines()
    (tmp_path / "cooler-log.csv").write_text("\n".join([*lines[:3], *lines[4:]]))
    assert 'it differs in "hazard"' in cli("report", result).err


@pytest.mark.parametrize("name", ["certa", "valve", "analyser", "cooler", "model-a"])
def test_a_result_of_the_first_release_needs_its_instance_named(cli, name):
    result = RELEASED / f"{name}.result.json"
    assert "does not say which instance" in cli("report", result).err
    run = cli("report", result, RELEASED / f"{name}.toml", "--json")
    assert "holds no fingerprint" in run.err
    costs = [point["cost"] for point in json.loads(result.read_text())["points"]]
    assert [point["cost"] for point in run.json["points"]] == pytest.approx(costs, rel=1e-9)


def test_the_last_digits_of_a_fit_do_not_shut_a_result_but_any_other_change_does(cli, tmp_path):
    shutil.copytree(RELEASED.with_name("0.2.0"), tmp_path, dirs_exist_ok=True)
    instance = tmp_path / "valve-fitted.toml"
    assert cli("report", tmp_path / "valve-fitted.result.json", instance).status == 0
    (result := tmp_path / "printed.json").write_text(cli("solve", instance, "--points", 2, "--json").out)
    edit(instance, "current_interval = 4320", "current_interval = 4000")
    assert 'it differs in "components"' in cli("report", result).err


def test_a_result_of_the_bundled_plant_in_release_0_2_still_opens(cli, tmp_path):
    saved = json.loads((Path(__file__).parents[1] / "released/0.2.0/plant.result.json").read_text())
    (tmp_path / "result.json").write_text(json.dumps(saved | {"instance": {"bundled": "plant"}}))
    run = cli("report", tmp_path / "result.json", "--json")
    assert [point["cost"] for point in run.json["points"]] == pytest.approx([each["cost"] for each in saved["points"]])
    assert "stop 1 takes 11 hours as whole jobs, not the 9.25 hours counted" in run.err

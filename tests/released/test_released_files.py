"""Files as each release wrote them. They are never written again."""

import json
from pathlib import Path

import pytest

import overhaul

RESULTS = sorted(Path(__file__).parent.glob("*/*.result.json"))
FLAT_TOPPED = {"valve-fitted.result.json"}  # its effectiveness is fitted on loading, to about seven digits


def instance_of(result):
    stem = result.name.removesuffix(".result.json")
    return next(path for ending in (".toml", ".xlsx") if (path := result.with_name(stem + ending)).exists())


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_an_instance_and_its_result_still_open(path):
    instance = overhaul.load(instance_of(path))
    points = json.loads(path.read_text())["points"]
    assert points
    digits = 1e-7 if path.name in FLAT_TOPPED else 1e-9
    for number, stored in enumerate(points, 1):
        assert overhaul.evaluate(instance, path, number).point.cost == pytest.approx(stored["cost"], rel=digits)


@pytest.mark.parametrize("path", [path for path in RESULTS if path.parent.name >= "0.3"], ids=lambda path: path.name)
def test_a_result_is_reported_again_with_its_plans_and_timetables(path, cli):
    stored = json.loads(path.read_text())
    again = cli("report", path, instance_of(path), "--json").json
    for key in ("plan", "actions", "starts"):
        assert [point.get(key) for point in again["points"]] == [point.get(key) for point in stored["points"]]
    assert again["status"] == stored["status"]


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*/fit-*.json")), ids=lambda path: path.name)
def test_a_saved_fit_still_gives_its_hazard(path):
    component = json.loads(path.read_text())["components"][0]
    hazard = {"fit": str(path), "component": component["name"]}
    item = overhaul.load({"kind": "horizon", "hazard": hazard, "horizon": 900, "pm_cost": 1, "failure_cost": 9})
    stored = component["candidates"][0]["parameters"]
    fitted = item.hazard.model_dump(exclude={"family"})
    assert fitted == {name: stored[name] for name in fitted}

"""Files as each release wrote them. They are never written again."""

import json
from pathlib import Path

import pytest

import overhaul

RESULTS = sorted(Path(__file__).parent.glob("*/*.result.json"))
FLAT_TOPPED = {"valve-fitted.result.json"}  # its effectiveness is fitted on loading, to about seven digits


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_an_instance_and_its_result_still_open(path):
    instance = overhaul.load(path.with_name(path.name.replace(".result.json", ".toml")))
    points = json.loads(path.read_text())["points"]
    assert points
    digits = 1e-7 if path.name in FLAT_TOPPED else 1e-9
    for number, stored in enumerate(points, 1):
        assert overhaul.evaluate(instance, path, number).point.cost == pytest.approx(stored["cost"], rel=digits)

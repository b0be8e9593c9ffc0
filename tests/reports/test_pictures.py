"""Whatever happens to a picture, and whatever a user's names are, the result is written."""

import json
import os
import zipfile
from xml.etree import ElementTree

import pytest
from replacement_oracle import element, system
from tomli_w import dumps
from workbooks import read_sheets

ON_EVERY_OBJECT = ["constructor", "__proto__", "toString", "valueOf", "hasOwnProperty"]


def fail(*_):
    raise ValueError("no paint")


@pytest.mark.parametrize(
    ("part", "fault", "warning"),
    [
        ("pictures._svg_and_png", lambda *_: os.abort(), "No SVG or PNG file was drawn"),
        ("pictures.specification", fail, "is left out, because it could not be made: ValueError: no paint"),
        ("files.page", fail, "report.html is left out"),
    ],
)
def test_a_picture_that_fails_costs_only_itself(cli, tmp_path, monkeypatch, part, fault, warning):
    monkeypatch.setattr(f"overhaul.reports.render.{part}", fault)
    run = cli("solve", "analyser", "--out", tmp_path)
    assert (run.status, warning in run.err, "Traceback" in run.err) == (0, True, False)
    assert json.loads((tmp_path / "result.json").read_text())["points"][0]["cost"] == pytest.approx(9764.73, abs=0.01)
    assert (tmp_path / "plan.csv").exists()


def test_names_that_every_javascript_object_has_are_drawn(cli, tmp_path):
    lives = [f"{name},{life},1" for name in ON_EVERY_OBJECT for life in (700, 850, 900, 1000, 1100, 1250)]
    (tmp_path / "lives.csv").write_text("\n".join(["component,time,failed", *lives]))
    (tmp_path / "costs.csv").write_text("pm_cost,failure_cost,horizon\n300,3000,87600\n")
    flags = ("--costs", tmp_path / "costs.csv", "--model", "weibull", "--out", tmp_path / "out")
    assert cli("fleet", tmp_path / "lives.csv", *flags).status == 0
    picture = ElementTree.parse(tmp_path / "out" / "savings.svg").getroot()
    bars = [each for each in picture.iter() if each.get("aria-roledescription") == "bar"]
    assert len({each.get("d") for each in bars}) == len(ON_EVERY_OBJECT)
    assert set(ON_EVERY_OBJECT) <= {text.strip() for text in picture.itertext()}


def test_a_name_that_looks_like_markup_leaves_the_workbook_sound(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("overhaul.reports.render.pictures.draw", lambda *_: lambda: ("<svg/>", None))
    name = "<r>a & b</r>"
    (tmp_path / "plant.toml").write_text(dumps(system([element(name), element("other")])))
    assert cli("solve", tmp_path / "plant.toml", "--out", tmp_path).status == 0
    with zipfile.ZipFile(tmp_path / "result.xlsx") as book:
        for part in (part for part in book.namelist() if part.endswith(".xml")):
            ElementTree.fromstring(book.read(part))
    assert name in [row[0] for row in read_sheets(tmp_path / "result.xlsx")["by-element"]]

import csv
import json
import zipfile

import pytest
from python_calamine import CalamineWorkbook
from replacement_oracle import element, system
from tomli_w import dumps

HOSTILE = ["=A1", "</script><img src=x onerror=alert(1)>", "[bold red]x[/]", "@SUM(1)", "007", "\x1b[2Jwipe", "Öl"]


@pytest.fixture
def hostile(tmp_path):
    data = system([element(name, required=[1], replace_time=n) for n, name in enumerate(HOSTILE)], 2, name=HOSTILE[1])
    (path := tmp_path / "plant.toml").write_text(dumps(data), encoding="utf-8")
    return path


def test_names_stay_text_everywhere_and_read_back(cli, hostile, tmp_path):
    out = tmp_path / "out"
    run = cli("solve", hostile, "--out", out)
    assert "[bold red]x[/]" in run.out
    assert "\x1b" not in run.out
    with (out / "plan.csv").open(encoding="utf-8-sig") as file:
        assert {"'=A1", "'@SUM(1)", "Öl"} <= {row["element"] for row in csv.DictReader(file)}
    with zipfile.ZipFile(out / "result.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    names = {row[2] for row in CalamineWorkbook.from_path(out / "result.xlsx").get_sheet_by_name("plan").to_python()}
    assert {"=A1", "007", HOSTILE[1]} <= names
    assert "<img src=x" not in (out / "report.html").read_text(encoding="utf-8")
    result = json.loads((out / "result.json").read_text())
    chosen = result["points"][result.get("chosen", 1) - 1]
    for plan in ("plan.csv", "result.xlsx"):
        assert cli("evaluate", hostile, "--plan", out / plan, "--no-compare", "--json").json["plan"] == chosen["plan"]


@pytest.mark.parametrize(
    ("rule", "point"),
    [("knee", 8), ("3", 3), ("budget=9000", 5), ("downtime=50", 6), ("weights=1,0", 1), ("weights=2,1", 5), ("99", 8)],
)
def test_choosing_a_point(cli, rule, point):
    run = cli("solve", "certa", "--solver", "dp", "--choose", rule)
    assert f"Plan of point {point}:" in run.out
    assert ("none of the 9 points" in run.err) == (rule == "99")


def test_out_holds_the_front_and_the_chosen_plan(cli, tmp_path):
    assert cli("solve", "certa", "--choose", "7", "--out", tmp_path).status == 0
    book = CalamineWorkbook.from_path(tmp_path / "result.xlsx")
    assert [row[1] for row in book.get_sheet_by_name("front").to_python()][1::8] == pytest.approx([8310.58, 16287.5523])
    work = [(row[0], row[2]) for row in book.get_sheet_by_name("plan").to_python()[1:]]
    assert work == [*((2, name) for name in ("4", "8", "9", "10", "11", "12")), (3, "12")]
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")
    assert "Downtime (time units)" in (tmp_path / "front.svg").read_text()

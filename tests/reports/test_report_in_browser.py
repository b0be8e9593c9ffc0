import csv
import json
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from replacement_oracle import element, system
from tomli_w import dumps
from workbooks import read_sheets

from overhaul.reports.render import pictures

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH, so report.html is not opened"),
]


@pytest.fixture(autouse=True)
def without_pngs(monkeypatch):
    """The page has none."""
    draw = pictures.draw
    monkeypatch.setattr(pictures, "draw", lambda spec, _, hurry: draw(spec, False, hurry))


@pytest.fixture(scope="module")
def opened():
    """Opens a folder's page, offline. It must raise no error and ask for nothing."""

    @contextmanager
    def open_page(folder):
        page, trouble = browser.new_context(offline=True).new_page(), []
        page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda request: trouble.append(request.url) if request.url.startswith("http") else None)
        page.goto((folder / "report.html").as_uri())
        expect(page.locator("#plan-title")).not_to_be_empty(timeout=30_000)
        yield page
        page.context.close()
        assert trouble == []

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])
        yield open_page
        browser.close()


def shown(page):
    script = "rows => rows.map(row => [...row.querySelectorAll('th, .cell:not(.sum)')].map(cell => cell.textContent))"
    return page.locator("#grid tbody tr").evaluate_all(script)


def names(page):
    return [row[0] for row in shown(page)]


def shown_plan(page):
    rows = shown(page)
    return [[row[0] for row in rows if row[stop]] for stop in range(1, len(rows[0]))]


def download(page, folder):
    with page.expect_download() as waiting:
        page.click("#download")
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def read_back(cli, instance, path):
    return cli("evaluate", instance, "--plan", path, "--no-compare", "--json").json


def test_choosing_a_point_shows_its_plan_and_downloads_it(cli, opened, tmp_path):
    points = cli("solve", "certa", "--out", tmp_path, "--json").json["points"]
    with opened(tmp_path) as page:
        assert shown_plan(page) == [[], ["4", "8", "9", "10", "11", "12"], []]
        chart = page.locator("#front canvas")
        box = chart.bounding_box()
        chart.click(position={"x": box["width"] - 25, "y": box["height"] - 60})
        expect(page.locator("#plan-title")).to_have_text("Plan of point 9")
        expect(page.locator("#other-point")).to_contain_text("differences from point 8, 6 in all")
        assert shown_plan(page) == read_back(cli, "certa", download(page, tmp_path))["plan"] == [[], [], []]
        for number, point in enumerate(points, 1):
            page.fill("#point", str(number))
            assert shown_plan(page) == point["plan"]
            costs = page.locator("#causes [data-value]").evaluate_all("cells => cells.map(cell => +cell.dataset.value)")
            assert sum(costs) == pytest.approx(point["cost"], rel=1e-6)
        page.fill("#point", "3")
        page.fill("#search", "12")  # a filter does not shorten the work list
        assert read_back(cli, "certa", download(page, tmp_path))["plan"] == points[2]["plan"]


def test_intervals_are_shown_against_today_and_download_in_full(cli, opened, tmp_path):
    points = cli("solve", "valve", "--points", 5, "--out", tmp_path, "--json").json["points"]
    with opened(tmp_path) as page:
        page.fill("#point", "5")
        assert dict(shown(page)) == {name: f"{interval:,.0f}" for name, interval in points[4]["intervals"].items()}
        assert page.locator("#grid").bounding_box()["width"] < 0.6 * page.locator("#plan").bounding_box()["width"]
        expect(page.locator("#objectives")).to_contain_text("today 3,372")
        assert read_back(cli, "valve", download(page, tmp_path))["intervals"] == points[4]["intervals"]


def test_a_missions_work_list_downloads(cli, opened, tmp_path):
    (point,) = cli("solve", "mission-7", "--budget", 1300, "--out", tmp_path, "--json").json["points"]
    with opened(tmp_path) as page:
        assert read_back(cli, "mission-7", download(page, tmp_path))["plan"] == point["plan"] != {}


def test_names_stay_text(cli, opened, tmp_path):
    name, others = "</script><img src=x onerror=alert(1)><!--", ["=A1", "'@x", 'a, "b"; c', "007", "Öl"]
    elements = [element(name, current=[2], replace_time=9), *(element(other, required=[1]) for other in others)]
    (instance := tmp_path / "plant.toml").write_text(dumps(system(elements, name=name, currency=name)), "utf-8")
    cli("solve", instance, "--out", tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["current"]["plan"] == [[], [name], []]
    with opened(tmp_path) as page:
        assert shown(page)[0][0] == page.title() == name
        path = download(page, tmp_path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert {"'=A1", "''@x", *others[2:]} <= {row["element"] for row in csv.DictReader(file)}
    assert read_back(cli, instance, path)["plan"] == result["points"][result.get("chosen", 1) - 1]["plan"]


def test_one_plan_can_be_searched_filtered_and_sorted(cli, opened, tmp_path):
    trades = ["fitter", "welder"]
    elements = [element(f"e{n}", trade=trades[n % 2], replace_time=n) for n in range(1, 121)]
    (instance := tmp_path / "plant.toml").write_text(dumps(system(elements) | {"format": 2}))
    (plan := tmp_path / "given.json").write_text(json.dumps({"plan": [["e2", "e9"], ["e9", "e110"], []]}))
    cli("evaluate", instance, "--plan", plan, "--no-compare", "--out", tmp_path)
    with opened(tmp_path) as page:
        totals = page.locator("#grid .total").evaluate_all("rows => rows.map(row => row.innerText.split('\\t'))")
        assert {row[0]: row[1:] for row in totals if row[0] != "duration"} == {
            "jobs": ["2", "2", "0", "4"],
            "crew hours, welder": ["9", "9", "0", "18"],
            "crew hours, fitter": ["2", "110", "0", "112"],
        }
        assert len(names(page)) == 100
        page.click("#all-rows")
        assert len(names(page)) == 120
        page.check("#only-work")
        assert names(page) == ["e2", "e9", "e110"]
        for expected in (["e2", "e9", "e110"], ["e110", "e9", "e2"], ["e2", "e9", "e110"]):
            page.click("#grid th:has-text('replace time')")
            assert names(page) == expected
        page.click("#grid [role=button]:text-is('total')")
        assert names(page) == ["e9", "e2", "e110"]
        page.select_option("#by-trade", "fitter")
        assert names(page) == ["e2", "e110"]
        page.select_option("#by-column", "stop 2")
        assert names(page) == ["e110"]
        page.fill("#search", "E2")
        assert names(page) == []

        table = page.locator("details", has_text="By element")
        table.locator("input").fill("e11")
        for _ in range(2):
            table.locator("[role=button]:text-is('element')").click()
        assert table.locator("tbody td:first-child").all_text_contents() == [
            f"e{n}" for n in (*range(119, 109, -1), 11)
        ]


def test_the_page_has_the_timetables_and_downloads_the_workbooks_columns(cli, opened, tmp_path):
    points = cli("solve", "plant", "--points", 2, "--out", tmp_path, "--json").json["points"]
    printed = read_sheets(tmp_path / "result.xlsx")["plan"]
    with opened(tmp_path) as page:
        expect(page.locator("#decision")).to_contain_text("the cheapest")
        expect(page.locator("#timetables img").first).to_be_visible()
        assert page.locator("#timetables img").first.evaluate("image => image.naturalWidth") > 700
        with download(page, tmp_path).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file))
        as_cells = [[float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row] for row in rows]
        assert as_cells == [[cell if isinstance(cell, float) else str(cell) for cell in row] for row in printed]
        page.fill("#point", "2")
        expect(page.locator("#objectives")).to_contain_text("for each hour saved")
        expect(page.locator("#own-prices")).to_contain_text("300 planned, 900 after a failure")
        again = read_back(cli, "plant", download(page, tmp_path))
    assert (again["starts"], again["cost"]) == (points[1]["starts"], pytest.approx(points[1]["cost"]))


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is that of Linux")
def test_with_little_address_space_the_result_is_written_and_the_page_draws_its_charts(opened, tmp_path):
    command = ["sh", "-c", 'ulimit -v 32000000; exec "$@"', "sh", sys.executable, "-m", "overhaul"]
    done = subprocess.run([*command, "solve", "certa", "--out", "out"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "ulimit -v" in done.stderr) == (0, True), done.stderr
    assert len(json.loads((tmp_path / "out" / "result.json").read_text())["points"]) == 9
    assert ([path.name for path in tmp_path.iterdir()], list(tmp_path.glob("out/*.svg"))) == (["out"], [])
    with opened(tmp_path / "out") as page:
        page.wait_for_function("document.images.length && [...document.images].every(each => each.naturalWidth > 300)")
        assert (
            "Planned%20downtime".lower()
            in " ".join(page.locator("img").evaluate_all("all => all.map(i => i.src)")).lower()
        )
        expect(page.locator("#front canvas")).to_be_visible()


def test_without_the_chart_library_the_page_still_shows_every_plan(cli, opened, tmp_path, monkeypatch):
    monkeypatch.setattr("overhaul.reports.render.page.chart_library", lambda: None)
    cli("solve", "certa", "--out", tmp_path)
    with opened(tmp_path) as page:
        page.fill("#point", "9")
        expect(page.locator("#plan-title")).to_have_text("Plan of point 9")

import json
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from replacement_oracle import element, system
from tomli_w import dumps

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH, so report.html is not opened")


@contextmanager
def opened(folder):
    """The page, offline. It must raise no error and ask for nothing."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])
        page, trouble = browser.new_context(offline=True).new_page(), []
        page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda request: trouble.append(request.url) if request.url.startswith("http") else None)
        page.goto((folder / "report.html").as_uri())
        expect(page.locator("#plan-title")).to_contain_text("Plan of point", timeout=30_000)
        yield page
        browser.close()
    assert trouble == []


def shown(page):
    script = "rows => rows.map(row => [...row.querySelectorAll('th, .cell:not(.sum)')].map(cell => cell.textContent))"
    return page.locator("#grid tbody tr").evaluate_all(script)


def shown_plan(page):
    rows = shown(page)
    return [[row[0] for row in rows if row[stop]] for stop in range(1, len(rows[0]))]


def test_choosing_a_point_shows_its_plan(cli, tmp_path):
    points = cli("solve", "certa", "--out", tmp_path, "--json").json["points"]
    with opened(tmp_path) as page:
        assert shown_plan(page) == [[], ["4", "8", "9", "10", "11", "12"], []]
        chart = page.locator("#front canvas")
        box = chart.bounding_box()
        chart.click(position={"x": box["width"] - 25, "y": box["height"] - 60})
        expect(page.locator("#plan-title")).to_have_text("Plan of point 9")
        assert shown_plan(page) == [[], [], []]
        for number, point in enumerate(points, 1):
            page.fill("#point", str(number))
            assert shown_plan(page) == point["plan"]
            costs = page.locator("#causes [data-value]").evaluate_all("cells => cells.map(cell => +cell.dataset.value)")
            assert sum(costs) == pytest.approx(point["cost"], rel=1e-6)


def test_intervals_are_shown_against_today(cli, tmp_path):
    points = cli("solve", "valve", "--points", 5, "--out", tmp_path, "--json").json["points"]
    with opened(tmp_path) as page:
        page.fill("#point", "5")
        assert dict(shown(page)) == {name: f"{interval:,.0f}" for name, interval in points[4]["intervals"].items()}
        expect(page.locator("#objectives")).to_contain_text("today 3,372")


def test_names_stay_text(cli, tmp_path):
    name = "</script><img src=x onerror=alert(1)><!--"
    data = system([element(name, current=[2], replace_time=9), element("b")], name=name, currency=name)
    (tmp_path / "plant.toml").write_text(dumps(data))
    cli("solve", tmp_path / "plant.toml", "--out", tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["current"]["plan"] == [[], [name], []]
    with opened(tmp_path) as page:
        assert shown(page)[0][0] == page.title() == name

"""Each page's files, commands and Python run in order in an empty folder."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest

import overhaul
from overhaul import pareto
from overhaul.reports.render import pictures
from overhaul.solvers.registry import SOLVERS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[1] or block[0] in ("console", "python")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_what_a_page_shows_works(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(SOLVERS, "replacement", dict(SOLVERS["replacement"]))
    if page != PAGES[0]:  # they are slow, and the tests of the reports draw them all
        monkeypatch.setattr(pictures, "draw", lambda *_: lambda: ("<svg/>", None))
    names = {}
    for language, title, text in blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for command in re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.MULTILINE):
                program, *arguments = shlex.split(command)
                run = cli(*arguments)
                assert (program, run.status) == ("overhaul", 0), f"{command}\n{run.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.is_file(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\((docs/[\w./-]+)", PAGES[0].read_text(encoding="utf-8"))
    assert len(PAGES) > 20 and set(PAGES[1:]) - {ROOT / path for path in linked} == set()


def test_the_api_reference_is_up_to_date():
    script = runpy.run_path(str(ROOT / "docs" / "write_api.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run: python docs/write_api.py"
    names = {*overhaul.__all__, *pareto.__all__, "Weibull", "Competing"}
    assert {name.lower() for name in names} <= set(anchors(script["PAGE"]))


def test_the_python_page_names_all_that_is_public():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in overhaul.__all__ if not re.search(rf"`(overhaul\.)?{name}[`(]", text)] == []


def test_the_notebook_runs():
    names = {}
    for cell in json.loads((ROOT / "docs/guides/own-constraint.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    both = [
        any({"pump-1", "pump-2"} <= set(stop) for point in names[result].points for stop in point.plan)
        for result in ("plain", "result")
    ]
    assert (both, names["result"].complete) == ([True, False], True)
    assert names["comparison"].summary()["status"].tolist() == ["optimal", "locally_optimal"]

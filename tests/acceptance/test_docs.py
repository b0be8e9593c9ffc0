"""Each page's files, commands and Python run in order in an empty folder, and print what the page shows.

What is shown is the lines under a `$` command, and the comment after a `print(...)`. Lines may be left out, and `...`
stands for any text within a line.
"""

import json
import re
import runpy
import shlex
from datetime import date
from pathlib import Path

import pytest
from workbooks import read_sheets, write_sheets

import overhaul
from overhaul import pareto
from overhaul.reports.render import pictures
from overhaul.solvers.registry import SOLVERS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND_AND_OUTPUT = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PRINT_COMMENT = re.compile(r"^ *print\(.*\)  # (.*)", re.MULTILINE)
SECONDS = re.compile(r"\bin [\d.,e-]+ s\b")
SLOW_PAGES = ("plants.md", "experiments.md")


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[1] or block[0] in ("console", "python")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def comparable(text):
    """Its lines, without what varies: times in seconds, and the widths of a table's columns and rules."""
    lines = SECONDS.sub("in some s", text).replace("─", "").splitlines()
    return [" ".join(line.split()) for line in lines if line.strip() not in ("", "...")]


def first_line_not_printed(shown, printed):
    remaining = iter(comparable(printed))  # shared by all the searches, so that the order counts
    for line in comparable(shown):
        pattern = ".*".join(re.escape(part) for part in line.split("..."))
        if not any(re.fullmatch(pattern, each) for each in remaining):
            return line
    return None


@pytest.mark.parametrize(
    ("shown", "missing"),
    [
        ("2 points in 9 s\n...\n1  10.5  a, ...\n2  7", None),
        ("1 10.6 a, ...", "1 10.6 a, ..."),
        ("1 10 ...", "1 10 ..."),
        ("2 7\n1 10.5 a, b", "1 10.5 a, b"),
    ],
)
def test_a_wrong_figure_or_order_is_noticed(shown, missing):
    assert first_line_not_printed(shown, "2 points in 0.31 s\nFront\n1 10.5 a, b\n2    7\n") == missing


def log_the_march_stop(book):
    """The edits that the tutorial asks its reader to make before planning again."""
    sheets = read_sheets(book)
    done = ["P-102", "P-103", "S-110", "LT-401", "PT-402"]
    sheets["log"] += [[date(2027, 3, 15), name, "replacement"] for name in done]
    settings = {row[0]: row for row in sheets["settings"]}
    settings["today"][1] = date(2027, 4, 1)
    settings["limits.total_budget"][1] = 20840
    write_sheets(book, sheets)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if page.name in SLOW_PAGES else [])
        for page in PAGES
        if blocks(page)
    ],
)
def test_what_a_page_shows_works(page, cli, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(SOLVERS, "replacement", dict(SOLVERS["replacement"]))
    if page != PAGES[0]:  # they are slow, and the tests of the reports draw them all
        monkeypatch.setattr(pictures, "draw", lambda *_: lambda: ("<svg/>", None))
    names = {}
    for language, title, text in blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            capfd.readouterr()
            exec(text, names)
            printed = capfd.readouterr().out
            assert first_line_not_printed("\n".join(PRINT_COMMENT.findall(text)), printed) is None, printed
        else:
            for command, shown in COMMAND_AND_OUTPUT.findall(text.replace("\\\n", " ")):
                if command == "overhaul solve plant.xlsx --previous plans":
                    log_the_march_stop(tmp_path / "plant.xlsx")
                program, *arguments = shlex.split(command)
                run = cli(*arguments)
                assert (program, run.status) == ("overhaul", 0), f"{command}\n{run.err}"
                assert first_line_not_printed(shown, run.out + run.err) is None, f"{command}\n{run.out}{run.err}"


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


@pytest.mark.slow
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

import io
import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import overhaul
from overhaul.core.messages import as_messages
from overhaul.core.rounding import percent, rounded
from overhaul.reports.choice import Choice
from overhaul.reports.commands.solution import solution_report
from overhaul.reports.render import workbook
from overhaul.reports.render.cells import as_text
from overhaul.reports.render.files import write_report
from overhaul.reports.render.page import page
from overhaul.reports.render.pictures import Picture
from overhaul.reports.report import Report, Table


def figures(result, rule="knee"):
    decision = solution_report(result, Choice.parse(rule, result.instance.objectives)).decision
    return {figure.label.partition(" (")[0]: figure.value for figure in decision.figures}


def test_the_decision_gives_cost_saving_and_no_more_certainty_than_is_proved():
    """The case study's cheapest plan costs 8,310.58."""
    result = overhaul.solve("certa", "dp")
    assert figures(result, "1").items() >= {"Cost": "8,311", "How sure": "Proved optimal"}.items()
    searched = replace(result, status="heuristic", complete=False, details={})
    assert figures(searched)["How sure"] == "Not proved"
    gaps = {"gap": 0.5, "cheapest_gap": 0.0, "point_gaps": [0.01231, *[None] * 8]}
    assert [figures(replace(searched, details=gaps), rule)["How sure"] for rule in "12"] == [
        "Within 1.24%",
        "Not proved",
    ]
    query = replace(searched, points=result.points[:1], details={"gap": 0.05, "point_gaps": [0.01]})
    assert figures(query)["How sure"] == "Within 5.00%"
    assert figures(overhaul.solve("cooler"))["How sure"] == "Best step by step"


def test_a_page_opens_with_the_decision_and_ends_with_the_notes():
    report = solution_report(overhaul.solve("bearing"), Choice())
    report = replace(report, messages=as_messages(["read 3 rows"], ["a doubt"]))
    html = page(report, [Picture(chart, {}, "<svg/>") for chart in report.charts])
    order = ["Replace the part at the age of 493 days", "less than today", "a doubt", "<img", "read 3 rows"]
    assert sorted(order, key=html.index) == order


def test_rounding():
    values = (16287.5523, 50.2349, 0.85815743, 0.99999987654, 3.0, 1.23456e-7, -0.0, -1234.4)
    assert list(map(rounded, values)) == ["16,288", "50.23", "0.8582", "0.999999877", "3", "1.235e-07", "0", "-1,234"]
    assert [percent(share) for share in (0.38567, 0.999951, 1.0, 12.5)] == ["38.6%", "99.995%", "100%", "1,250%"]


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([8310.5812, 16287.5523], ["8,311", "16,288"]),
        ([8310.5812, 8310.6156, 16287.5523], ["8,310.58", "8,310.62", "16,287.55"]),
        ([100000.4123, 100000.9456], ["100,000.4", "100,000.9"]),
        ([1277.5, 30.0, None], ["1,277.5", "30.0", ""]),
        ([123456.789, 0.00123456], ["123,457", "0.001235"]),
    ],
)
def test_a_column_keeps_what_tells_its_values_apart(values, texts):
    assert as_text(pd.Series(values)) == texts


def test_a_workbook_shows_rounded_values_and_keeps_them_whole():
    book = workbook.workbook(Report("", {}), [Table("t", "T", pd.DataFrame({"downtime": [50.234912345, 31.1154]}))], [])
    assert CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_name("t").to_python()[1] == [50.234912345]
    sheet = zipfile.ZipFile(io.BytesIO(book))
    assert b'formatCode="#,##0.00"' in sheet.read("xl/styles.xml")


def test_what_excel_cannot_hold_gets_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 3)
    monkeypatch.setattr(workbook, "EXCEL_COLUMNS", 2)
    frame, long = pd.DataFrame({"a": ["x" * 40_000, "😀" * 20_000, "y", "z"], "b": 1, "c": 2}), "n" * 31
    tables = [
        Table("big", "", frame),
        *(Table(name, "", frame[["b"]][:1]) for name in (f"{long}-a", f"{long}-b", "about")),
    ]
    said = write_report(Report("Title", {}, tables=tables), tmp_path, "solve")
    assert all(
        words in said[0] for words in ("3 of 4 rows", "2 of 3 columns", "32,767 characters of 2 cells", "big.csv")
    )
    book = CalamineWorkbook.from_path(tmp_path / "result.xlsx")
    assert book.sheet_names == ["summary", "big", long, "n" * 29 + "-2", "about-2", "about"]
    assert [len(row[0]) for row in book.get_sheet_by_name("big").to_python()] == [1, 32_767, 16_383, 1]
    assert [row[0] for row in book.get_sheet_by_name("about").to_python()] == ["Title", *said[:3]]
    assert pd.read_csv(tmp_path / "big.csv").equals(frame)

import io
import zipfile
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings, strategies as st
from refusals import refused

from overhaul import InputError
from overhaul.core.messages import notes_in
from overhaul.instances import limits
from overhaul.instances.tables.reader import Column, TableOptions, read_table

COLUMNS = [Column("unit"), Column("date", "time"), Column("cost", "number"), Column("life_limit", "number", False)]
CLEAN = "unit,date,cost\n007,2020-03-04,1234.5\nNA,2020-12-25 06:30,2.25\n12,2021-01-02,3\n"
EXPECTED = {
    "unit": ["007", "NA", "12"],
    "date": [datetime(2020, 3, 4), datetime(2020, 12, 25, 6, 30), datetime(2021, 1, 2)],
    "cost": [1234.5, 2.25, 3.0],
}


@pytest.fixture
def read(tmp_path):
    def run(content, columns=COLUMNS, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, TableOptions(**options))

    return run


def workbook(sheets, finish=lambda sheet: None):
    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"default_date_format": "yyyy-mm-dd", "in_memory": True})
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        finish(sheet)
    book.close()
    return buffer.getvalue()


ROWS = [list(EXPECTED), *zip(*EXPECTED.values(), strict=True)]
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "headings": CLEAN.replace("unit,date,cost", " UNIT,Date ,Cost (EUR)"),
    "titles and blank rows": "Pumps, north hall\n\n" + CLEAN.replace("\nNA", "\n,,\n\nNA") + "\nTotal,,1239.75\n",
    "repeated header": CLEAN.replace("\nNA", "\nunit,date,cost\nNA"),
    "unit row": CLEAN.replace("cost\n", "cost\n,,EUR\n"),
    "footer": CLEAN + "\nExported on Monday\n",
    "german": "Unit;Date;Cost\n007;04.03.2020;1.234,50 €\nNA;25.12.2020 06:30;2,25\n12;2.1.2021;3\n".encode("cp1252"),
    "french": "unit;date;cost\n007;4 mars 2020;1\u202f234,5\nNA;25/12/2020 06:30:00;2,25\n12;02/01/2021;3\n",
    "american": 'unit,date,cost\n="007",3/4/20,"$1,234.50"\nNA,12/25/20 6:30 AM,2.25\n12,1/2/21 12:00 am,3\n',
    "month names": 'unit,date,cost\n007,04-Mar-20,1234.5\nNA,"Dec 25th, 2020 06:30",2.25\n12,Sat 2 January 2021,3\n',
    "offsets": CLEAN.replace(" 06:30", "T08:30:00+02:00").replace("01-02", "01-02T00:00Z"),
    "day numbers": "unit,date,cost\n007,43894,1234.5\nNA,44190.2708333333,2.25\n12,44198,3\n",
    "extra column": 'x,unit,date,cost\n"a\nb",007,2020-03-04,1234.5\n2" pipe,NA,2020-12-25 06:30,2.25\n'
    '"c" d,12,2021-01-02,3',
    "xlsx": workbook({"Cover": [["Pumps"]], "Log": [["Title"], [], *ROWS]}),
    "xls": (Path(__file__).parent / "files/log.xls").read_bytes(),
    "ods": (Path(__file__).parent / "files/log.ods").read_bytes(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    assert read(FORMS[form]).frame.to_dict("list") == EXPECTED


def test_rows_keep_their_numbers_and_skipped_ones_are_reported(read):
    table = read(FORMS["titles and blank rows"])
    assert list(table.frame.index) == [4, 7, 8]
    for told in ("read 3 rows", "row 1, above the header", "2 blank rows (rows 5, 6)", "total row (row 10)"):
        assert told in " ".join(notes_in(table.messages))
    assert list(read(FORMS["xls"]).frame.index) == list(read(FORMS["ods"]).frame.index) == [4, 5, 6]


@pytest.mark.parametrize(("name", "encoding"), [("Kühler", "cp1252"), ("Насос", "cp1251")])
def test_a_code_page_is_guessed_aloud(read, name, encoding):
    table = read(CLEAN.replace("NA", name).encode(encoding))
    assert table.frame["unit"][3] == name
    assert any(encoding in note and "`encoding`" in note for note in notes_in(table.messages))


def test_a_stated_encoding_and_a_stray_byte(read):
    assert read(CLEAN.replace("NA", "Čerpadlo").encode("cp1250"), encoding="cp1250").frame["unit"][3] == "Čerpadlo"
    mixed = CLEAN.replace("NA", "Kühler").encode().replace(b"007", "Kühler".encode("cp1252"))
    assert list(read(mixed).frame["unit"]) == ["Kühler", "Kühler", "12"]


@pytest.mark.parametrize(
    ("text", "options", "cost"),
    [
        ("unit,cost\na,1.234\n", {}, 1.234),
        ("unit;cost\na;1,234\nb;0,5\n", {}, 1.234),
        ("unit;cost\na;1.234\nb;0,5\n", {}, 1234),
        ("unit;cost;other\na;1,234;2.5\n", {}, 1234),
        ("unit;cost\na;1,234\n", {"decimal": "comma"}, 1.234),
        ("unit;cost\na;1,234\n", {"decimal": "point"}, 1234),
        ("cost\n1,5\n2,75\n", {}, 1.5),
        ("cost,\n1.5,\n2,\n", {}, 1.5),
        ("unit;cost\na;1'234'567.5\n", {}, 1234567.5),
        ("unit,cost\na,85%\n", {}, 0.85),
        ("unit cost\na   \u22122e3\n", {}, -2000),
    ],
)
def test_the_file_settles_its_numbers(read, text, options, cost):
    assert read(text, [Column("unit", required=False), COLUMNS[2]], **options).frame["cost"][2] == cost


@pytest.mark.parametrize("text", ["unit;cost\na;1,234\n", 'unit,cost\na,"1,234"\n', "unit;cost\na;1.234\n"])
def test_an_ambiguous_number_names_the_flag(read, text):
    with refused(r"may be (1234 or 1\.234|1\.234 or 1234).*--decimal"):
        read(text, [COLUMNS[0], COLUMNS[2]])


def test_an_ambiguous_date_is_settled_by_a_flag_or_another_column(read):
    text, columns = "unit,date\na,03/04/2020\n", COLUMNS[:2]
    with refused(r"03 April 2020 \(--date-order dmy\) or 04 March 2020"):
        read(text, columns)
    assert read(text, columns, date_order="mdy").frame["date"][2] == datetime(2020, 3, 4)
    assert read("unit,date,closed\na,03/04/2020,13/04/2020\n", columns).frame["date"][2] == datetime(2020, 4, 3)


def test_all_faults_come_at_once(read):
    with pytest.raises(InputError) as caught:
        read('unit,date,cost\na,2020-02-30,"1,38x"\n,2020-01-01,nan\nc,2020-01-01,1,5\nd,2020-01-02,1_0\n')
    assert caught.value.faults == (
        'log.csv, row 2, column "date": "2020-02-30" is not a date',
        'log.csv, row 2, column "cost": "1,38x" is not a number',
        'log.csv, row 3, column "unit": is blank',
        'log.csv, row 3, column "cost": "nan" is not a number',
        "log.csv, row 4: has more cells than the header; put quotes around a cell that holds the delimiter",
        'log.csv, row 5, column "cost": "1_0" is not a number',
    )


def test_a_long_run_of_faults_is_capped(read):
    with refused("990 more faults") as caught:
        read("unit,date,cost\n" + "a,2020-01-01,x\n" * 1000)
    assert len(caught.value.faults) == 11


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (bytes(range(256)) * 4, "not a text file"),
        ("<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (CLEAN.replace("cost", "cots"), 'column "cost" is missing; is it "cots"'),
        (CLEAN.replace("cost", "cost,Cost"), 'columns 3, 4 are all headed "cost"'),
        (CLEAN.replace("cost", "cost,life_limt"), 'did you mean "life_limit"'),
        (CLEAN.replace("NA", '"NA'), "row 3: a cell opens with a quote"),
        (CLEAN.replace("007", '"007').replace("12,", '"12,'), "row 2: a cell opens with a quote"),
        (CLEAN.replace("2.25", '"2,25"'), "use one mark throughout"),
        (workbook({"A": ROWS, "B": ROWS}), "choose with --sheet"),
        (workbook({"A": ROWS}, lambda sheet: sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")), '"#DIV/0!" is not'),
        (workbook({"A": ROWS}, lambda sheet: sheet.write(1_000_000, 16_000, "stray")), "is nearly empty"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_its_cause(read, content, message):
    with refused(message):
        read(content)


def test_sheets_by_name_or_position_and_merged_cells(read):
    book = workbook({"A": ROWS[:2], "Pumps": ROWS})
    assert len(read(book, sheet="pumps").frame) == len(read(book, sheet="2").frame) == 3
    with refused('no sheet "Pump"; did you mean "Pumps"'):
        read(book, sheet="Pump")
    merged = workbook({"A": ROWS}, lambda sheet: sheet.merge_range(1, 0, 2, 0, "both"))
    assert list(read(merged).frame["unit"]) == ["both", "both", "12"]


def test_limits_on_size_rows_and_unzipped_size(read, monkeypatch):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(3_000_000))
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 2_000_000)
    with refused("3 MB when unzipped, over the limit of 2 MB"):
        read(buffer.getvalue())
    monkeypatch.setattr(limits, "ROWS", 3)
    with refused("limit of 3 rows"):
        read(CLEAN)
    monkeypatch.setattr(limits, "TABLE_BYTES", 10)
    with refused("over the limit"):
        read(CLEAN)


def test_a_frame_in_memory():
    frame = pd.DataFrame(EXPECTED | {"cost": [Decimal("1234.5"), 2.25, "3"], "life_limit": [None, 5, float("nan")]})
    table = read_table(frame.set_index("unit"), COLUMNS)
    assert table.frame[list(EXPECTED)].to_dict("list") == EXPECTED
    assert table.frame["life_limit"].dropna().to_dict() == {2: 5}


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*',;\t"\n -./:', "1", "23", "2020", "e9", "é", "unit", "date", "cost", "Mar"])))
def test_any_text_is_read_or_refused_in_words(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("unit,date,cost\na,2020-01-01,1\n" + "".join(pieces), encoding="utf-8")
    try:
        assert not read_table(path, COLUMNS).frame.isna().any(axis=None)
    except InputError as error:
        assert all(fault.startswith(("any.csv", "...")) for fault in error.faults)

"""One workbook as a whole instance, and `convert` both ways."""

import re
import zipfile
from datetime import date

import pytest
from workbooks import read_sheets, write_sheets

import overhaul
from overhaul.instances.examples import BUNDLED

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")

HEADINGS = "Tag,Description,Craft,Men,Job duration (h),MTTR (h),Material cost (€),Breakdown cost (€),Beta,Eta (days)"
MORE = "Last changed,Statutory interval (months),Due date,Access,Access cost (€),Predecessor,Lead time (weeks),In stock"
SPRING, AUTUMN = date(2027, 4, 12), date(2027, 10, 11)


def planners_sheets():
    def row(name, trade, *more):
        return [name, f"The part {name}", trade, 2, 6, 10, 5200, 7500, 2.5, 900, date(2025, 6, 1), *more]

    return {
        "Equipment": [
            ["Shutdown scope"],
            [],
            [*HEADINGS.split(","), *MORE.split(","), "Material", "Standby group", "required"],
            row("MO-1", "Elec", "", "", "Crane", 9000, "", 26, 1, "MTR", "", AUTUMN),
            row("GB-1", "Mech", "", "", "Crane", 9000, "MO-1", 26, 0, "MTR"),
            row("PU-1", "Mech", 36, date(2027, 8, 1), "", "", "", 1, 0, "PMP", "Pumps"),
            row("PU-2", "Mech", "", "", "", "", "", 1, 0, "PMP", "Pumps", "2027-04-12; 2"),
        ],
        "Shutdowns": [
            ["Shutdown", "Start", "Window (days)", "Mech", "Elec"],
            ["Spring", SPRING, 1.5, 4, 2],
            ["Autumn", AUTUMN, "", 2, 2],
        ],
        "Budget": [["Year", "Budget"], [2027, 400000]],
        "Settings": [
            ["setting", "value"],
            ["today", date(2027, 1, 11)],
            ["Planned downtime", 800],
            ["name", "Mill #2"],
        ],
    }


def test_a_planners_own_sheets_are_an_instance(tmp_path):
    mill = overhaul.load(write_sheets(tmp_path / "mill.xlsx", planners_sheets()))
    assert (mill.format, mill.name, mill.rates.planned_downtime, mill.stops.dates) == (
        3,
        "Mill #2",
        800,
        (SPRING, AUTUMN),
    )
    assert (mill.stops.end, mill.limits.stop_duration) == (date(2028, 4, 10), (36, float("inf")))
    assert (mill.crews, mill.limits.yearly_budget) == ({"Mech": (4, 2), "Elec": 2}, {2027: 400000})
    motor, gearbox, pump, standby = mill.elements
    assert (motor.required, standby.required, gearbox.after, gearbox.hazard.scale) == (
        (2,),
        (1, 2),
        ("MO-1",),
        900 * 24,
    )
    assert (pump.component, pump.branch, pump.calendar_life_limit) == ("Pumps", "PU-1", 3 * 8766)
    assert [(group.name, group.setup_cost) for group in mill.groups] == [("Crane", 9000)]
    assert [(each.name, each.stock, each.lead_time) for each in mill.spares] == [("MTR", 0, 26 * 168), ("PMP", 0, 168)]
    (doubt,) = mill.warnings
    assert '"In stock": differs' in doubt
    assert all("PU-1" in point.plan[0] for point in overhaul.solve(mill).points)  # it is due before the autumn


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("Equipment", 4, 3, "two", 'sheet "Equipment", row 5, column "Men" (cell D5): "two" is not a number'),
        ("Equipment", 4, 4, -1, "(cell E5): -1 must be at least 0"),
        ("Equipment", 4, 15, "MO-2", '(cell P5): there is no element "MO-2"'),
        (
            "Equipment",
            3,
            20,
            date(2027, 10, 12),
            "(cell U4): there is no stop on 2027-10-12; the nearest is on 2027-10-11",
        ),
        ("Equipment", 3, 17, -1, "(cell R4): -1 must be at least 0"),
        (
            "Shutdowns",
            2,
            1,
            date(2027, 1, 30),
            'sheet "Shutdowns", row 3, column "Start" (cell B3): 2027-01-30 is not after',
        ),
        ("Shutdowns", 2, 3, "", "(cell D3): is blank"),
        ("Shutdowns", 2, 3, 2.5, "(cell D3): 2.5 is not a number of people"),
        ("Shutdowns", 1, 2, -1, "(cell C2): -24 must be zero or more"),
        ("Budget", 1, 1, -5, 'sheet "Budget", row 2, column "Budget" (cell B2): -5 must be zero or more'),
        ("Settings", 2, 1, "much", "(cell B3): 'much' is not a number"),
        ("Settings", 2, 0, "today", "(cell B3): is given twice"),
        ("Settings", 2, 0, "rates.planed_downtime", '(cell B3): is not known here; did you mean "planned_downtime"'),
    ],
)
def test_a_fault_names_its_sheet_and_its_cell(tmp_path, sheet, row, column, value, message):
    sheets = planners_sheets()
    sheets[sheet][row][column] = value
    with pytest.raises(overhaul.InputError, match=re.escape(message)):
        overhaul.load(write_sheets(tmp_path / "mill.xlsx", sheets))


def test_every_sheet_and_column_is_accounted_for(tmp_path):
    sheets = planners_sheets() | {"Services": [["element"], ["MO-1"]], "# notes": [["anything"]], "Blank": []}
    for row, cell in zip(sheets["Shutdowns"], ("Cranes", 1, 2), strict=True):
        row.append(cell)
    warnings = overhaul.load(write_sheets(tmp_path / "mill.xlsx", sheets)).warnings
    assert [each.partition(":")[0].partition("sheet ")[2] for each in warnings[:2]] == ['"Services"', '"Shutdowns"']
    assert len(warnings) == 3


def test_a_dash_is_no_standby_group_and_a_numbering_is_no_resource(tmp_path):
    sheets = planners_sheets()
    for number, row in enumerate(sheets["Equipment"][2:]):
        row[:] = [number or "No", *row[:19], "-" if number else "Standby group"]
    for number, row in enumerate(sheets["Shutdowns"]):
        row.append(number or "No")
    mill = overhaul.load(write_sheets(tmp_path / "mill.xlsx", sheets))
    assert (mill.resources, {each.component for each in mill.elements}) == (None, {None})


def test_a_setting_may_state_its_unit_and_an_unlikely_one_gets_a_warning(tmp_path):
    def loaded(*rows):
        settings = [["setting", "value", "unit"], ["today", date(2027, 1, 11)], ["currency", "EUR"], *rows]
        return overhaul.load(write_sheets(tmp_path / "mill.xlsx", planners_sheets() | {"Settings": settings}))

    mill = loaded(
        ["planned_downtime (EUR/day)", 2400],
        ["failure_downtime", "3 k€/h"],
        ["total_budget", 50, "k€"],
        ["discount_rate", "8 % per year"],
    )
    assert (mill.rates.planned_downtime, mill.rates.failure_downtime, mill.limits.total_budget) == (100, 3000, 50000)
    assert mill.discount_rate == pytest.approx(0.08 / 8766)
    assert "comes to 70,128% a year" in " ".join(loaded(["discount_rate", 0.08]).warnings)
    assert "comes to 0.0342 an hour" in " ".join(loaded(["time_unit", "years"], ["planned_downtime", 300]).warnings)
    for row, message in (
        (["total_budget", "30.000"], "may mark thousands"),
        (["total_budget", 5, "USD"], "cannot be converted"),
    ):
        with pytest.raises(overhaul.InputError, match=rf"cell B4\).*{message}"):
            loaded(row)


def test_a_sheet_that_is_not_read_is_named_beside_the_faults(tmp_path):
    sheets = planners_sheets()
    sheets["Dates"] = sheets.pop("Shutdowns")
    with pytest.raises(overhaul.InputError, match='sheet "Dates": is not read'):
        overhaul.load(write_sheets(tmp_path / "mill.xlsx", sheets))


def same_numbers(node):
    """To the digits that a workbook keeps."""
    if isinstance(node, dict):
        return {key: same_numbers(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return list(map(same_numbers, node))
    return float(f"{node:.13g}") if isinstance(node, float) else node


@pytest.mark.parametrize("name", [path.stem for path in sorted(BUNDLED.glob("*.toml"))])
def test_every_bundled_instance_is_the_same_there_and_back(tmp_path, name):
    """The same keys have the same front; and a hazard that was fitted still is."""
    (book,) = overhaul.convert(name, tmp_path / "there.xlsx")
    back = overhaul.convert(book, tmp_path / "back.toml")[0]
    first, *others = map(overhaul.load, (name, book, back))
    for other in others:
        assert same_numbers(other.model_dump()) == same_numbers(first.model_dump())
        assert (len(other.fitted), len(other.warnings)) == (len(first.fitted), len(first.warnings))


def test_a_converted_workbook_explains_itself_and_every_command_takes_it(cli, tmp_path):
    book = tmp_path / "plant.xlsx"
    assert cli("convert", "plant", book).status == cli("convert", "plant", book).status == 0
    sheets = read_sheets(book)
    assert list(sheets)[:3] == ["settings", "stops", "elements"]
    assert sheets["stops"][:2] == [["date", "stop_duration", "mechanical", "electrical"], [date(2027, 3, 15), 10, 4, 2]]
    with zipfile.ZipFile(book) as parts:
        assert b"The people that the job needs together" in b"".join(map(parts.read, parts.namelist()))
        assert b'"mechanical,electrical"' in parts.read("xl/worksheets/sheet3.xml")
    (book,) = overhaul.convert("certa", tmp_path / "certa.xlsx")
    solved = cli("solve", book, "--points", 2, "--json")
    assert solved.json["points"] == cli("solve", "certa", "--points", 2, "--json").json["points"]
    (result := tmp_path / "result.json").write_text(solved.out)
    plan = "--plan", result, "--point", 1
    for arguments in (
        ("report", result, book),
        ("evaluate", book, *plan, "--no-compare"),
        ("simulate", book, *plan, "--runs", 50, "--no-uncertainty"),
        ("export", book, tmp_path / "model.lp"),
        ("sweep", book, "--set", "limits.stop_duration=5", "--points", 2),
        ("compare", book, "--solvers", "highs", "--points", 2),
    ):
        assert cli(*arguments).status == 0, arguments
    write_sheets(book, sheets)
    assert "exists and differs" in cli("convert", "plant", book).err


def test_users_text_stays_text_both_ways(tmp_path):
    names = ["=1+1", "007", "@x", "<r>a & b</r>", "1.10", "2027-04-12"]
    amounts = {
        "age": 1,
        "replace_time": 1,
        "repair_time": 1,
        "replace_cost": 1,
        "repair_cost": 1,
        "scale": 9,
        "shape": 2,
    }
    data = {
        "format": 3,
        "kind": "replacement",
        "name": "=HYPERLINK(1)",
        "currency": "true",
        "stops": {"count": 2, "interval": 5},
        "elements": [{"name": name, **amounts} for name in names],
    }
    (book,) = overhaul.convert(data, tmp_path / "own.xlsx")
    back = overhaul.convert(book, tmp_path / "back.toml")
    assert [path.name for path in back] == ["back.toml", "back-elements.xlsx"]
    for path in (book, back[1]):
        with zipfile.ZipFile(path) as parts:
            assert not any(b"<f>" in parts.read(name) for name in parts.namelist())
    assert overhaul.load(back[0]).model_dump() == overhaul.load(data).model_dump()


def test_a_saved_fit_cannot_go_along_and_that_is_said(cli, tmp_path):
    (tmp_path / "fit.json").write_text(cli("fit", "cooler-log", "--model", "weibull-par", "--json").out)
    text = (BUNDLED / "coolers.toml").read_text()
    (source := tmp_path / "own.toml").write_text(re.sub(r"\nfit = .*", '\nfit = "fit.json"', text))
    assert "could not go along" in cli("convert", source, tmp_path / "own.xlsx").err
    assert overhaul.load(tmp_path / "own.xlsx").elements[0].hazard.shape == pytest.approx(2.91, abs=0.01)

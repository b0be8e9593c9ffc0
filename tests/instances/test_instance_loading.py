import json
import subprocess
import sys

import pandas as pd
import pytest

from overhaul import InputError
from overhaul.core.units import canonical_unit, conversion
from overhaul.estimation.fitting.options import FitOptions
from overhaul.estimation.fitting.selection import fit_records
from overhaul.estimation.hazards import Exponential, Piecewise, Weibull
from overhaul.instances.examples import list_examples
from overhaul.instances.loading import load
from overhaul.instances.options import TableOptions
from overhaul.instances.plans import read_plan
from overhaul.instances.records.reader import read_records
from overhaul.models.kinds import point_of

PLANT = """\
format = 1
kind = "replacement"
name = "Kühlwerk"
elements = "elements.csv"
[stops]
count = 3
interval = 800
[rates]
planned_downtime = 10
failure_downtime = 500
replacement_crew = 1
repair_crew = 2
"""
HEADER = "name,component,branch,age,replace_time,repair_time,replace_cost,repair_cost"
ELEMENTS = f"{HEADER},scale,shape\n007,A,1,100,9,1.5,7,1,1000,2\np.2,B,1,0,9,1.5,7,1,2000,3\n"


@pytest.fixture
def plant(tmp_path):
    def write(toml=PLANT, elements=ELEMENTS):
        (tmp_path / "plant.toml").write_bytes(toml.encode() if isinstance(toml, str) else toml)
        (tmp_path / "elements.csv").write_text(elements, encoding="utf-8")
        return tmp_path / "plant.toml"

    return write


def faults(*arguments, **keywords):
    with pytest.raises(InputError) as caught:
        load(*arguments, **keywords)
    return list(caught.value.faults)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_toml_as_windows_saves_it(plant, encoding):
    instance = load(plant(PLANT.replace("\n", "\r\n").replace('"elements', '".\\\\elements').encode(encoding)))
    assert instance.name == "Kühlwerk"
    assert [(element.name, element.hazard.scale) for element in instance.elements] == [("007", 1000), ("p.2", 2000)]
    assert "elements.csv: read 2 rows" in instance.notes


def test_other_hazards_and_lists_in_cells(plant):
    text = (
        f"{HEADER},Family,scale,shape,rate,times,rates,required,life limit\n"
        "a,A,1,0,1,1,1,1,,10,2,,,,1 3,n/a\n"
        "b,A,1,0,1,1,1,1,Exponential,,,0.5,,,1;2,9000\n"
        'c,A,1,0,1,1,1,1,piecewise,,,,0 10,"0.1, 0.2",,\n'
    )
    elements = load(plant(elements=text)).elements
    assert [element.hazard for element in elements] == [
        Weibull(scale=10, shape=2),
        Exponential(rate=0.5),
        Piecewise(times=(0, 10), rates=(0.1, 0.2)),
    ]
    assert [(element.required, element.life_limit) for element in elements] == [
        ((1, 3), None),
        ((1, 2), 9000),
        ((), None),
    ]


def test_a_full_row_is_data_whatever_its_name(plant):
    text = ELEMENTS.replace("shape", "shape,life_limit").replace("007", "# 1").replace("p.2", "Total")
    assert [element.name for element in load(plant(elements=text)).elements] == ["# 1", "Total"]


def test_a_mapping_takes_frames_and_flat_entries_and_is_left_alone(plant):
    from_file = load(plant())
    frame = pd.read_csv(plant().with_name("elements.csv"), dtype={"name": str})
    data = from_file.model_dump(include={"kind", "name", "stops", "rates"})
    entries = frame.to_dict("records")
    assert (
        load(data | {"elements": frame}).elements == load(data | {"elements": entries}).elements == from_file.elements
    )
    assert entries == frame.to_dict("records")


def test_a_table_has_options_of_its_own(plant):
    ambiguous = ELEMENTS.replace(",", ";").replace("1.5", "1,500")
    assert '`decimal="point"`' in faults(plant(elements=ambiguous))[0]
    assert load(plant(elements=ambiguous), TableOptions(decimal="point")).elements[0].repair_time == 1500
    toml = PLANT.replace('"elements.csv"', '{ table = "elements.csv", decimal = "comma" }')
    assert load(plant(toml, ambiguous)).elements[0].repair_time == 1.5
    assert faults(plant(toml.replace("decimal", "decimel"))) == [
        'plant.toml, key "elements.decimel": is not known here; did you mean "decimal"?'
    ]


def test_every_fault_comes_at_once_and_once(plant):
    toml = PLANT.replace("repair_crew", "repair_crow").replace("count = 3", "count = 2.5")
    text = f"{HEADER},scale,shape\na,A,1,-5,9,1,7,1,1000,1.38x\na,B,1,0,9,1,7,1,,3\n".replace("branch", "twig")
    assert sorted(faults(plant(toml, text))) == [
        'elements.csv, row 2, column "age": -5 must be at least 0',
        'elements.csv, row 2, column "shape": "1.38x" is not a number',
        'elements.csv, row 3, column "name": "a" is a duplicate of the name in row 2; give each its own',
        'elements.csv, row 3, column "scale": is blank',
        'elements.csv: the column "branch" is missing; '
        'the headings are "name", "component", "twig", "age", '
        '"replace_time", "repair_time", "replace_cost", "repair_cost", "scale", "shape". Name it with '
        'elements = { table = ..., column = { branch = "HEADER" } }. With format = 2 it may be left out',
        'plant.toml, key "rates.repair_crow": is not known here; did you mean "repair_crew"?',
        'plant.toml, key "stops.count": 2.5 is not a whole number',
    ]


@pytest.mark.parametrize(
    ("toml", "elements", "message"),
    [
        (PLANT.replace("format = 1", "format = 4"), ELEMENTS, "reads formats 1 to 3"),
        (PLANT.replace('"replacement"', '"replace"'), ELEMENTS, 'did you mean "replacement"'),
        (PLANT.replace('kind = "replacement"', ""), ELEMENTS, 'key "kind": is missing'),
        (PLANT.replace("800", "800,5"), ELEMENTS, "line 7"),
        (PLANT.replace("elements.csv", "C:\\plant\\x.csv"), ELEMENTS, "write a path with /"),
        (PLANT.replace("elements.csv", "element.csv"), ELEMENTS, 'no such file; did you mean "elements.csv"'),
        (PLANT.replace("800", "[800, -1, 800]"), ELEMENTS, 'key "stops.interval"'),
        (PLANT + "x = " + "[" * 40 + "]" * 40, ELEMENTS, "nested more than"),
        (PLANT + "x = " + "[" * 5000 + "]" * 5000, ELEMENTS, "nested more than"),
        (PLANT, ELEMENTS.replace("p.2", "007"), "duplicate"),
        (PLANT, ELEMENTS.replace("shape", "form"), 'the column "shape" is missing'),
        (PLANT, ELEMENTS.replace("scale,shape", "eta,beta"), "has no hazard; give scale and shape"),
        (PLANT, ELEMENTS.replace("shape", "shape,power").replace(",2\n", ",2,55\n"), "not a parameter of this row's"),
        (PLANT, ELEMENTS.replace("shape", "shape,family").replace(",2\n", ",2,weibul\n"), 'did you mean "weibull"'),
        (PLANT, f"{HEADER},scale,shape\n", "no rows"),
    ],
    ids=range(15),
)
def test_one_fault_gives_one_message(plant, toml, elements, message):
    [fault] = faults(plant(toml, elements))
    assert message in fault


def test_an_inline_entry_is_named():
    data = load("valve").model_dump(exclude_none=True)
    data["components"][1]["hazard"] = {"scale": 1, "shap": 2}
    assert faults(data) == [
        'the instance, components entry 2 ("valve"), key "hazard.shap": is not known here; did you mean "shape"?'
    ]


def test_overrides_reach_into_tables(plant):
    changes = {"stops.interval": 5, "elements.*.age": 7, "elements.p.2.shape": 4, "elements.0.hazard.scale": 9}
    instance = load(plant(), overrides=changes | {"limits.stop_budget": 1e6, "discount_rate": 0.5})
    assert (instance.stops.interval, instance.limits.stop_budget, instance.discount_rate) == (5, 1e6, 0.5)
    assert [(element.age, element.hazard) for element in instance.elements] == [
        (7, Weibull(scale=9, shape=2)),
        (7, Weibull(scale=2000, shape=4)),
    ]
    assert faults(plant(), overrides={"stop.count": 1, "elements.p.3.age": 1, "elements.*.age": -1}) == [
        '`overrides` elements.p.3.age: there is no entry "p"; choose from 007, p.2',
        "`overrides` elements.*.age: -1 must be at least 0",
        '`overrides` stop.count: is not known here; did you mean "stops"?',
    ]


def test_a_row_names_a_fitted_component(plant, tmp_path):
    fit = fit_records(read_records("cooler-log"), FitOptions(models=["weibull-par"]))
    (tmp_path / "result.json").write_text(json.dumps(fit.to_dict()))
    path = plant('fit = "result.json"\n' + PLANT, f"{HEADER},fit_component\na,A,1,0,1,1,1,1,cooler\n")
    instance = load(path)
    assert instance.elements[0].hazard.scale == pytest.approx(141.128, rel=1e-4)
    assert [fitted.owner for fitted in instance.fitted] == ["a"]
    changed = load(path, overrides={"elements.a.shape": 2})
    assert (changed.elements[0].hazard.shape, changed.fitted) == (2, ())
    [fault] = faults(path, overrides={"fit": "none.json"})
    assert fault.startswith("elements.csv, row 2, hazard:") and "no such file" in fault


def test_plans_from_points_results_and_tables(plant, tmp_path):
    instance = load(plant(elements=ELEMENTS.replace("p.2", "=A1")))
    wanted, nothing = {"plan": [["007"], [], ["007", "=A1"]]}, {"plan": [[], [], []]}
    result = json.dumps({"format": 1, "kind": "replacement", "points": [nothing, wanted]})

    def read(name, text, point=None):
        (tmp_path / name).write_text(text, encoding="utf-8-sig")
        return {
            "plan": point_of(instance, read_plan(instance, tmp_path / name, point).plan).model_dump(mode="json")["plan"]
        }

    assert read("point.txt", json.dumps(wanted)) == read("result.json", result, 2) == wanted
    assert read("plan.csv", "Stop;Element;cost\n3;'=A1;5\n1;007;1\n3;007;1\n") == wanted
    assert read("plan.csv", "stop,element\n") == nothing
    for name, text, point, message in [
        ("result.json", result, None, "holds 2 points; give `point`, from 1 to 2"),
        ("result.json", result, 0, "from 1 to 2"),
        ("result.json", result.replace("replacement", "cycle"), 1, 'of the kind "cycle"'),
        ("result.json", result[:-3], 1, "result.json, line 1, column .*: is not JSON"),
        ("result.json", "[" * 100_000, 1, "nested more than"),
        ("plan.csv", "stop,element\n1,008\n", None, "plan.csv, row 2"),
        ("plan.csv", "stop,element\n", 1, "a table holds one plan"),
    ]:
        with pytest.raises(InputError, match=message):
            read(name, text, point)


def test_examples_are_listed_and_copied_but_never_over_an_edit(cli, tmp_path):
    kinds = {example["name"]: example["kind"] for example in cli("examples", "--json").json["examples"]}
    assert (kinds["certa"], kinds["cooler-log"]) == ("replacement", "data")
    assert "certa" in cli("examples").out
    for _ in range(2):
        files = cli("examples", "certa", tmp_path / "new", "--json").json["files"]
    assert load(files[0]) == load("certa")
    (tmp_path / "new/certa.toml").write_text("edited")
    assert cli("examples", "certa", tmp_path / "new").status == 2
    assert (tmp_path / "new/certa.toml").read_text() == "edited"
    assert 'did you mean "certa"' in cli("examples", "cetra").err
    assert 'did you mean "certa"' in faults("cetra")[0]


def test_every_example_describes_itself():
    assert all(example.description for example in list_examples())


def test_the_flags_load_nothing_heavy():
    code = "import sys, overhaul.cli.app; print({'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


def test_units_of_time():
    assert [canonical_unit(text) for text in ("H", "Day", " yrs.", "km")] == ["hours", "days", "years", None]
    pairs = [("days", "h"), ("year", "days"), ("Cycle", "cycles"), ("km", "hours")]
    assert [conversion(*pair) for pair in pairs] == [24, 365.25, 1, None]

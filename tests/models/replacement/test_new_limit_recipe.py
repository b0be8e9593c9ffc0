"""The recipe for a new limit in docs/extending.md, followed on a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from replacement_oracle import brute_force, element, same_front, system

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[3]
ELEMENTS = [element(name, age=300 * number, replace_time=2 + number) for number, name in enumerate("abc")]
PLANT = system(ELEMENTS, stops=2)
USE = """
import json, sys
import overhaul

plant = overhaul.load(json.loads(sys.argv[1]), {"limits.most_jobs": [1, 2]})
found = {"package": overhaul.__file__, "fronts": {}}
for solver, options in (("highs", {}), ("search", {}), ("scip", {}), ("nsga2", {"generations": 5})):
    result = overhaul.solve(plant, solver, solver_options=options)
    found["fronts"][solver] = [(point.cost, point.downtime) for point in result.points]
try:
    overhaul.solve(plant, "dp")
except overhaul.InputError as error:
    found["dp"] = str(error)
found["violations"] = overhaul.evaluate(plant, [["a", "b"], []]).violations
tables = {table.name: table.frame for table in overhaul.evaluate(plant, [["c"], ["a", "b"]])._report().tables}
found["deferred"] = tables["plan"]["breaks_if_deferred"][0]
found["left out"] = list(tables["left-out"]["kept_out_by"])
found["constraint"] = str(overhaul.build_model(plant).most_jobs[2].expr)
due = overhaul.load(plant, {"elements.a.required": [1], "elements.b.required": [1]})
found["conflict"] = " ".join(overhaul.solve(due).notes)
print(json.dumps(found))
"""


def test_one_file_and_one_line_add_a_limit(tmp_path):
    package = tmp_path / "overhaul"
    # The compiled kernels are copied too, with their sources' dates, so that they need not be compiled again.
    shutil.copytree(ROOT, package, ignore=shutil.ignore_patterns(".*", "tests", "docs", "benchmarks", "build"))
    recipe = (ROOT / "docs/extending.md").read_text("utf-8").partition("## Adding a limit")[2]
    function, line = re.findall(r"^```(?:py\n|diff\n\+)(.*?)^```", recipe, re.M | re.S)[:2]
    with (package / "models/replacement/description/limits.py").open("a") as limits:
        limits.write("\n\n" + function)
    with (package / "models/replacement/data.py").open("a") as data:
        data.write(line)

    command = [sys.executable, "-c", USE, json.dumps(PLANT | {"format": 3, "after_end": "retired"})]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)

    expected = brute_force(PLANT, lambda plan: (np.sum(plan, axis=0) <= [1, 2]).all())
    assert found["package"].startswith(str(package)) and not same_front(expected, brute_force(PLANT))
    assert {
        solver: same_front(np.array(front), expected, 1e-6) for solver, front in found["fronts"].items()
    } == dict.fromkeys(("highs", "search", "scip", "nsga2"), True)
    assert "dp cannot take most_jobs" in found["dp"]
    assert found["violations"] == ["stop 1 has 2 jobs (limit 1)"]
    assert (found["deferred"], found["left out"]) == ("most_jobs", ["most_jobs"] * 3)
    assert found["constraint"] == "replace[a,2] + replace[b,2] + replace[c,2]  <=  2.0"
    assert "do not fit into most_jobs 1 at stop 1" in found["conflict"]

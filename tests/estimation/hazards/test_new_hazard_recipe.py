"""The recipe of docs/guides/new-hazard.md, followed on a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[3]
LAW = stats.fisk(4, scale=900)
USE = """
import json
import overhaul
from every_kind import solve_every_kind
fit = overhaul.fit("lives.csv", "log_logistic", bootstrap=9, folds=2)
with open("fit.json", "w") as file:
    json.dump(fit.to_dict(), file)
print(json.dumps({"columns": list(fit.to_frame()), "points": solve_every_kind({"fit": "fit.json"})}))
"""


def test_one_file_and_one_line_add_a_family(tmp_path):
    package = tmp_path / "overhaul"
    shutil.copytree(ROOT, package, ignore=shutil.ignore_patterns(".*", "tests", "docs", "benchmarks", "build"))
    source, line = re.findall(
        r"^```(?:py\n|diff\n\+)(.*?)^```", (ROOT / "docs/guides/new-hazard.md").read_text("utf-8"), re.M | re.S
    )
    (package / "estimation/hazards/log_logistic.py").write_text(source)
    table = package / "estimation/families.py"
    table.write_text(table.read_text().replace("\n)\n", f"\n{line})\n"))
    lives = LAW.ppf([(rank + 0.5) / 300 for rank in range(300)])
    (tmp_path / "lives.csv").write_text("\n".join(["time", *map(str, lives)]))

    paths = os.pathsep.join([str(tmp_path), str(ROOT / "tests/support")])
    environment = os.environ | {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr

    found = json.loads((tmp_path / "fit.json").read_text())["components"][0]["candidates"][0]
    shape, _, scale = stats.fisk.fit(lives, 4, scale=900, floc=0)
    assert found["parameters"] == approx({"scale": scale, "shape": shape}, rel=1e-4)
    assert (scale, shape) == approx((900, 4), rel=0.01)
    answer = json.loads(run.stdout)
    assert "shape_low" in answer["columns"]
    assert answer["points"]["cycle"]["cost"] == 0  # the hazard dies away, so in the long run doing nothing is free
    assert all(answer["points"][kind]["cost"] > 0 for kind in ("sequential", "intervals", "replacement"))
    law = stats.fisk(shape, scale=scale)
    best = min(count - 1 - 10 * count * law.logsf(3000 / count) for count in range(1, 40))
    assert answer["points"]["horizon"]["cost"] == approx(best, rel=1e-3)

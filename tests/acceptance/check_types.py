"""mypy accepts the docs' Python, knows the types of results, and rejects misspelt keywords.

`make lint` runs this from a folder in which the checkout is named overhaul, and mypy's cache is warm.
"""

import re
import sys
import tempfile
from pathlib import Path

from mypy import api

ROOT = Path(__file__).resolve().parents[2]
PYTHON = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
# An ignore that is not needed is an error, so each of these lines must be rejected.
KNOWN = """
from typing import assert_type

import overhaul

assert_type(overhaul.solve("certa").points[0].cost, float)
plant = overhaul.load("certa", kind=overhaul.Replacement)
assert_type(overhaul.solve(plant), overhaul.Result[overhaul.ReplacementPoint])
assert_type(overhaul.evaluate(plant, "plan.csv").point.downtime, float)
overhaul.solve(plant).points[0].reliability  # type: ignore[attr-defined]
overhaul.solve("certa", time_limt=3)  # type: ignore[call-overload]
overhaul.solve("certa", time_limit="3")  # type: ignore[call-overload]
overhaul.compare("certa", "dp", time_limt=3)  # type: ignore[call-arg]
overhaul.fit("cooler-log", time_unt="h")  # type: ignore[call-arg]
overhaul.sovle  # type: ignore[attr-defined]
"""

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "known.py").write_text(KNOWN, encoding="utf-8")
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        if examples := PYTHON.findall(page.read_text(encoding="utf-8")):
            text = "# mypy: allow-untyped-defs, allow-untyped-globals\n" + "\n".join(examples)
            Path(folder, f"page_{page.stem.replace('-', '_')}.py").write_text(text, encoding="utf-8")
    report, errors, status = api.run(["--config-file", str(ROOT / "pyproject.toml"), folder])
print(report + errors, end="")
sys.exit(status)

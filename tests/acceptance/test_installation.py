import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from overhaul.cli.app import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
HEAVY = {"numba", "pandas", "numpy", "pyomo", "highspy", "cyipopt", "casadi", "pymoo", "scipy", "altair"}


def run(*command, **where):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **where)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["solve", "--help"], ["fit", "--help"]])
def test_help_loads_nothing_heavy(arguments):
    imports = run(sys.executable, "-X", "importtime", "-m", "overhaul", *arguments).stderr.splitlines()
    assert not HEAVY & {line.rpartition("|")[2].strip().partition(".")[0] for line in imports}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    assert "--json" in cli(command, "--help").out


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_is_whole_and_solves_in_an_empty_folder(source, tmp_path):
    copy, site, empty = tmp_path / "any-name", tmp_path / "site", tmp_path / "empty"
    left_out = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "tests", "benchmarks", "docs")
    shutil.copytree(ROOT, copy, ignore=left_out)
    wanted = {path.relative_to(copy) for folder in copy.glob("*/__init__.py") for path in folder.parent.rglob("*")}
    pip, offline = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if source == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, copy)
        (package,) = tmp_path.glob("*.whl")
    elif shutil.which("git"):
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "all"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=copy)
        package = f"git+{copy.as_uri()}"
    else:
        pytest.skip("git is not installed")
    run(*pip, "install", *offline, "--no-compile", "--target", site, package)
    assert {path for path in wanted if not (site / "overhaul" / path).exists()} == set()
    empty.mkdir()
    where = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in run(sys.executable, "-c", "import overhaul; print(overhaul.__file__)", **where).stdout
    result = run(sys.executable, site / "bin" / "overhaul", "solve", "certa", "--json", **where)
    assert len(json.loads(result.stdout)["points"]) == 9

"""Whole commands: how long they take to start, and what the first large solve spends on compiling.

Run: python benchmarks/startup.py [FOLDER]. FOLDER holds another release as `overhaul`, to measure beside this one.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import print_table, timed

SYSTEMS = Path(__file__).resolve().parent / "systems"
ROUNDS = 7
BASELINE = ("-c", "import pyomo.environ, highspy")
COMMANDS = ("solve certa", "solve certa --out results", "solve bearing")
LARGE = ("certa-12.toml", "chalmers-125.toml", "crew-30x6.toml --time-limit 1", "fitters-30x6.toml --time-limit 5")
BY_TIMETABLE = "gangs-5x2.toml --solver search --time-limit 1"
"""Release 0.2 has no timetables."""


def seconds(arguments: tuple[str, ...], folder: Path | str, **variables: str) -> float:
    command = [sys.executable, *arguments]
    run = partial(subprocess.run, command, cwd=folder, env=os.environ | variables, capture_output=True, check=True)
    return timed(run)[1]


def short_commands(releases: dict[str, str]) -> None:
    """They take turns, so that a slow spell of the machine hits all alike."""
    cases = {("", "the imports alone"): (BASELINE, "")}
    for release, path in releases.items():
        cases |= {(release, each): (("-m", "overhaul", *each.split()), path) for each in COMMANDS}
    times: dict[tuple[str, str], list[float]] = {case: [] for case in cases}
    for _ in range(ROUNDS):
        for case, (arguments, path) in cases.items():
            with tempfile.TemporaryDirectory() as folder:
                times[case].append(seconds(arguments, folder, PYTHONPATH=path))
    medians = [statistics.median(each) for each in times.values()]
    rows = [[*case, median, median / medians[0]] for case, median in zip(cases, medians, strict=True)]
    print_table("Short commands", ["release", "command", "seconds", "times the imports"], rows)


def first_runs(releases: dict[str, str]) -> None:
    """Compiling is what a run with an empty cache takes beyond the run after it."""
    cases = [(command, release) for command in LARGE for release in releases] + [(BY_TIMETABLE, "this")]
    times: dict[tuple[str, str], list[tuple[float, ...]]] = {case: [] for case in cases}
    for _ in range(ROUNDS):
        for command, release in cases:
            with tempfile.TemporaryDirectory() as cache:
                arguments = ("-m", "overhaul", "solve", *command.split())
                run = partial(seconds, arguments, SYSTEMS, PYTHONPATH=releases[release], NUMBA_CACHE_DIR=cache)
                first = run()
                second = run()
            times[command, release].append((first, second, first - second))
    rows = []
    for case, rounds in times.items():
        first_times, second_times, compiling = zip(*rounds, strict=True)
        medians = map(statistics.median, (first_times, second_times, compiling))
        rows.append([*case, *medians, min(compiling), max(compiling)])
    headings = ["system", "release", "first run, s", "second run, s", "compiling, s", "least", "most"]
    print_table("The first run", headings, rows)


if __name__ == "__main__":
    releases = {"this": ""} | ({"other": str(Path(sys.argv[1]).resolve())} if sys.argv[1:] else {})
    short_commands(releases)
    first_runs(releases)

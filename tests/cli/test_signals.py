"""SIGTERM does what Ctrl-C does, and neither costs a result that is in hand."""

import json
import os
import signal
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from overhaul.core import atomic
from overhaul.solvers import dispatch
from overhaul.solvers.backends import bonmin, scip

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
SYSTEMS = Path(__file__).resolve().parents[2] / "benchmarks" / "systems"


@pytest.fixture(autouse=True)
def as_in_a_terminal():
    """But a SIGTERM that the command does not catch fails the test, and does not end the run."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    terminated = signal.signal(signal.SIGTERM, lambda *_: pytest.fail("SIGTERM would have ended the process"))
    yield
    signal.signal(signal.SIGINT, before)
    signal.signal(signal.SIGTERM, terminated)


def after_a_signal(function, number, times=1):
    """The function, whose first call the signal comes before."""
    left = [times]

    def signalled(*arguments, **settings):
        while left[0]:
            left[0] -= 1
            os.kill(os.getpid(), number)
            threading.Event().wait(0.05)
        return function(*arguments, **settings)

    return signalled


@pytest.mark.parametrize(("number", "times"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
@pytest.mark.parametrize(("module", "step"), [(dispatch, "_findings"), (os, "fsync"), (os, "replace")])
def test_a_signal_after_the_solve_leaves_the_whole_result(cli, tmp_path, monkeypatch, module, step, number, times):
    monkeypatch.setattr(module, step, after_a_signal(getattr(module, step), number, times))
    run = cli("solve", "analyser", "--out", tmp_path)
    assert (run.status, json.loads((tmp_path / "result.json").read_text())["status"]) == (0, "optimal")
    assert (list(tmp_path.glob(".writing-*")), (tmp_path / "report.html").exists()) == ([], True)
    assert bool(list(tmp_path.glob("*.png"))) == (step != "_findings")  # it hurries


def test_a_second_ctrl_c_does_end_the_command(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", after_a_signal(os.fsync, signal.SIGINT, times=2))
    assert (cli("solve", "analyser", "--out", tmp_path).status, list(tmp_path.iterdir())) == (130, [])


def test_sigterm_before_there_is_a_result_gives_its_usual_status(cli, monkeypatch):
    from overhaul.instances import loading

    monkeypatch.setattr(loading, "load", after_a_signal(loading.load, signal.SIGTERM))
    run = cli("solve", "analyser")
    assert (run.status, "Traceback" in run.err) == (143, False)


def test_a_background_job_ignores_ctrl_c(cli, monkeypatch):
    from overhaul.instances import loading

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    monkeypatch.setattr(loading, "load", after_a_signal(loading.load, signal.SIGINT))
    assert cli("solve", "analyser", "--json").json["status"] == "optimal"


@pytest.mark.parametrize("backend", [scip, bonmin])
def test_sigterm_stops_a_compiled_solver(cli, monkeypatch, backend):
    """Its first solve would take the whole limit."""
    muted = backend.muted

    @contextmanager
    def terminated_soon(**settings):
        with muted(**settings):
            timer = threading.Timer(1.0, os.kill, (os.getpid(), signal.SIGTERM))
            timer.start()
            yield
            timer.cancel()

    monkeypatch.setattr(backend, "muted", terminated_soon)
    name = backend.__name__.rpartition(".")[2]
    result = cli("solve", SYSTEMS / "crew-30x6.toml", "--solver", name, "--time-limit", 60, "--json").json
    assert ("Interrupted" in " ".join(result["notes"]), result["seconds"] < 50) == (True, True)


def test_what_a_killed_writer_left_is_removed_unless_another_is_at_work(tmp_path):
    left, own = tmp_path / ".writing-0123456789abcdef", tmp_path / ".writing-notes"
    left.touch()
    own.touch()
    atomic.write_files(tmp_path, {"a.txt": "a"})
    assert (left.exists(), own.exists()) == (False, True)
    with atomic._writing_in(tmp_path):
        left.touch()
        atomic.write_files(tmp_path, {"b.txt": "b"})
        assert left.exists()


def test_a_fleet_that_is_stopped_before_its_first_item_leaves_the_earlier_result(cli, tmp_path, monkeypatch):
    from overhaul.experiments.fleet import planning

    (tmp_path / "costs.csv").write_text("pm_cost,failure_cost,horizon\n300,3000,87600\n")
    (tmp_path / "result.json").write_text("earlier")
    monkeypatch.setattr(planning, "_planned", after_a_signal(planning._planned, signal.SIGTERM))
    run = cli("fleet", "valve-log", "--costs", tmp_path / "costs.csv", "--out", tmp_path)
    assert ((tmp_path / "result.json").read_text(), "left as they were" in run.err) == ("earlier", True)

"""What `--out` does to a folder that holds something already."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from overhaul.reports.render import pictures


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "draw", lambda *_: lambda: ("<svg/>", b"png"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_failed_run_leaves_earlier_results_whole(cli, tmp_path, monkeypatch):
    cli("solve", "analyser", "--out", tmp_path)
    before = contents(tmp_path)
    assert cli("solve", "certa", "--max-downtime", 1, "--out", tmp_path).status == 3
    assert cli("solve", "absent.toml", "--out", tmp_path).status == 2
    written = iter(range(3))

    def full_disk(_):
        if next(written, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    run = cli("solve", "certa", "--out", tmp_path)
    assert (run.status, "No space left" in run.err, "16,287.55" in run.out) == (2, True, True)
    assert contents(tmp_path) == before


def test_a_saved_fit_and_a_solution_survive_another_sort_of_result(cli, tmp_path):
    cli("fit", "cooler-log", "--model", "weibull-par", "--out", tmp_path)
    fit = (tmp_path / "result.json").read_bytes()
    assert "fit.json" in cli("solve", "analyser", "--out", tmp_path).err
    solution = (tmp_path / "result.json").read_bytes()
    assert cli("evaluate", "analyser", "--plan", tmp_path / "result.json", "--out", tmp_path).status == 0
    assert [(tmp_path / name).read_bytes() for name in ("fit.json", "solution.json")] == [fit, solution]


def test_out_is_checked_before_the_work(cli, tmp_path):
    (tmp_path / "file").touch()
    run = cli("solve", "certa", "--out", tmp_path / "file" / "below")
    assert (run.status, run.out, "not a folder" in run.err) == (2, "", True)


def test_a_users_own_table_is_not_overwritten_and_the_result_is_not_lost(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("mine")
    run = cli("solve", "analyser", "--out", tmp_path)
    assert (run.status, "plan.csv" in run.err, contents(tmp_path)) == (2, True, {"plan.csv": b"mine"})
    assert "result-2" in run.err and {"plan.csv", "result.json"} <= contents(tmp_path / "result-2").keys()


def test_edited_files_are_kept_under_other_names(cli, tmp_path):
    cli("solve", "analyser", "--out", tmp_path)
    assert "kept as" not in cli("solve", "pressure-switch", "--out", tmp_path).err
    for edit in (b"first", b"second"):
        for name in ("plan.csv", "result.xlsx"):
            (tmp_path / name).write_bytes(edit)
        run = cli("solve", "analyser", "--out", tmp_path)
    assert (run.status, "kept as plan.edited-2.csv" in run.err) == (0, True)
    assert {name: content for name, content in contents(tmp_path).items() if "edited" in name} == {
        "plan.edited.csv": b"first",
        "result.edited.xlsx": b"first",
        "plan.edited-2.csv": b"second",
        "result.edited-2.xlsx": b"second",
    }
    assert b"3650" in (tmp_path / "plan.csv").read_bytes()


def test_a_folder_of_release_0_1_keeps_the_tables_that_may_have_been_edited(cli, tmp_path):
    old = {".overhaul-files": "front.csv\nplan.csv", "plan.csv": "plan", "front.csv": "front", "report.html": "page"}
    for name, text in (old | {"result.xlsx": "book", "result.json": "{}"}).items():
        (tmp_path / name).write_text(text)
    assert cli("solve", "analyser", "--out", tmp_path).status == 0
    kept = {name: content for name, content in contents(tmp_path).items() if "edited" in name or name == "front.csv"}
    assert kept == {"plan.edited.csv": b"plan", "result.edited.xlsx": b"book", "front.csv": b"front"}


def test_a_commands_stale_files_go_and_no_others(cli, tmp_path):
    cli("solve", "certa", "--out", tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "front.svg").write_text("retouched")
    assert cli("simulate", "certa", "--plan", tmp_path / "plan.csv", "--runs", 10, "--out", tmp_path).status == 0
    assert {"plan.csv", "front.csv", "front.png"} <= contents(tmp_path).keys()
    cli("solve", "analyser", "--out", tmp_path)
    left = contents(tmp_path)
    assert not {"front.csv", "front.png"} & left.keys()
    assert (left["notes.txt"], left["front.svg"]) == (b"mine", b"retouched")
    assert {"spread.csv", "solution.json"} <= left.keys()


@pytest.mark.parametrize("locked", ["report.html", "result.xlsx", "result.json", ".overhaul-files"])
def test_a_file_that_cannot_be_replaced_leaves_the_folder_as_it_was(cli, tmp_path, monkeypatch, locked):
    cli("solve", "model-a", "--out", tmp_path)
    (tmp_path / "plan.csv").write_text("edited")
    before, replace = contents(tmp_path), os.replace

    def refusing(source, target):
        if Path(target) == tmp_path / locked:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    run = cli("solve", "analyser", "--out", tmp_path)
    assert (run.status, f"{locked}: cannot be replaced" in run.err, contents(tmp_path)) == (2, True, before)
    assert b"9764.73" in (tmp_path / "result-2" / "result.json").read_bytes()


def test_ctrl_c_while_files_are_put_in_place_undoes_it(cli, tmp_path, monkeypatch):
    cli("solve", "model-a", "--out", tmp_path)
    before, replace = contents(tmp_path), os.replace

    def interrupted(source, target):
        if Path(target).name == "result.json":
            raise KeyboardInterrupt
        replace(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    assert (cli("solve", "analyser", "--out", tmp_path).status != 0, contents(tmp_path)) == (True, before)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's /proc, /dev/full and group inheritance")
class TestOnLinux:
    def test_a_folder_that_cannot_be_written_is_found_before_solving(self, cli):
        run = cli("solve", "certa", "--out", "/proc/results")
        assert (run.status, run.out, "cannot be written" in run.err) == (2, "", True)

    @pytest.mark.parametrize("flags", [[], ["--json"]])
    def test_a_full_disk_behind_standard_output_is_one_line(self, flags):
        with Path("/dev/full").open("w") as full:
            command = [sys.executable, "-m", "overhaul", "solve", "analyser", *flags]
            done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, done.stderr) == (2, "The output: No space left on device\n")

    def test_files_are_made_in_the_folder_itself_with_its_permissions(self, cli, tmp_path, monkeypatch):
        sources, replace = set(), os.replace
        monkeypatch.setattr(
            os, "replace", lambda source, target: sources.add(Path(source).parent) or replace(source, target)
        )
        (tmp_path / "mine").touch()
        cli("solve", "analyser", "--out", tmp_path)
        assert (sources, len({stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()})) == ({tmp_path}, 1)

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import overhaul
from overhaul.experiments.batch.executors import Guard, open_executor


def wait_for(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def stored(folder):
    return {path.name: path.read_bytes() for path in folder.glob("runs/*.json")}


@pytest.mark.slow
def test_a_killed_batch_resumes_with_nothing_lost_or_done_twice(cli, tmp_path):
    cli("examples", "analyser", tmp_path)
    instance, out = tmp_path / "analyser.toml", tmp_path / "out"
    command = ["compare", str(instance), "--solvers", "auto", "--seeds", "5", "--out", str(out), "--json"]
    with subprocess.Popen([sys.executable, "-m", "overhaul", *command]) as process:
        wait_for(lambda: len(stored(out)) >= 2)
        process.kill()
    before = stored(out)
    assert 2 <= len(before) < 5
    result = cli(*command).json
    assert [run["seed"] for run in result["runs"]] == list(range(5))
    # A run holds its own time, so one that was done again would differ.
    assert (len(stored(out)), before.items() <= stored(out).items()) == (5, True)

    command[5] = "2"
    instance.write_text("# a comment changes nothing\n" + instance.read_text())
    assert cli(*command).json["notes"] == ["2 of 2 runs were stored already."]
    instance.write_text(instance.read_text().replace("2000", "2500"))
    assert (cli(*command).json["notes"], len(stored(out))) == ([], 7)


@contextmanager
def started(*arguments, folder):
    """In a folder of its own, so that it shares no files with the client."""
    folder.mkdir()
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_local_results_even_when_a_worker_is_lost(cli, tmp_path):
    from distributed import Client

    file = tmp_path / "scheduler.json"
    with started("scheduler", "--port", 0, "--scheduler-file", file, folder=tmp_path / "scheduler"):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = ("worker", address, "--nthreads", 1, "--no-nanny")
        with started(*worker, folder=tmp_path / "a") as first, started(*worker, folder=tmp_path / "b"):
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            with open_executor(scheduler=address, guard=Guard()) as executor:
                folders = executor.run(lambda: (time.sleep(0.2), __import__("os").getcwd())[1], [()] * 4)
                assert {folder[-1] for _, folder in folders} == {"a", "b"}

            (tmp_path / "costs.csv").write_text("pm_cost,failure_cost,horizon\n300,3000,87600\n")
            fleet = ("fleet", "valve-log", "--costs", tmp_path / "costs.csv", "--json")
            assert cli(*fleet, "--scheduler", address).json["items"] == cli(*fleet).json["items"]

            def lose_a_worker(message, share):
                if message.startswith("1 of"):
                    first.kill()

            grid = {"stops.interval": [500, 600, 700, 800, 900, 1000]}
            remote = overhaul.sweep("certa", grid, scheduler=address, progress=lose_a_worker).to_frame()
            assert first.poll() is not None
            scored = overhaul.compare(["certa"], ["highs"], scheduler=address).to_frame()
    assert remote.equals(overhaul.sweep("certa", grid).to_frame())
    assert scored[["status", "points"]].to_numpy().tolist() == [["optimal", 9]]

import os
import select
import subprocess
import sys
import time

import pytest

from overhaul import SolverError
from overhaul.experiments.batch import executors

PARENT = """
import ctypes, sys
from overhaul.experiments.batch.worker import Worker, packed

def hold_the_lock(path):
    with open(path, "w") as pipe:
        print("started", file=pipe, flush=True)
        ctypes.PyDLL(None).sleep(60)

Worker().call(packed(hold_the_lock, (sys.argv[1],)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker ends only once its solver lets Python run")
def test_a_worker_in_compiled_code_ends_with_its_parent(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with subprocess.Popen([sys.executable, "-c", PARENT, pipe]) as parent, pipe.open() as from_worker:
        assert from_worker.readline() == "started\n"
        time.sleep(0.2)
        parent.terminate()
        assert select.select([from_worker], [], [], 30)[0], "the worker still holds its end of the pipe"
        assert from_worker.read() == ""


def test_a_run_ends_with_a_message_when_every_dask_worker_has_left(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(executors, "_POLL_SECONDS", 0.05)
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, **local) as cluster,
        executors.open_executor(scheduler=cluster.scheduler_address) as executor,
    ):
        monkeypatch.setattr(executors, "_WORKER_SECONDS", 0.3)
        cluster.scale(0)
        while cluster.scheduler.workers:
            time.sleep(0.05)
        with pytest.raises(SolverError, match="Every Dask worker has left"):
            list(executor.run(abs, [(-1,)]))


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a named pipe")
def test_leaving_a_cluster_stops_the_runs_on_it(tmp_path):
    from distributed import LocalCluster

    os.mkfifo(pipe := tmp_path / "pipe")

    def hold_the_pipe():
        with pipe.open("w"):
            time.sleep(60)

    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        with executors.open_executor(scheduler=cluster.scheduler_address) as executor:
            next(executor.run(lambda task: task(), [(hold_the_pipe,), (int,)]))
            from_run = pipe.open()
        with from_run:
            assert select.select([from_run], [], [], 20)[0], "the run still holds its end of the pipe"

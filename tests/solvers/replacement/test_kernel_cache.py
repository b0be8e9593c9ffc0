"""A fault of Numba's cache costs a compilation and no more."""

import errno
import os
import runpy
import subprocess
import sys

import numba
import pytest
from numba.core import caching

pytestmark = pytest.mark.slow

SOURCE = """
from overhaul.solvers.replacement.kernels.decorators import kernel

@kernel
def next_one(x):
    return x + 1
"""


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process would see it, with its cache in the folder `cache`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "source.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "source.py"), run_name="__main__")["next_one"]


@pytest.mark.parametrize("kept_bytes", [0, 40])
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_afresh_and_replaced(new_kernel, tmp_path, ending, kept_bytes):
    new_kernel()(0)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept_bytes])
    assert new_kernel()(41) == 42
    again = new_kernel()
    assert (again(41), sum(again.stats.cache_hits.values())) == (42, 1)


def test_a_full_cache_folder_does_not_end_the_solve(new_kernel, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert [new_kernel()(41), new_kernel()(41)] == [42, 42]


def test_kernels_run_where_no_cache_can_be_written(new_kernel, monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    assert new_kernel()(41) == 42


def test_the_kernels_run_as_plain_python_for_debugging():
    script = (
        "import overhaul, warnings; warnings.simplefilter('error', RuntimeWarning)\n"
        "print(len(overhaul.solve('certa', 'dp').points))\n"
        "shared = overhaul.load('certa', {'limits.total_budget': 1e6})\n"
        "print(bool(overhaul.solve(shared, 'search', time_limit=0.5).points))\n"
    )
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", script], env=plain, capture_output=True, text=True)
    assert done.stdout.split() == ["9", "True"], done.stderr


def test_what_a_second_process_compiles_is_only_loaded_by_the_first(tmp_path):
    script = (
        "from overhaul.models.plant.sequencing import compile_kernels, kernels\n"
        "from overhaul.solvers.base import Options\n"
        "from overhaul.solvers.replacement.kernels.warm_up import BackgroundCompiler\n"
        "BackgroundCompiler(compile_kernels, kernels(), Options(threads=2)).load()\n"
        "print(*(len(each.stats.cache_hits) for each in kernels()))\n"
    )
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=empty_cache, capture_output=True, text=True)
    assert done.stdout.split() == ["1", "1"], done.stderr

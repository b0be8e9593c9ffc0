"""What keeps compiling short changes no result."""

from collections import namedtuple

import numba
import numpy as np
import pytest
from numba.core import codegen
from numba.core.errors import TypingError

from overhaul.models import inlining
from overhaul.models.plant import sequencing
from overhaul.solvers.replacement.kernels.decorators import inner, kernel
from overhaul.solvers.replacement.kernels.references import by_reference

Line = namedtuple("Line", "slope intercept")
Table = by_reference(namedtuple("Table", "inputs line outputs"))


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


@inner
def height(line, x):
    return line.slope * x + line.intercept[0]


def tabulate(table):
    for row in range(len(table.inputs)):
        table.outputs[row] = height(table.line, table.inputs[row])
        table.line.intercept[0] += 1


def test_a_kernel_reads_each_calls_own_fields_and_sees_its_own_writes_to_their_arrays():
    compiled = kernel(tabulate)
    for slope, count in ((2.0, 3), (-1.0, 50)):
        table = Table(np.arange(count, dtype=float), Line(slope, np.array([10.0])), np.zeros(2 * count)[::2])
        compiled(table)
        assert table.outputs.tolist() == [10 + (slope + 1) * x for x in range(count)]
    ((argument,),) = compiled.signatures
    assert argument.name.startswith("reference")


def test_classes_of_one_name_keep_their_own_fields():
    compiled = kernel(lambda pair: pair.first - pair.second)
    forward = by_reference(namedtuple("Pair", "first second"))
    backward = by_reference(namedtuple("Pair", "second first"))
    assert (compiled(forward(5, 3)), compiled(backward(5, 3))) == (2, -2)


def test_a_misspelt_field_is_named():
    with pytest.raises(TypingError, match="Unknown attribute 'imputs'"):
        kernel(lambda table: table.imputs)(Table(np.zeros(1), Line(1.0, np.zeros(1)), np.zeros(1)))


def test_an_inner_function_is_compiled_once_and_gets_no_machine_code_of_its_own(monkeypatch):
    """Once for constants and for indices of either width. The steps left out are private to Numba."""
    steps = []

    def note(owner, step, name_of):
        original = getattr(owner, step)
        monkeypatch.setattr(owner, step, lambda *given: steps.append((step, name_of(given))) or original(*given))

    note(inlining, "compile_extra", lambda given: given[2].__name__)
    for step in ("_optimize_final_module", "_finalize_final_module"):
        note(codegen.CPUCodeLibrary, step, lambda given: given[0].name)

    @inner
    def within(place, span):
        return span[0] <= place < span[1]

    @kernel
    def count(narrow, wide):
        return within(narrow[0], (0, 9)) + within(wide, (wide, 9)) + within(7, (0, wide))

    assert count(np.array([3], dtype=np.uint32), 5) == 2
    assert [step for step, name in steps if name.endswith("within")] == ["compile_extra"]
    assert [step for step, name in steps if ".count" in name] == ["_optimize_final_module", "_finalize_final_module"]


def test_both_searches_for_a_timetable_are_ready_before_a_clock_starts():
    sequencing.compile_kernels()
    assert [len(search.signatures) for search in sequencing.kernels()] == [1, 1]

import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from overhaul.core.messages import warning
from overhaul.core.spelling import Option, option, respelt, with_flags

LINES_THAT_LOOK = runpy.run_path(str(Path(__file__).parents[1] / "acceptance" / "check_messages.py"))["lines_that_look"]


@given(st.text(st.sampled_from("ab é\"'`$\\*{}=-"), min_size=1, max_size=8))
def test_an_option_can_be_pasted_as_it_is_spelt(heading):
    text = str(option("column", unit=heading))
    assert eval(f"dict({text[1:-1]})") == {"column": {"unit": heading}}
    assert shlex.split(with_flags(text)) == ["--column", f"unit={heading}"]
    assert tomllib.loads(respelt(text, Option.as_key)) == {"column": {"unit": heading}}
    assert warning("a.csv", f"give {text}").options == [Option("column", {"unit": heading})]


def test_a_users_own_backticks_are_left_alone():
    assert with_flags('took "`seed`" as unit; see `skip_bad_rows=True`') == 'took "`seed`" as unit; see --skip-bad-rows'


@pytest.mark.parametrize(
    "source",
    [
        'any("dates into ages" in each for each in self.notes)',
        '"has no age" in fault.cause',
        'note.endswith("header")',
        'causes == "is blank"',
        're.search("x", str(error))',
        '"x" in " ".join(result.warnings)',
    ],
)
def test_the_lint_check_finds_a_search_for_words(source):
    assert (LINES_THAT_LOOK(source), LINES_THAT_LOOK('"name" in entry and fault.code is Code.MISSING')) == ([1], [])

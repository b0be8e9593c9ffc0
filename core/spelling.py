"""How a message names an option.

It is written as a Python caller would type it, between backticks, so it survives being quoted, joined or saved. The
last step respells it for the command line, or for an instance file.
"""

import json
import re
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass

Value = str | Mapping[str, str] | None

_TEXT = r'"(?:[^"\\\n]|\\.)*"'
_OPTION = (
    rf"`(?P<name>[a-z]+(?:_[a-z]+)*)(?:=(?P<value>{_TEXT}|\{{{_TEXT}: {_TEXT}(?:, {_TEXT}: {_TEXT})*\}}|[\w.]+))?`"
)
_USERS_TEXT = r'(?<![^\s(])"[^"\n]{0,60}"(?!\w)'
_OPTION_OR_USERS_TEXT = re.compile(f"{_OPTION}|{_USERS_TEXT}")
_OTHER_FLAGS = {"solver_options": "option", "overrides": "set", "values": "set", "store": "out", "models": "model"}


@dataclass(frozen=True)
class Option:
    """A keyword, perhaps with a value for it. A value that is not `is_text` is a number, True, False or a stand-in."""

    name: str
    value: Value = None
    is_text: bool = True

    def __str__(self) -> str:
        if self.value is None:
            return f"`{self.name}`"
        return f"`{self.name}={json.dumps(self.value, ensure_ascii=False) if self.is_text else self.value}`"

    def as_flag(self) -> str:
        flag = _OTHER_FLAGS.get(self.name, self.name).replace("_", "-")
        if self.value is None or (not self.is_text and self.value in ("True", "False")):
            return f"--no-{flag}" if self.value == "False" else f"--{flag}"
        if isinstance(self.value, str):
            return f"--{flag} {_for_a_shell(self.value)}"
        return " ".join(f"--{flag} {_for_a_shell(f'{key}={value}')}" for key, value in self.value.items())

    def as_key(self) -> str:
        """As in TOML."""
        if self.value is None:
            return f'the key "{self.name}"'
        if isinstance(self.value, str):
            value = json.dumps(self.value, ensure_ascii=False) if self.is_text else self.value.replace("True", "true")
            return f"{self.name} = {value}"
        pairs = ", ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in self.value.items())
        return f"{self.name} = {{ {pairs} }}"


def option(name: str, value: str | None = None, /, **pairs: str) -> Option:
    """For use in a message's text: option("layout", "gaps"), or option("column", unit="Pump")."""
    return Option(name, pairs or value)


def _for_a_shell(argument: str) -> str:
    """Double quotes where they will do, since Windows knows no others."""
    if re.fullmatch(r"[\w=.,:/+@%-]+", argument):
        return argument
    return shlex.quote(argument) if re.search(r'["$`\\!]', argument) else f'"{argument}"'


def _option_of(found: re.Match[str]) -> Option:
    value = found["value"]
    is_text = value is None or value[0] in '"{'
    return Option(found["name"], json.loads(value) if value and is_text else value, is_text)


def options_in(text: str) -> list[Option]:
    return [_option_of(found) for found in _OPTION_OR_USERS_TEXT.finditer(text) if found["name"]]


def respelt(text: str, spell: Callable[[Option], str]) -> str:
    return _OPTION_OR_USERS_TEXT.sub(lambda found: spell(_option_of(found)) if found["name"] else found[0], text)


def with_flags(text: str) -> str:
    """`solver="search"` becomes --solver search, and `memory_limit` --memory-limit."""
    return respelt(text, Option.as_flag)

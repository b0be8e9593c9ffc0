"""Write reference/api.md from the public docstrings: `python docs/write_api.py`."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import overhaul
from overhaul import pareto
from overhaul.estimation import hazards

PAGE = Path(__file__).parent / "reference" / "api.md"
OPENING = """# API reference

`python docs/write_api.py` makes this page from the docstrings. [The Python API](../python.md) introduces it, and says
what is public. The examples assume `import overhaul`."""
RESULT_METHODS = ("to_frame", "to_dict", "summary", "component", "plot", "load_into")
BASE_METHODS = {
    overhaul.Instance: ("plan_from_point",),
    hazards.Family: ("hazard", "cumulative", "failures", "hazard_expression", "cumulative_expression"),
}
"""The public methods. Those of a base class are shown once, and not again for each class that derives from it."""


def derived(module: Any, *bases: type) -> list[type]:
    """The module's public classes that derive from `bases`, with the bases themselves first."""
    found = [each for each in public(module) if inspect.isclass(each) and issubclass(each, bases)]
    return sorted(found, key=lambda each: each not in bases)


def public(module: Any) -> list[Any]:
    return [getattr(module, name) for name in module.__all__]


def groups() -> dict[str, list[Any]]:
    functions = [each for each in public(overhaul) if inspect.isfunction(each)]
    kinds = derived(overhaul, overhaul.Instance, overhaul.Point)
    solving = [overhaul.Options, overhaul.Outcome]
    errors = derived(overhaul, overhaul.OverhaulError, overhaul.OverhaulWarning)
    return {
        "Functions": functions,
        "Results": [each for each in public(overhaul) if each not in (*functions, *kinds, *solving, *errors)],
        "Instances and points": kinds,
        "For a solver of your own": solving,
        "Errors and warnings": errors,
        "`overhaul.pareto`": public(pareto),
        "`overhaul.estimation.hazards`": derived(hazards, hazards.Family),
    }


def call(function: Any) -> str:
    """The function's name and parameters, with their defaults but without their types."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    return function.__name__ + re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", str(bare)).replace("'", '"')


def prose(text: str) -> str:
    """Formulas' stars and powers, in a form that Markdown does not take for emphasis."""
    return text.replace(" ** ", "^").replace(" * ", " \N{MULTIPLICATION SIGN} ")


def markdown(docstring: str) -> Iterator[str]:
    for paragraph in re.split(r"\n\n(?=\S)", inspect.cleandoc(docstring)):
        heading, _, body = paragraph.partition("\n")
        if heading in ("Args:", "Attributes:"):
            entries = re.findall(r"^(\w+): (.*(?:\n .*)*)", textwrap.dedent(body), re.MULTILINE)
            rows = [f"| `{name}` | {' '.join(meaning.split())} |" for name, meaning in entries]
            yield "\n".join([f"| {'Argument' if heading == 'Args:' else 'Attribute'} | Meaning |", "|---|---|", *rows])
        elif heading == "Example:":
            yield f"```pycon\n{textwrap.dedent(body)}\n```"
        else:
            yield prose(paragraph)


def fields(cls: type) -> list[str]:
    if issubclass(cls, BaseModel):
        return list(cls.model_fields)
    return [field.name for field in dataclasses.fields(cls)] if cls is overhaul.Outcome else []


def methods(cls: type) -> Iterator[str]:
    for name in BASE_METHODS.get(cls, () if issubclass(cls, tuple(BASE_METHODS)) else RESULT_METHODS):
        if method := getattr(cls, name, None):
            summary = (inspect.getdoc(method) or "").partition("\n\n")[0]
            yield f"- `{call(method)}`" + (f": {' '.join(summary.split())}" if summary else "")


def entry(thing: Any) -> Iterator[str]:
    if not thing.__doc__:
        raise ValueError(f"{thing.__name__} is public, so it needs a docstring")
    yield f"### `{thing.__name__}`"
    if inspect.isfunction(thing):
        yield f"```text\n{textwrap.fill(call(thing), 110, subsequent_indent='    ', break_on_hyphens=False)}\n```"
    yield from markdown(thing.__doc__)
    if inspect.isclass(thing):
        if names := fields(thing):
            yield textwrap.fill("Attributes: " + ", ".join(f"`{name}`" for name in names) + ".", 120)
        if lines := list(methods(thing)):
            yield "\n".join(lines)


def page() -> str:
    parts = [OPENING]
    for title, things in groups().items():
        parts += [f"## {title}", *(part for thing in things for part in entry(thing))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")

"""Options that several commands share are declared once, as the fields of a dataclass."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, is_dataclass
from typing import Any


def given(flags: Any) -> dict[str, Any]:
    """The flags of a group that the user set."""
    return {name: value for name, value in asdict(flags).items() if value is not None}


def _groups_in(target: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(target).parameters.values()
    return {parameter.name: parameter.annotation for parameter in parameters if is_dataclass(parameter.annotation)}


def _flat_parameters(target: Callable[..., Any]) -> list[inspect.Parameter]:
    groups = _groups_in(target)
    return [
        flat.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(target).parameters.items()
        for flat in (_flat_parameters(groups[name]) if name in groups else [parameter])
    ]


def _call(target: Callable[..., Any], values: dict[str, Any]) -> Any:
    groups = _groups_in(target)
    names = inspect.signature(target).parameters
    return target(**{name: _call(groups[name], values) if name in groups else values[name] for name in names})


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer should see it: each dataclass parameter is replaced by its fields, at any depth."""

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        _call(command, values)

    parameters = _flat_parameters(command)
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat

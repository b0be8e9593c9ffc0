"""Check the options of a solver that does not check its own."""

import math
from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError, suggestion


def numeric_options(solver: str, given: Mapping[str, Any], known: Mapping[str, type]) -> dict[str, Any]:
    """The given options as the types in `known`, which are `int` or `float`."""
    faults = []
    for name, value in given.items():
        if name not in known:
            faults.append(f'{solver} has no option "{name}"; {suggestion(name, known)}')
        elif type(value) not in (int, known[name]) or not 0 <= value < (2**31 if known[name] is int else math.inf):
            number = "a whole number" if known[name] is int else "a number"
            faults.append(f'{solver} option "{name}": {value} is not {number} from 0 up')
    if faults:
        raise InputError(*faults)
    return {name: known[name](value) for name, value in given.items()}

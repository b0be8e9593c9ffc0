"""A result as JSON."""

import json
from collections.abc import Mapping
from typing import Any


def json_text(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each item of a list of objects: readable, and quick for a large front."""

    def dump(value: Any) -> str:
        return json.dumps(value, allow_nan=False, default=lambda number: number.tolist())

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        return dump(value)

    return "{\n" + ",\n".join(f" {dump(key)}: {laid_out(value)}" for key, value in document.items()) + "\n}\n"

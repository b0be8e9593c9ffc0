"""The table of views. Each is imported only when it is asked for."""

from pkgutil import resolve_name
from typing import Any

from ...models.base import Instance
from .base import Views

VIEWS = {
    "replacement": "replacement:VIEWS",
    "intervals": "intervals:VIEWS",
    "horizon": "horizon:VIEWS",
    "sequential": "sequential:VIEWS",
    "cycle": "cycle:VIEWS",
    "age": "age:VIEWS",
    "mission": "mission:VIEWS",
}


def views_of(instance: Instance) -> Views[Any, Any]:
    return resolve_name(f"{__package__}.{VIEWS[instance.kind]}")

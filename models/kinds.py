"""The table of problem kinds. Each is imported only when an instance asks for it."""

from pkgutil import resolve_name

from ..core.errors import InputError, suggestion
from .base import Instance

KINDS = {
    "replacement": "replacement.instance:Replacement",
    "intervals": "intervals.instance:Intervals",
    "horizon": "horizon.instance:Horizon",
    "sequential": "sequential.instance:Sequential",
    "cycle": "cycle.instance:Cycle",
}


def instance_type(kind: str) -> type[Instance]:
    if kind not in KINDS:
        raise InputError(f'"{kind}" is not a kind; {suggestion(kind, KINDS)}')
    return resolve_name(f"{__package__}.{KINDS[kind]}")

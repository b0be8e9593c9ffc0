"""Instances that are judged under a user's `customise`, for the kinds whose evaluators can take that."""

from pkgutil import resolve_name

from ..core.errors import InputError
from ..core.wording import listed
from ..models.base import InstanceT
from .base import Customise

READERS = {"replacement": "replacement.additions.reading:with_additions"}


def with_additions(instance: InstanceT, customise: Customise | None) -> InstanceT:
    """Its costs, its limits and the explanations of its plans then include what the function adds."""
    if customise is None:
        return instance
    if instance.kind not in READERS:
        raise InputError(
            f'`customise` applies to a given plan only for the kind {listed(list(READERS))}, not "{instance.kind}"'
        )
    return resolve_name(f"{__package__}.{READERS[instance.kind]}")(instance, customise)

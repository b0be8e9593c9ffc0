"""The class of each family, and the type of a field that takes any of them."""

from functools import reduce
from importlib import import_module
from operator import or_
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from ..families import FAMILY_NAMES
from .family import Family
from .piecewise import Piecewise


def _class_of(name: str) -> type[Family]:
    members = vars(import_module(f"{__package__}.{name}")).values()
    classes = [each for each in members if isinstance(each, type) and issubclass(each, Family)]
    return {each.model_fields["family"].default: each for each in classes}[name]


FAMILIES = {name: _class_of(name) for name in FAMILY_NAMES}

if TYPE_CHECKING:
    SingleHazard = Family
else:
    ANY_SINGLE = reduce(or_, FAMILIES.values()) | Piecewise
    SingleHazard = Annotated[ANY_SINGLE, Field(discriminator="family")]

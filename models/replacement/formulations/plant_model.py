"""The class of the Pyomo models: one whose constraints can wait until something looks at them."""

from collections.abc import Callable, Collection
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.expr import SumExpression

from ....core.foreign import PyomoComponent

_YIELDING = ("failures", "added_cost")
"""Programs from before these parts existed may use the names for their own. The part then moves aside."""
_PREFIX_IF_TAKEN = "overhaul_"


def _assign(expression: PyomoComponent, value: Any) -> None:
    """As for a number. Pyomo would refuse `e += variable`, and make `e = e + term` contain itself."""
    terms = value.args if isinstance(value, SumExpression) else ()
    if terms and (terms[0] is expression or terms[-1] is expression):
        value = sum(expression.expr if term is expression else term for term in terms)
    expression.set_value(value)


class PlantModel(pyo.ConcreteModel):
    """The lives of a large plant take far longer to build than to search, and few of a user's rules need them.

    So after `put_off`, the named parts are missing until any of them is asked for, or the model is gone through.
    """

    _missing: Collection[str] = ()
    _add_missing: Callable[[], None] | None = None

    def put_off(self, names: Collection[str], add: Callable[[], None] | None) -> None:
        self._missing = names
        self._add_missing = add

    def own(self, name: str) -> PyomoComponent:
        """The model's own part of that name, even if a user has taken the name."""
        moved = self.component(_PREFIX_IF_TAKEN + name)
        return self.component(name) if moved is None else moved

    def _catch_up(self) -> None:
        if add := self._add_missing:
            self.put_off((), None)
            add()

    def _make_way(self, name: str, newcomer: Any) -> None:
        if name in self._missing:
            self._catch_up()
        if name in _YIELDING and isinstance(newcomer, Component) and newcomer.parent_block() is None:
            part = self.component(name)
            if part is not None and part is self.own(name):
                self.del_component(part)
                self.add_component(_PREFIX_IF_TAKEN + name, part)

    def __getattr__(self, name: str) -> PyomoComponent:
        if name in self._missing:
            self._catch_up()
            return getattr(self, name)
        return super().__getattr__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self._make_way(name, value)
        if name == "added_cost" and self.component(name) is not None and value is not self.component(name):
            _assign(self.component(name), value)
        else:
            super().__setattr__(name, value)

    def add_component(self, name: str, val: Any) -> None:
        self._make_way(name, val)
        super().add_component(name, val)

    def component(self, name_or_object: Any) -> PyomoComponent:
        if isinstance(name_or_object, str) and name_or_object in self._missing:
            self._catch_up()
        return super().component(name_or_object)

    def component_map(self, *arguments: Any, **keywords: Any) -> PyomoComponent:
        self._catch_up()
        return super().component_map(*arguments, **keywords)

    def component_data_objects(self, *arguments: Any, **keywords: Any) -> PyomoComponent:
        self._catch_up()
        return super().component_data_objects(*arguments, **keywords)

    def clone(self, *arguments: Any, **keywords: Any) -> PyomoComponent:
        self._catch_up()
        return super().clone(*arguments, **keywords)

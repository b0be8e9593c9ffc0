"""A kind's model for a user to edit, and a user's own additions to it."""

import inspect
import math
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ..core.errors import InputError, suggestion
from ..core.foreign import PyomoComponent
from .base import Instance
from .kinds import kind_named
from .pyomo_parts import active_blocks, all_variables, first_non_algebraic, is_a_range, remedy_for
from .pyomo_state import PYOMO_SILENCED, identify_variables

_ROUNDING = 1e-9
_ADVICE = "for other objectives or fewer limits, use overhaul.build_model with overhaul.pareto"


def formulation_named(instance: Instance, name: str | None) -> str:
    """The name, checked, or else the kind's default."""
    builders = kind_named(instance.kind).formulations().builders
    if name is not None and name not in builders:
        raise InputError(
            f'`formulation`: the kind "{instance.kind}" has no "{name}"; {suggestion(str(name), builders)}'
        )
    return name or next(iter(builders))


def editable_model(instance: Instance, formulation: str | None = None, count: int | None = None) -> PyomoComponent:
    formulations = kind_named(instance.kind).formulations()
    build = formulations.builders[formulation_named(instance, formulation)]
    if count is None:
        return build(instance)
    if formulations.counted is None:
        raise InputError(f'`count` does not apply to the kind "{instance.kind}", whose model holds every plan')
    return build(instance, count)


def customised(model: PyomoComponent, instance: Instance, customise: Callable[[Any, Any], object]) -> PyomoComponent:
    """The model after the user's function."""
    guard = Guard(model, name_of(customise))
    call(customise, model, instance)
    guard.check()
    return model


def call(customise: Callable[[Any, Any], object], model: PyomoComponent, instance: Instance) -> None:
    try:
        with PYOMO_SILENCED:
            returned = customise(model, instance)
    except Exception as error:
        raise InputError(fault_in(source_file(customise), error)) from error
    if isinstance(returned, pyo.ConcreteModel) and returned is not model:
        raise InputError(f"{name_of(customise)}: returns another model; change the one that it is given")


class Guard:
    """A user's function may only add to a model, since results come from the kind's own evaluator.

    The expression `added_cost`, where a model has one, is there to be changed.
    """

    def __init__(self, model: PyomoComponent, name: str) -> None:
        self._model = model
        self._name = name
        self._added_cost = model.component("added_cost")
        self._protected = _definitions(model)

    def protects(self, part: PyomoComponent) -> bool:
        """Whether it is the model's own component or constraint."""
        return id(part) in self._protected

    @contextmanager
    def own_changes(self) -> Iterator[None]:
        """For what the model itself does while the user's function runs."""
        before = self._unchanged()
        yield
        for key, (part, expression) in _definitions(self._model).items():
            if key not in before or before[key][1] is not expression:
                self._protected[key] = part, expression

    def _unchanged(self) -> dict[int, tuple[Any, Any]]:
        now = _definitions(self._model)
        for key, (part, expression) in self._protected.items():
            if key not in now or (now[key][1] is not expression and part is not self._added_cost):
                raise InputError(
                    f'{self._name}: changes or removes "{part.local_name}", but may only add to the model; {_ADVICE}'
                )
        return now

    def check(self) -> None:
        name = self._name
        self._unchanged()
        blocks = list(active_blocks(self._model))
        for part in (part for block in blocks for part in block.component_map(pyo.Objective).values()):
            if not self.protects(part):
                raise InputError(f'{name}: adds the objective "{part.name}", but may only add constraints; {_ADVICE}')
        if part := first_non_algebraic(blocks):
            raise InputError(f"{name}: only algebraic constraints can be solved, and {remedy_for(part)}")
        self._check_variables(blocks)

    def _check_variables(self, blocks: Sequence[PyomoComponent]) -> None:
        """Solvers and file formats would relax a domain of separate values, and heed a switched-off block's bounds."""
        active = set(map(id, blocks))
        added = [each for each in all_variables(self._model) if not self.protects(each.parent_component())]
        for variable in (each for each in added if each.is_integer()):  # GLPK and Bonmin want their bounds whole
            variable.lb = variable.lb and math.ceil(variable.lb - _ROUNDING)
            variable.ub = variable.ub and math.floor(variable.ub + _ROUNDING)
        if all(id(each.parent_block()) in active and is_a_range(each) for each in added):
            return
        rows = [each.body for each in self._model.component_data_objects(pyo.Constraint, active=True)]
        rows += [
            each.expr
            for each in self._model.component_data_objects(pyo.Objective)
            if self.protects(each.parent_component())
        ]
        in_use = {id(variable) for row in rows for variable in identify_variables(row)}
        for variable in added:
            if id(variable) not in in_use and id(variable.parent_block()) not in active:
                variable.fix(0, skip_validation=True)
            elif id(variable) in in_use and not (variable.fixed or is_a_range(variable)):
                raise InputError(
                    f'{self._name}: the domain of "{variable.name}" is no range of real or whole numbers; '
                    "choose among its values by binaries"
                )


def _definitions(model: PyomoComponent) -> dict[int, tuple[Any, Any]]:
    """Each component, and what each objective, named expression and active constraint says."""
    found = {id(part): (part, None) for part in model.component_objects(active=None)}
    found |= {id(row): (row, row.expr) for row in model.component_data_objects(pyo.Constraint, active=True)}
    named = model.component_data_objects((pyo.Objective, pyo.Expression), active=None)
    return found | {id(each): (each, each.expr) for each in named}


def name_of(customise: Callable[..., object]) -> str:
    return str(getattr(customise, "__name__", "customise"))


def source_file(customise: Callable[..., object]) -> str | None:
    """Where the user's code is, for a function, a partial of one, or an object with a `file`."""
    function = inspect.unwrap(getattr(customise, "func", customise))
    code = getattr(function, "__code__", None)
    return code.co_filename if code else getattr(function, "file", None)


def fault_in(file: str | None, error: BaseException) -> str:
    """The error, placed at the last line of the user's own file through which it passed."""
    cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
    frames = traceback.extract_tb(error.__traceback__)[1:]
    frames = [frame for frame in frames if frame.filename == file] if file else frames[:1]
    if not frames:
        return f"{Path(file).name if file else 'customise'}: {cause}; it is called as customise(model, instance)"
    return f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}: {cause}"

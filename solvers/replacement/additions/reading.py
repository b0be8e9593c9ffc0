"""From what `customise` did to a Pyomo model, to variables, limits and a cost in the plant's own description."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ....core.errors import InputError
from ....core.foreign import PyomoComponent
from ....core.messages import warning
from ....core.values import Array, Integers, Mask
from ....models.customising import name_of
from ....models.pyomo_state import identify_variables
from ....models.replacement.description.additions import Additions, Variables
from ....models.replacement.description.linear import ANY_JOB, Amount, Limit, Quantity, Terms
from ....models.replacement.formulations.customisable import CustomisedModel
from ....models.replacement.instance import Replacement
from ...backends.translation import limits
from ...base import Customise
from ...pareto.subproblems.terms import Terms as Expressions
from .nonlinear import NonlinearAdditions
from .open_values import cheapest_values

Columns = Mapping[Quantity, tuple[Sequence[Any], Integers]]
"""Each quantity's Pyomo variables, and their columns."""

_BROKEN = "{title} comes to {amount:.10g} (limit {limit:.10g})"
_OWN_ADDED_COST = (
    '`customise` makes a component of its own called "added_cost", which is no part of the cost. '
    "To add to the cost, write model.added_cost += ..."
)


def with_additions(instance: Replacement, customise: Customise) -> Replacement:
    """The instance whose plans are judged under what the function adds."""
    customised = CustomisedModel(instance, customise)
    try:
        return instance.with_additions(_read(customised, instance))
    except RecursionError:
        raise InputError(f'{name_of(customise)}: "added_cost" contains itself, perhaps by way of "cost"') from None


def _read(customised: CustomisedModel, instance: Replacement) -> Additions:
    """In what is read, row 0 is the added cost. The columns are the plan's quantities, and then all other variables."""
    model = customised.model
    added_cost = model.own("added_cost")
    columns = customised.columns()
    of_plan = [variable for variables, _ in columns.values() for variable in variables]
    known = set(map(id, of_plan))
    others = [each for each in model.component_data_objects(pyo.Var) if id(each) not in known]

    constraints = customised.added_constraints()
    read = _expressions(added_cost, constraints, [*of_plan, *others])
    if defining := _defining_constraints(customised, read, others):
        read = _expressions(added_cost, [*constraints, *defining], [*of_plan, *others])
    is_linear = _linear_rows(read, len(of_plan))

    in_use = np.unique(read.matrix[np.flatnonzero(is_linear)][:, len(of_plan) :].indices)
    variables = [others[number] for number in in_use]
    matrix = read.matrix[:, np.r_[np.arange(len(of_plan)), len(of_plan) + in_use]]
    columns = {**columns, Quantity.ADDED: (variables, np.arange(len(variables)))}

    nonlinear = None
    if not is_linear.all():
        left = list(compress(read.owners[1:], ~is_linear[1:]))
        nonlinear = NonlinearAdditions(left, 0 if is_linear[0] else added_cost, columns)
    added = _variables(variables)
    narrowed = list(_narrowed(columns, instance))
    return Additions(
        variables=added,
        limits=(*narrowed, *_limits(read, np.flatnonzero(is_linear[1:]) + 1, matrix, columns)),
        checksum=_checksum(read, added, narrowed),
        cost=_amount({}, matrix[[0]] * is_linear[0], columns),
        fixed_cost=read.constant[0] * is_linear[0],
        has_cost=bool(matrix[[0]].nnz or read.constant[0] or not is_linear[0]),
        solve_linear=cheapest_values,
        nonlinear=nonlinear,
        whole_model=customised.whole,
        messages=() if model.component("added_cost") is added_cost else (warning("", _OWN_ADDED_COST),),
    )


def _expressions(
    added_cost: Any, constraints: Sequence[PyomoComponent], variables: Sequence[PyomoComponent]
) -> Expressions:
    return Expressions([added_cost, *(each.body for each in constraints)], [added_cost, *constraints], variables)


def _linear_rows(read: Expressions, first_added: int) -> Mask:
    """Those that are taken as linear. If a nonlinear row has added variables, all rows with any must go together."""
    is_linear = np.ones(len(read.owners), dtype=bool)
    is_linear[list(read.nonlinear)] = False
    has_added = read.involve(np.arange(read.matrix.shape[1]) >= first_added)
    return is_linear & ~has_added if (has_added & ~is_linear).any() else is_linear


def _checksum(read: Expressions, variables: Variables, narrowed: Sequence[Limit]) -> str:
    """To seven digits, since the last ones of a fitted hazard may differ between machines."""
    arrays = [read.matrix.indptr, read.matrix.indices, read.matrix.data, read.constant, *variables[1:]]
    arrays.append([limits(constraint) for constraint in read.owners[1:]])
    for condition in (limit.condition for limit in narrowed):
        arrays += [condition.least, condition.most, *(terms.column for terms in condition.amount.terms.values())]
    digest = hashlib.sha256(" ".join(map(str, read.nonlinear.values())).encode())
    for array in arrays:
        digest.update(np.asarray(array, dtype="<f4").tobytes())
    return digest.hexdigest()[:12]


def _defining_constraints(
    customised: CustomisedModel, read: Expressions, others: Sequence[PyomoComponent]
) -> list[Any]:
    """Where the additions touch the formulation's own helpers, such as `reaches`: the constraints that define those."""
    is_helper = np.array([customised.guard.protects(each.parent_component()) for each in others], dtype=bool)
    helpers = list(compress(others, is_helper))
    mentioned = read.involve(np.r_[np.zeros(read.matrix.shape[1] - len(others), dtype=bool), is_helper]).any()
    if not (mentioned or any(limits(helper) != (0, 1) for helper in helpers)):
        return []
    wanted = set(map(id, helpers))
    every = customised.model.component_data_objects(pyo.Constraint, active=True)
    own = (each for each in every if customised.guard.protects(each))
    return [each for each in own if not wanted.isdisjoint(map(id, identify_variables(each.body)))]


def _amount(axes: Mapping[str, Sequence[Any]], matrix: sparse.csr_array, columns: Columns) -> Amount:
    """Of a matrix whose columns are the quantities' variables, one quantity after another."""
    terms = {}
    first = 0
    for quantity, (_, own) in columns.items():
        entries = matrix[:, first : first + len(own)].tocoo()
        first += len(own)
        if entries.data.any():
            terms[quantity] = Terms(entries.row.astype(int), own[entries.col], entries.data)
    return Amount(axes, terms)


def _limits(read: Expressions, rows: Integers, matrix: sparse.csr_array, columns: Columns) -> Iterator[Limit]:
    """One for each Pyomo component among these rows."""
    by_component = defaultdict(list)
    for row in rows:
        by_component[read.owners[row].parent_component().name].append(row)
    for key, own in by_component.items():
        constraints = [read.owners[row] for row in own]
        least, most = np.array([limits(each) for each in constraints], dtype=float).T - read.constant[own]
        amount = _amount({"name": [each.name for each in constraints]}, matrix[own], columns)
        yield Limit(amount.between(least, most), broken=_BROKEN, key=key)


def _narrowed(columns: Columns, instance: Replacement) -> Iterator[Limit]:
    """The bounds that were put on the model's own variables, and the values at which they were fixed."""
    for quantity in (Quantity.JOB, Quantity.DURATION, *ANY_JOB, Quantity.LIFE):
        variables, own = columns.get(quantity, ((), np.empty(0, dtype=int)))
        low, high = _bounds(variables)
        low[low <= 0] = -np.inf
        high[high >= (instance.system.longest_stop.ravel() if quantity is Quantity.DURATION else 1)] = np.inf
        if len(changed := np.flatnonzero(np.isfinite(low) | np.isfinite(high))):
            names = [f"the bound on {variables[number].name}" for number in changed.tolist()]
            terms = Terms(np.arange(len(changed)), own[changed], np.ones(len(changed)))
            condition = Amount({"name": names}, {quantity: terms}).between(low[changed], high[changed])
            key = f"bound on {variables[changed[0]].parent_component().name}"
            yield Limit(condition, broken="{title} is {limit:g}, but it is {amount:g}", key=key)


def _bounds(variables: Sequence[PyomoComponent]) -> tuple[Array, Array]:
    for variable in (each for each in variables if each.fixed and each.value is None):
        raise InputError(f'the variable "{variable.name}" is fixed, but has no value')
    low, high = np.array([limits(each) for each in variables], dtype=float).reshape(-1, 2).T.copy()
    return low, high


def _variables(variables: Sequence[PyomoComponent]) -> Variables:
    low, high = _bounds(variables)
    integer = np.array([each.is_integer() for each in variables], dtype=bool)
    low = np.where(integer, np.ceil(low), low)
    high = np.where(integer, np.floor(high), high)
    for number in np.flatnonzero(low > high).tolist():
        raise InputError(f'the bounds of "{variables[number].name}" leave it no value')
    return Variables([each.name for each in variables], low, high, integer)

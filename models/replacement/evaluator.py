"""What plans cost, and which limits they break, in plain NumPy. Functions on `plans` take any leading axes."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from ...core.values import Array, Mask
from .description.additions import Breach
from .description.completion import completion_of
from .description.costs import Prices, cost_parts, cost_prices, downtime_prices, end_value_part
from .description.linear import Amount, Quantity
from .description.rows import rows_of
from .histories import Histories, jobs_of
from .instance import Replacement, ReplacementPoint
from .lengths import durations, starts_in, summed
from .system import Plan, System

ADDED_COST = "added cost"
_CELLS_AT_ONCE = 500_000


class Evaluation:
    """Of plans[plan, task, stop]. Each result has the plan as its first axis, and is worked out when first asked."""

    def __init__(self, system: System, plans: Mask) -> None:
        self._system = system
        self._plans = plans
        self._has_variables = len(system.additions.variables.names) > 0
        self._values: dict[Quantity, Array] = {}

    def values(self, quantity: Quantity) -> Array:
        """[plan, column]; for the arcs, a sparse matrix."""
        if quantity not in self._values:
            self._values[quantity] = self._work_out(quantity)
        return self._values[quantity]

    def _work_out(self, quantity: Quantity) -> Array:
        match quantity:
            case Quantity.JOB:
                return self._plans.reshape(len(self._plans), -1).astype(float)
            case Quantity.DURATION:
                return durations(self._system, self._plans).reshape(len(self._plans), -1)
            case Quantity.USED:
                return self._plans.any(axis=1).astype(float)
            case Quantity.DOWN | Quantity.SET_UP:
                jobs = summed(self._system.task_sets[quantity], self._plans)
                return (jobs > 0).reshape(len(self._plans), -1).astype(float)
            case Quantity.FAILURES | Quantity.PRESENT_FAILURES | Quantity.END_VALUE:
                return self._histories.values(quantity).reshape(len(self._plans), -1)
            case Quantity.LIFE:
                return self._lives()
            case Quantity.ADDED:
                return self._completed[0]

    def of_plan(self, number: int) -> Callable[[Quantity], Array]:
        """Gives one plan's values of any quantity."""
        return lambda quantity: _dense(self.values(quantity)[[number]])[0]

    @cached_property
    def _histories(self) -> Histories:
        """By plan, and then by element."""
        elements, stops = self._system.shape
        jobs = jobs_of(self._system, self._plans).reshape(-1, stops)
        return Histories(self._system, np.tile(np.arange(elements), len(self._plans)), jobs)

    def _lives(self) -> sparse.csr_array:
        history, columns = self._histories.lives()
        shape = len(self._plans), self._system.sizes[Quantity.LIFE]
        return sparse.csr_array((np.ones(len(history)), (history // self._system.shape[0], columns)), shape=shape)

    @cached_property
    def _activity_of_jobs(self) -> Array:
        """[plan, row], without the added variables."""
        rows = rows_of(self._system)
        activity = np.zeros((len(self._plans), len(rows)))
        for quantity, matrix in rows.terms.items():
            if quantity is not Quantity.ADDED:
                activity += _dense(matrix @ self.values(quantity).T).T
        return activity

    @cached_property
    def _completed(self) -> tuple[Array, Mask]:
        """The added variables, and whether no values of the open ones fit a plan."""
        stuck = np.zeros(len(self._plans), dtype=bool)
        if not self._has_variables:
            return np.empty((len(self._plans), 0)), stuck
        completion = completion_of(self._system)
        values = completion.implied(self._activity_of_jobs)
        if completion.open.any():
            for number, activity in enumerate(self._activity_of_jobs[:, completion.open_rows]):
                found = completion.open_values(activity)
                stuck[number] = found is None
                values[number, completion.open] = 0 if found is None else found
        return values, stuck

    @cached_property
    def activity(self) -> Array:
        """[plan, row]: what each row comes to."""
        if not self._has_variables:
            return self._activity_of_jobs
        return self._activity_of_jobs + (completion_of(self._system).matrix @ self.values(Quantity.ADDED).T).T

    @cached_property
    def overshoot(self) -> Array:
        """[plan, row]: above 0 for a row that is broken. Those of the open variables are left to their solver."""
        overshoot = self.activity - rows_of(self._system).allowed
        if self._has_variables:
            completion = completion_of(self._system)
            overshoot -= completion.rounding(self.values(Quantity.ADDED))
            overshoot[:, completion.open_rows] = -np.inf
        return overshoot

    @cached_property
    def _nonlinear(self) -> list[tuple[float, list[Breach]]]:
        judge = self._system.additions.nonlinear
        return [judge(self.of_plan(number)) if judge else (0.0, []) for number in range(len(self._plans))]

    def total(self, prices: Prices) -> Array:
        return sum(
            (self.values(each) @ price for each, price in prices.items()), np.full(len(self._plans), prices.constant)
        )

    @property
    def added_cost(self) -> Array:
        additions = self._system.additions
        return self.total(Prices(self._system, additions.cost, constant=additions.fixed_cost)) + self._nonlinear_cost

    @property
    def _nonlinear_cost(self) -> Array | float:
        return np.array([cost for cost, _ in self._nonlinear]) if self._system.additions.nonlinear else 0.0

    @cached_property
    def objectives(self) -> Array:
        """[plan]: cost and downtime."""
        cost = self.total(cost_prices(self._system)) + self._nonlinear_cost
        return np.column_stack([cost, self.total(downtime_prices(self._system))])

    @cached_property
    def excess(self) -> Array:
        """[plan]: zero for a feasible plan, and larger the more it breaks."""
        broken = self.overshoot > 0
        sizes = np.maximum(np.abs(self.activity), np.abs(rows_of(self._system).most))
        excess = np.divide(self.overshoot, sizes, out=np.zeros(broken.shape), where=broken).sum(axis=1)
        if self._system.overage.any():
            excess += self._histories.overage.reshape(len(excess), -1).sum(axis=1)
        if self._system.tasks.actions:
            excess += self._histories.too_often.reshape(len(excess), -1).sum(axis=1)
            excess += (summed(self._system.tasks_of_elements, self._plans) > 1).sum(axis=(1, 2))
        if self._system.additions.nonlinear:
            excess += [len(breaches) for _, breaches in self._nonlinear]
        return excess + self._completed[1]

    def breaches(self, number: int) -> list[Breach]:
        """The limits that one of the plans breaks."""
        system = self._system
        rows = rows_of(system)
        found = []
        overage = self._histories.overage.reshape(-1, *system.shape)[number]
        for element in np.flatnonzero(overage.any(axis=1)):
            passes = f"{system.names[element]} passes its life limit of {system.life_limit[element]:g}"
            found.append(Breach("life_limit", f"{passes} after stop {overage[element].argmax() + 1}"))
        too_often = self._histories.too_often.reshape(-1, *system.shape)[number]
        for task, stop in np.argwhere(too_often[system.tasks.element] & self._plans[number]).tolist():
            job = f"{system.tasks.each[task].action} of {system.tasks.each[task].name} at stop {stop + 1}"
            most = f"more than the most of {system.tasks.most[task]:g} between two replacements"
            found.append(Breach("most", f"{job} is {most}"))
        for row in np.flatnonzero(self.overshoot[number] > 0).tolist():
            found.append(Breach(rows.key(row), rows.broken(row, self.activity[number, row])))
        return [*found, *self.solver_breaches(number)]

    def solver_breaches(self, number: int) -> list[Breach]:
        """Those of the breaches that no one row shows: of the open variables, and of what is not linear."""
        stuck = [completion_of(self._system).no_values_fit()] if self._completed[1][number] else []
        return [*stuck, *self._nonlinear[number][1]]


def _dense(matrix: Array | sparse.sparray) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix  # type: ignore[union-attr]


def batches(system: System, plans: Mask) -> Iterator[Mask]:
    size = max(1, _CELLS_AT_ONCE // (system.sizes[Quantity.JOB] + len(rows_of(system))))
    return (plans[start : start + size] for start in range(0, len(plans), size))


def objectives(system: System, plans: Mask) -> Array:
    """[plan]: cost and downtime."""
    return np.concatenate([np.empty((0, 2)), *(Evaluation(system, some).objectives for some in batches(system, plans))])


def excess(system: System, plans: Mask) -> Array:
    """[plan]: zero for a feasible plan, and larger the more it breaks."""
    return np.concatenate([np.empty(0), *(Evaluation(system, some).excess for some in batches(system, plans))])


def amount_in(system: System, plan: Plan, amount: Amount) -> Array:
    """An amount's cells under one plan."""
    return amount.at(Evaluation(system, plan[None]).of_plan(0))


def failures(system: System, plan: Plan) -> Array:
    """[element, period]: the expected failures."""
    return Evaluation(system, plan[None]).values(Quantity.FAILURES).reshape(system.shape)


def end_value(system: System, plan: Plan) -> float:
    """As it counts in the cost: discounted, and 0 for a plant that is retired."""
    return float(amount_in(system, plan, end_value_part(system).amount).sum()) if system.keys.continues else 0.0


def costs_by_cause(system: System, plans: Mask) -> dict[str, Array]:
    """[plan], by cause."""
    prices = {part.cause: Prices(system, part.amount) for part in cost_parts(system)}
    parts = []
    for batch in batches(system, plans):
        evaluation = Evaluation(system, batch)
        parts.append({cause: evaluation.total(each) for cause, each in prices.items()})
        if system.additions.has_cost:
            parts[-1][ADDED_COST] = evaluation.added_cost
    return {cause: np.concatenate([part[cause] for part in parts]) for cause in parts[0]}


def violations(system: System, plan: Plan) -> list[str]:
    return [breach.sentence for breach in Evaluation(system, plan[None]).breaches(0)]


def points(instance: Replacement, plans: Sequence[Plan]) -> list[ReplacementPoint]:
    system = instance.system
    elements = system.shape[0]
    stacked = np.asarray(plans, dtype=bool).reshape(len(plans), *system.plan_shape)
    # Neighbouring points share most of their stops, so the lists of names are made once each.
    listed: dict[bytes, tuple[str, ...]] = {}

    def names(replaced: np.ndarray) -> tuple[str, ...]:
        if (key := replaced.tobytes()) not in listed:
            listed[key] = tuple(compress(system.names, key))
        return listed[key]

    def actions(plan: Plan) -> tuple[dict[str, str], ...]:
        done = (compress(system.tasks.actions, jobs.tobytes()) for jobs in plan[elements:].T)
        return tuple({task.name: task.action for task in tasks} for tasks in done) if instance.format >= 3 else ()

    return [
        ReplacementPoint.model_construct(
            cost=cost,
            downtime=downtime,
            plan=tuple(map(names, plan[:elements].T)),
            actions=actions(plan),
            starts=starts_in(system, plan) if system.by_timetable else (),
        )
        for plan, (cost, downtime) in zip(stacked, objectives(system, stacked).tolist(), strict=True)
    ]


def first_violations(instance: Replacement, plans: Sequence[Plan]) -> list[str]:
    system = instance.system
    for batch in batches(system, np.asarray(plans)):
        for plan in batch[excess(system, batch) > 0]:
            return violations(system, plan)
    return []

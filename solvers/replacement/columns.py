"""The columns of a network, and the quantities of the plant's description in terms of them.

A network's *stop* is one asset's part in a stop of the plant. An asset with one element is as long down as that
element's job takes, so it needs none: all such jobs at a date share a stop in which they take no time.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers
from ...models.replacement.description.costs import cost_prices
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.presolve import presolved
from ...models.replacement.description.rows import rows_of
from ...models.replacement.system import System, per_system


class Layout(NamedTuple):
    """The first column of each sort, after those of the jobs. Arcs have columns only if some row needs them."""

    lengths: int
    used: int
    variables: int
    arcs: int


class Columns:
    """Jobs go by stop, and then by falling time. cell[job] is a job's place in a flattened plan.

    The variables are the user's, and then one *switch* for each group and date that counts, which is 1 if the group
    has a job. With several assets, all the elements are such a group too. terms[quantity][its column, column] says
    what each quantity is.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        tasks, dates = system.plan_shape
        assets = len(system.assets)
        is_lone = (np.bincount(system.asset_of) == 1) & (assets > 1)
        self.assets = np.flatnonzero(~is_lone)
        """Those that have stops of their own, which go by asset and then by date."""
        place = np.where(is_lone, len(self.assets), np.cumsum(~is_lone) - 1)[system.asset_of_task]
        self.stops = (len(self.assets) + is_lone.any()) * dates
        stop = (place[:, None] * dates + np.arange(dates)).ravel()
        self.cell = np.lexsort((np.repeat(-system.tasks.time, dates), stop))
        self.stop = stop[self.cell]
        self.task = self.cell // dates
        self.is_lone = is_lone[system.asset_of_task[self.task]]
        self.numbers = np.argsort(self.cell).reshape(tasks, dates)
        """[task, date]: the job."""
        self.lengths = (self.assets[:, None] * dates + np.arange(dates)).ravel()
        """[stop]: its column among the lengths of the description, for the stops of `assets`."""

        self.switches = {quantity: self._counting(quantity) for quantity in self._grouped()}
        added = system.sizes[Quantity.ADDED]
        variables = added + sum(map(len, self.switches.values()))
        self.layout = layout = Layout(*np.cumsum([len(self.cell), self.stops, self.stops, variables]).tolist())
        self.terms = {
            Quantity.JOB: self._matrix(Quantity.JOB, self.cell, np.arange(len(self.cell))),
            Quantity.DURATION: self._by_asset(Quantity.DURATION, layout.lengths, system.tasks.time[self.task]),
            Quantity.DOWN: self._by_asset(Quantity.DOWN, layout.used, np.ones(len(self.cell))),
            Quantity.ADDED: self._matrix(Quantity.ADDED, np.arange(added), layout.variables + np.arange(added)),
        }
        self.terms[Quantity.USED] = self.terms[Quantity.DOWN]
        first = layout.variables + added
        for quantity, own in self.switches.items():
            self.terms[quantity] = self._matrix(quantity, own, first + np.arange(len(own)))
            first += len(own)

    def _grouped(self) -> tuple[Quantity, ...]:
        return (Quantity.SET_UP, Quantity.USED) if len(self._system.assets) > 1 else (Quantity.SET_UP,)

    def in_shared_rows(self, quantity: Quantity) -> sparse.csr_array:
        return rows_of(self._system).matrix(quantity)[presolved(self._system).shared]

    def _counting(self, quantity: Quantity) -> Integers:
        return np.union1d(
            np.flatnonzero(cost_prices(self._system)[quantity]), self.in_shared_rows(quantity).indices
        ).astype(int)

    def _matrix(
        self, quantity: Quantity, own: Integers, columns: Integers, values: Array | None = None
    ) -> sparse.csr_array:
        entries = np.ones(len(own)) if values is None else values, (own, columns)
        return sparse.csr_array(entries, shape=(self._system.sizes[quantity], self.layout.arcs))

    def _by_asset(self, quantity: Quantity, first: int, by_job: Array) -> sparse.csr_array:
        dates = self._system.shape[1]
        lone = np.flatnonzero(self.is_lone)
        own = np.r_[self.lengths, self._system.asset_of_task[self.task[lone]] * dates + self.cell[lone] % dates]
        columns = np.r_[first + np.arange(len(self.lengths)), lone]
        return self._matrix(quantity, own, columns, np.r_[np.ones(len(self.lengths)), by_job[lone]])

    def by_stop(self, by_asset: Array, otherwise: float) -> Array:
        """From [asset, date] to the network's stops."""
        return np.pad(by_asset.ravel()[self.lengths], (0, self.stops - len(self.lengths)), constant_values=otherwise)

    def switch_rows(self) -> sparse.csr_array:
        """A z <= 0: a switch is at least each of its elements' jobs, and where more would pay, at most their sum."""
        system = self._system
        each_date = sparse.eye_array(system.shape[1])
        has_job = sparse.kron(system.tasks_of_elements, each_date, format="csr") @ self.terms[Quantity.JOB]
        blocks = [sparse.csr_array((0, self.layout.arcs))]
        for quantity, own in self.switches.items():
            if len(own):
                members = sparse.kron(system.task_sets[quantity][:, : system.shape[0]], each_date, format="csr")[own]
                switch = self.terms[quantity][own]
                number, element = members.nonzero()
                pays = (cost_prices(system)[quantity] < 0) | ((self.in_shared_rows(quantity) < 0).sum(axis=0) > 0)
                blocks += [has_job[element] - switch[number], (switch - members @ has_job)[pays[own]]]
        return sparse.csr_array(sparse.vstack(blocks))


columns_of = per_system(Columns)

"""Components in series, each of which works while `needed` of its branches do. A branch is parts in series."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.errors import suggestion
from ...core.messages import Message, key_fault
from ...core.values import Array, Count
from ...core.wording import quoted
from .parts import Part
from .redundancy import k_out_of_n
from .spelling import near_matches

Needed = dict[str, Count] | None
"""The branches that each component needs, where that is not 1."""


@dataclass(frozen=True)
class Component:
    """`branches` holds the positions of each branch's parts."""

    name: str
    needed: int
    branches: tuple[tuple[int, ...], ...]

    @property
    def has_standby(self) -> bool:
        return len(self.branches) > self.needed

    def chance_down(self, branches_down: Sequence[Array]) -> Array:
        """The chance that too few branches are up, from each one's independent chance of being down."""
        with np.errstate(divide="ignore"):
            risks = -np.log1p(-np.stack(branches_down, axis=-1))
        return -np.expm1(-k_out_of_n(risks, self.needed))


def _branches(parts: Sequence[Part]) -> dict[tuple[str | None, str], dict[str | None, list[int]]]:
    """The positions of the parts, by plant and component and then by branch, but for those that stand alone."""
    found: dict[tuple[str | None, str], dict[str | None, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, part in enumerate(parts):
        if part.component is not None:
            found[part.plant, part.component][part.branch].append(at)
    return found


def components_of(parts: Sequence[Part], needed: Needed = None) -> list[Component]:
    own_needs = {(part.plant, part.component): part.needed for part in parts if part.needed}
    named = [
        Component(name, (needed or {}).get(name) or own_needs.get((plant, name), 1), tuple(map(tuple, own.values())))
        for (plant, name), own in _branches(parts).items()
    ]
    return named + [Component(part.name, 1, ((at,),)) for at, part in enumerate(parts) if part.component is None]


def without_standby(components: Sequence[Component]) -> NDArray[np.bool_]:
    """[part]: whether its failure alone stops the plant."""
    alone = {at: not each.has_standby for each in components for branch in each.branches for at in branch}
    return np.array([alone[at] for at in range(len(alone))], dtype=bool)


def structure_faults(parts: Sequence[Part], needed: Needed) -> Iterator[Message]:
    """For an instance whose keys are `elements` and `needed`."""
    branches = _branches(parts)
    names = dict.fromkeys(name for _, name in branches)
    for name in (name for name in needed or () if name not in names):
        advice = suggestion(name, names) if names else 'no element has a "component"'
        yield key_fault(("needed", name), f"there is no such component; {advice}")
    needs = {(plant, name): needed[name] for plant, name in branches if needed and name in needed}
    for (plant, name), count in needs.items():
        if count > len(branches[plant, name]):
            yield key_fault(("needed", name), _too_many(name, count, branches[plant, name]))
    for at, part in enumerate(parts):
        if part.component is None:
            if part.branch is not None or (part.needed or 1) > 1:
                yield key_fault(
                    ("elements", at, "component"), 'is blank, but "branch" and "needed" belong to a component'
                )
            continue
        name = part.component
        own = branches[part.plant, name]
        if part.branch is None and len(own) > 1:
            yield key_fault(("elements", at, "branch"), f"is blank, but other elements of {quoted(name)} name theirs")
        if part.needed and needs.setdefault((part.plant, name), part.needed) != part.needed:
            cause = f"is {part.needed}, but {quoted(name)} is elsewhere said to need {needs[part.plant, name]}"
            yield key_fault(("elements", at, "needed"), cause)
        elif part.needed and part.needed > len(own):
            yield key_fault(("elements", at, "needed"), _too_many(name, part.needed, own))


def _too_many(name: str, count: int, branches: Mapping[str | None, object]) -> str:
    remedy = '; give each of its elements a "branch"' if None in branches else ""
    return f"{quoted(name)} cannot need {count} branches, as it has only {len(branches)}{remedy}"


def structure_doubts(parts: Sequence[Part]) -> Iterator[str]:
    """Names so alike that one may be a slip, where that would change what counts as a standby."""
    by_plant: dict[str | None, dict[str, dict[str | None, list[int]]]] = defaultdict(dict)
    for (plant, name), own in _branches(parts).items():
        by_plant[plant][name] = own
    yield from dict.fromkeys(doubt for branches in by_plant.values() for doubt in _doubts_in_one_plant(branches))


def _doubts_in_one_plant(branches: Mapping[str, Mapping[str | None, list[int]]]) -> Iterator[str]:
    for first, second in near_matches(branches):
        if len(branches[first].keys() | branches[second].keys()) > 1:
            yield (
                f"The components {quoted(first)} and {quoted(second)} have nearly the same name. They count as two in "
                "series, so neither is a standby for the other; if they are one, spell them alike."
            )
    for name, own in branches.items():
        for first, second in near_matches(filter(None, own)) if len(own) > 1 else ():
            yield (
                f"The branches {quoted(first)} and {quoted(second)} of {quoted(name)} have nearly the same name. They "
                "count as two, each a standby for the other; if they are one, spell them alike."
            )

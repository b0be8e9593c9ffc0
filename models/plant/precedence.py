"""The key `after`: the elements whose jobs must end before an element's job starts, where both are done at a stop."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Protocol

from ...core.errors import suggestion
from ...core.messages import Message, key_fault
from ...core.wording import quoted

MAX_LINKS = 100_000


class Ordered(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def plant(self) -> str | None: ...

    @property
    def after(self) -> tuple[str, ...]: ...


def precedence_faults(parts: Sequence[Ordered]) -> Iterator[Message]:
    if (links := sum(len(part.after) for part in parts)) > MAX_LINKS:
        yield key_fault(("elements",), f'the names under "after" come to {links:,}, over the limit of {MAX_LINKS:,}')
        return
    positions = {part.name: at for at, part in enumerate(parts)}
    for at, part in enumerate(parts):
        for name in (name for name in part.after if name not in positions):
            cause = f"there is no element {quoted(name)}; {suggestion(name, positions)}"
            yield key_fault(("elements", at, "after"), cause)
    try:
        TopologicalSorter({part.name: part.after for part in parts if part.after}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"{' after '.join(map(quoted, circle))} goes round in a circle; drop one of these links"
        yield key_fault(("elements", positions[circle[0]], "after"), cause)


def links_across_assets(parts: Sequence[Ordered]) -> list[str]:
    """They have no effect, since each asset has a timetable of its own."""
    plants = {part.name: part.plant for part in parts}
    return [
        f"{quoted(part.name)} after {quoted(name)}"
        for part in parts
        for name in part.after
        if plants[name] != part.plant
    ]


def predecessors(parts: Sequence[Ordered], part_of: Sequence[int]) -> list[list[int]]:
    """[task]: the tasks that it waits for. part_of[task] is the position of its part."""
    tasks_of: dict[str, list[int]] = {}
    for task, position in enumerate(part_of):
        tasks_of.setdefault(parts[position].name, []).append(task)
    plants = {part.name: part.plant for part in parts}
    of_parts = [
        [task for name in dict.fromkeys(part.after) if plants[name] == part.plant for task in tasks_of.get(name, ())]
        for part in parts
    ]
    return [of_parts[position] for position in part_of]

"""What has changed since an earlier plan: the jobs that are added, dropped or moved, by date."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import InputError
from ...core.wording import counted, quoted
from ...instances.documents import read_json
from ...instances.plans import dates_in
from ...models.base import Instance, Point
from ...models.plant.actions import REPLACE
from ...models.plant.dates import as_moment, day_of, written
from ..kinds.own_columns import descriptions
from ..render.folder import RESULT

Jobs = dict[tuple[str, str], list[str]]
"""When each element gets each action: at dates, or else at "stop 2", or at "" in a mission's one break."""

_DONE = "done"
_NOT_DONE = "not in the log"
_ORDER = ("added", "dropped", "moved", _NOT_DONE, _DONE)


def _jobs(point: Mapping[str, Any], labels: list[str]) -> Jobs:
    jobs: Jobs = defaultdict(list)
    if isinstance(point["plan"], Mapping):
        return {(str(name), str(action)): [""] for name, action in point["plan"].items()}
    labels = labels or [f"stop {number}" for number in range(1, len(point["plan"]) + 1)]
    for when, names, actions in zip(labels, point["plan"], point.get("actions") or [{}] * len(labels), strict=True):
        for name, action in (*((name, REPLACE) for name in names), *actions.items()):
            jobs[str(name), str(action)].append(when)
    return jobs


@dataclass(frozen=True)
class Previous:
    """The chosen plan of an earlier result."""

    jobs: Jobs

    @classmethod
    def of(cls, source: str | PathLike[str] | Mapping[str, Any], instance: Instance) -> "Previous":
        if not hasattr(instance, "elements"):
            raise InputError(f'`previous` compares lists of jobs, and the kind "{instance.kind}" has none')
        if isinstance(source, Mapping):
            place = "`previous`"
            document = source
        else:
            path = Path(source) / RESULT if Path(source).is_dir() else Path(source)
            place = str(path)
            document = read_json(path)
        if isinstance(document, Mapping) and document.get("kind", instance.kind) != instance.kind:
            raise InputError(
                f'{place}: is of the kind {quoted(document["kind"])}, but the instance is "{instance.kind}"'
            )
        try:
            point = document["points"][document.get("chosen", 1) - 1] if "points" in document else document
            dates = [*map(written, dates_in(document))]
            jobs = _jobs(point, dates)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(f"{place}: holds no plan; give a result of overhaul solve") from None
        if bool(dates) != bool(instance.stop_dates):
            raise InputError(f"{place}: only one of the two plans has its stops by date, so they cannot be compared")
        return cls(jobs)

    def changes(self, instance: Any, point: Point) -> pd.DataFrame:
        """A job at a stop that is now past is looked for in what the instance knows of its elements."""
        now = _jobs(dict(point), list(instance.stop_dates))
        elements = {each.name: each for each in instance.elements}
        first = instance.stop_dates[0] if instance.stop_dates else ""
        rows = []
        for name, action in dict.fromkeys([*self.jobs, *now]):
            before = self.jobs.get((name, action), [])
            for when in (when for when in before if when < first):
                rows.append(
                    (name, action, _DONE if _was_done(elements.get(name), action, when) else _NOT_DONE, when, "")
                )
            coming = [when for when in before if when >= first]
            rows += [(name, action, *change) for change in _differences(coming, now.get((name, action), []))]
        rows.sort(key=lambda row: (_ORDER.index(row[2]), row[4] or row[3]))
        table = pd.DataFrame(rows, columns=["element", "action", "change", "was", "now"])
        if described := descriptions(instance.elements):
            table.insert(1, "description", [described.get(name, "") for name in table["element"]])
        return table


def _differences(before: list[str], after: list[str]) -> Iterator[tuple[str, str, str]]:
    gone = [when for when in before if when not in after]
    new = [when for when in after if when not in before]
    for was, now in zip_longest(gone, new):
        yield "added" if was is None else "dropped" if now is None else "moved", was or "", now or ""


def _was_done(element: Any, action: str, when: str) -> bool:
    """On that day or later. A replacement since then hides any service before it."""
    if element is None:
        return False
    dates = [element.last_replaced, *(each.date for each in element.services if each.action == action)]
    return any(each and day_of(each) >= day_of(as_moment(when)) for each in dates)


def changes_in_words(changes: pd.DataFrame) -> str:
    counts = Counter(changes["change"])
    coming = [f"{counts[change]:,} {change}" for change in _ORDER[:3] if counts[change]]
    sentence = f"Jobs since the previous plan: {', '.join(coming) or 'none added, dropped or moved'}."
    if past := counts[_DONE] + counts[_NOT_DONE]:
        sentence += f" Of its {counted(past, 'job')} at past stops, the log shows {counts[_DONE]:,} as done."
    return sentence

"""What a command has to say, in a form that suits the terminal, the page, the workbook and CSV files alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from ..core.messages import Message, as_messages, notes_in, warnings_in

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its CSV file, and `marked` a row to point out. The frame's index is not shown.

    A table that `leads` is part of the page's decision. One that is `folded`, or not `in_terminal`, is folded there.
    `for_people` takes the frame's place everywhere but in the CSV file. One that `is_printed` is laid out for paper.
    """

    name: str
    title: str
    frame: DataFrame
    in_terminal: bool = True
    in_files: bool = True
    marked: int | None = None
    leads: bool = False
    folded: bool = False
    for_people: DataFrame | None = None
    is_printed: bool = False

    def as_shown(self) -> Table:
        return self if self.for_people is None else replace(self, frame=self.for_people, for_people=None)


@dataclass(frozen=True)
class Chart:
    """`name` is the stem of its PNG and SVG files. `draw` makes the Altair chart, and runs only for `--out`.

    One that `leads` comes right after the page's decision.
    """

    name: str
    title: str
    draw: Callable[[], Any]
    folded: bool = False
    leads: bool = False
    has_png: bool = True


@dataclass(frozen=True)
class Figure:
    """One of the few values that a decision rests on, as it is to be read."""

    label: str
    value: str
    note: str = ""
    tone: Literal["plain", "good", "doubtful"] = "plain"


@dataclass(frozen=True)
class Decision:
    """What a page opens with: what to do in one sentence, and what that costs and saves, and how sure it is."""

    advice: str
    figures: Sequence[Figure] = ()
    context: str = ""


@dataclass(frozen=True)
class Report:
    """`document` is result.json. Of the `messages`, the terminal has the warnings on standard error and the notes
    last; the page folds the notes. `files` are further text files, by name.
    """

    title: str
    document: Mapping[str, Any]
    summary: Sequence[str] = ()
    messages: Sequence[Message] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    explorer: Callable[[], Mapping[str, Any]] | None = None
    """The data of the page's plan matrix and, with a front, of the chart that takes the place of the first."""
    decision: Decision | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_in(self.messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_in(self.messages)


def of_result(notes: Sequence[str], warnings: Sequence[str], reading: Sequence[Message]) -> list[Message]:
    """A result's sentences as messages. Those from its `reading` are routine if they were then."""
    known = {str(each): each for each in reading}
    return [known.get(each.text, each) for each in as_messages(notes, warnings)]

"""The one record for all that a user is told: notes, warnings and faults.

Logic goes by a message's severity, code and keys, and never by its text. Results and files hold the text alone.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

from .spelling import Option, options_in

Keys = tuple[str | int, ...]
"""A path into an instance's data."""


class Severity(IntEnum):
    ROUTINE = auto()
    """How a file was read, where that is as anyone would expect. The terminal shows it only when asked."""
    NOTE = auto()
    """Something that was assumed, left out or found."""
    WARNING = auto()
    """The result may not be what was meant."""
    FAULT = auto()
    """There can be no result."""


class Code(Enum):
    """The sorts of message that some later step has to tell apart."""

    OTHER = auto()
    MISSING = auto()
    UNKNOWN_KEY = auto()
    NEEDS_LATER_FORMAT = auto()
    REPEATED_NAME = auto()
    ROW_COUNT = auto()
    TITLE_ROWS = auto()
    UNUSED_COLUMNS = auto()
    COVARIATE = auto()
    LEFT_BEHIND = auto()
    POSSIBLE_CAUSE = auto()
    """A warning that is told beside any faults, since it may be what brought them about."""
    OVERRUN = auto()
    """A timetable breaks a limit that the length by workload keeps."""
    LONGER_TIMETABLE = auto()


@dataclass(frozen=True)
class Message:
    """`place` is a file, perhaps with a row and a column. A model gives only `keys`, and the loader adds it."""

    severity: Severity
    place: str
    text: str
    code: Code = Code.OTHER
    keys: Keys = ()

    def __str__(self) -> str:
        place = self.place or ".".join(map(str, self.keys))
        return f"{place}: {self.text}" if place else self.text

    @property
    def options(self) -> list[Option]:
        """Those that would settle it."""
        return options_in(self.text)

    def within(self, place: str) -> "Message":
        """As seen from further out: a row's message becomes that of a file's row."""
        return replace(self, place=f"{place}, {self.place}" if self.place else place)

    def under(self, *keys: str | int) -> "Message":
        return replace(self, keys=(*keys, *self.keys))


Messages = tuple[Message, ...]


def routine(place: str, text: str, code: Code = Code.OTHER) -> Message:
    return Message(Severity.ROUTINE, place, text, code)


def note(place: str, text: str, code: Code = Code.OTHER) -> Message:
    return Message(Severity.NOTE, place, text, code)


def warning(place: str, text: str, code: Code = Code.OTHER) -> Message:
    return Message(Severity.WARNING, place, text, code)


def fault(place: str, text: str, code: Code = Code.OTHER) -> Message:
    return Message(Severity.FAULT, place, text, code)


def key_fault(keys: Keys, text: str, code: Code = Code.OTHER) -> Message:
    return Message(Severity.FAULT, "", text, code, keys)


def as_messages(notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> Messages:
    """Sentences that have no place, such as those of a result."""
    return (*(note("", text) for text in notes), *(warning("", text) for text in warnings))


def notes_in(messages: Iterable[Message]) -> tuple[str, ...]:
    """With the routine ones."""
    return tuple(dict.fromkeys(str(each) for each in messages if each.severity <= Severity.NOTE))


def warnings_in(messages: Iterable[Message]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(each) for each in messages if each.severity is Severity.WARNING))


def faults_in(messages: Iterable[Message]) -> list[Message]:
    return [each for each in messages if each.severity is Severity.FAULT]

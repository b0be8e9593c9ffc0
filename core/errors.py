"""The errors that a user can meet, each with its exit status."""

from collections.abc import Iterable
from difflib import get_close_matches

from .messages import Message, fault


class OverhaulError(Exception):
    """An error whose message is meant for the user."""

    exit_status = 1


class SolverError(OverhaulError):
    """A solver failed before it found anything."""


class InputError(OverhaulError, ValueError):
    """Bad input. Each fault is one line that names its place, its cause and, where there is one, the remedy."""

    exit_status = 2

    def __init__(self, *faults: Message | str) -> None:
        self.messages = tuple(each if isinstance(each, Message) else fault("", each) for each in faults)
        self.faults = tuple(map(str, self.messages))
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class UnsuitableSolverError(InputError):
    """The instance is sound, but this solver cannot take its kind, its size or its limits."""


class NotLinearError(UnsuitableSolverError):
    """A solver of linear models was given another."""


class OverhaulWarning(UserWarning):
    """Something about a result that a user must not miss. It is also among the result's notes."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else a list of them."""
    known = list(known)
    if close := get_close_matches(word.lower(), known, n=1):
        return f'did you mean "{close[0]}"?'
    return "choose from " + ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")


def missing_extra(extra: str, purpose: str) -> str:
    """The message for an optional dependency that is not installed."""
    return f'{purpose} needs the extra "{extra}": in the overhaul checkout, run  pip install ".[{extra}]"'

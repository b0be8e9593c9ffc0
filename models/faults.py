"""Faults in an instance's data that know their keys, so that a loader can name the file, the row and the column."""

from collections.abc import Iterable
from dataclasses import dataclass

Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    keys: Keys
    cause: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.keys))}: {self.cause}" if self.keys else self.cause


class FaultsError(ValueError):
    """Raised by a validator. The keys start at the value that it validates."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__("\n".join(map(str, faults)))
        self.faults = faults


def refuse_faults(faults: Iterable[Fault | str]) -> None:
    if found := [fault if isinstance(fault, Fault) else Fault((), fault) for fault in faults]:
        raise FaultsError(*found)

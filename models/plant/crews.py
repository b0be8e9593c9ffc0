"""Crews: the people of each trade, who may hand work over to each other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Protocol

import numpy as np
from pydantic import PlainValidator

from ...core.errors import InputError, suggestion
from ...core.messages import Code, Keys, Message, key_fault
from ...core.values import AS_IT_IS, Array
from ...core.wording import counted, listed, quoted

POOL = "crew"
"""The name of the only trade, where `crews` is one pool."""
_MOST_PEOPLE = 1_000_000

Crew = int | tuple[int, ...]


class Staffed(Protocol):
    """A part, or a task on one."""

    @property
    def name(self) -> str: ...

    @property
    def trade(self) -> str | None: ...

    @property
    def workers(self) -> int: ...


def _people(value: Any, keys: Keys) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= _MOST_PEOPLE or value % 1:
        shown = quoted(value) if isinstance(value, str) else quoted(value)[1:-1].lower()
        raise InputError(key_fault(keys, f"{shown} is not a number of people; give a whole number, zero or more"))
    return int(value)


def _crew(value: Any, keys: Keys = ()) -> Crew:
    if isinstance(value, list | tuple):
        return tuple(_people(people, (*keys, at)) for at, people in enumerate(value))
    return _people(value, keys)


def _crews(value: Any) -> Crew | dict[str, Crew] | None:
    if not isinstance(value, Mapping):
        return None if value is None else _crew(value)
    if not value:
        raise ValueError("names no trade; give the people of each, as in mechanical = 4")
    if len({_key(str(trade)) for trade in value}) < len(value):
        raise ValueError(f"names a trade twice among {listed([*map(quoted, value)])}")
    return {str(trade): _crew(crew, (str(trade),)) for trade, crew in value.items()}


Crews = Annotated[Crew | dict[str, Crew] | None, PlainValidator(_crews), AS_IT_IS]
"""One pool, or a crew by trade; each is one number of people or one per stop. With None, people are no limit."""


def _key(trade: str) -> str:
    return " ".join(trade.casefold().split())


def _by_trade(crews: Crews) -> dict[str, Crew]:
    return crews if isinstance(crews, dict) else {} if crews is None else {POOL: crews}


def _trade_rows(parts: Sequence[Staffed], crews: Crews) -> list[int | None]:
    """Each part's trade, by position. One pool does every job, and a lone trade those that name none."""
    if not isinstance(crews, dict):
        return [0] * len(parts)
    rows = {_key(trade): row for row, trade in enumerate(crews)}
    return [rows.get(_key(part.trade)) if part.trade else 0 if len(rows) == 1 else None for part in parts]


class Staffing:
    """Valid crews as arrays. Without crews there are no trades.

    `people` is by [trade, stop], and `does` by [trade, part].
    """

    def __init__(self, parts: Sequence[Staffed], crews: Crews, stops: int = 1) -> None:
        by_trade = _by_trade(crews)
        self.trades = list(by_trade)
        self.people: Array = np.reshape([np.full(stops, crew, dtype=float) for crew in by_trade.values()], (-1, stops))
        self.does = np.arange(len(by_trade))[:, None] == np.array(_trade_rows(parts, crews))
        self.workers = np.array([part.workers for part in parts], dtype=float)

    @property
    def unstaffed(self) -> np.ndarray:
        """[part, stop]: whether the job needs more people than its trade has."""
        return np.asarray((self.does[:, :, None] & (self.workers[:, None] > self.people[:, None, :])).any(axis=0))

    def load(self, work: Array) -> Array:
        """[trade, part, stop]: the time that each part's `work`, in people x time, takes its trade's whole crew."""
        return (self.does * work)[:, :, None] / np.maximum(self.people, 1)[:, None, :]

    def shortage(self, part: int, stop: int) -> str:
        """Why a job is `unstaffed`."""
        trade = int(self.does[:, part].argmax())
        return _shortage(int(self.workers[part]), self.trades[trade], f"{self.people[trade, stop]:g}")


def _shortage(workers: int, trade: str, people: str) -> str:
    return f"needs {counted(workers, 'worker')}, and the {trade}{'' if trade == POOL else ' crew'} has {people}"


def crew_faults(parts: Sequence[Staffed], crews: Crews, stops: int = 1) -> Iterator[Message]:
    """For an instance whose keys are `elements` and `crews`."""
    by_trade = _by_trade(crews)
    for trade, crew in by_trade.items():
        if isinstance(crew, tuple) and len(crew) != stops:
            keys = ("crews", trade) if isinstance(crews, dict) else ("crews",)
            yield key_fault(
                keys, f"has {counted(len(crew), 'value')} for {counted(stops, 'stop')}; give one, or one per stop"
            )
    largest = [(trade, int(np.max(crew, initial=0))) for trade, crew in by_trade.items()]
    for at, (part, row) in enumerate(zip(parts, _trade_rows(parts, crews), strict=True)) if by_trade else ():
        if row is None:
            cause = (
                f'{quoted(part.trade)} is not a trade of "crews"' if part.trade else f"{quoted(part.name)} has no trade"
            )
            yield key_fault(
                ("elements", at, "trade"),
                f"{cause}; {suggestion(part.trade or '', by_trade)}",
                Code.OTHER if part.trade else Code.MISSING,
            )
        elif part.workers > largest[row][1]:
            why = _shortage(part.workers, largest[row][0], f"at most {largest[row][1]}")
            yield key_fault(("elements", at, "workers"), f"no crew can staff {quoted(part.name)}: it {why}")

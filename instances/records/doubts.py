"""Trying the other readings that unused columns allow, so that none is advised which would not work."""

from collections.abc import Callable, Iterator, Sequence

from ...core.errors import InputError
from ...core.spelling import option
from ...estimation.data.records import Doubt, OtherReading, Records
from ..options import RecordOptions
from .files.rows import RecordFile
from .files.suspects import Role

_MOST_ROWS_TRIED = 100_000
"""In all the trials together. Beyond it, a reading is advised untried and without its estimate."""
_MOST_TRIALS = 12


def doubts_about(
    files: Sequence[RecordFile], records: Records, options: RecordOptions, read: Callable[[RecordOptions], Records]
) -> Iterator[Doubt]:
    trials_left = min(_MOST_TRIALS, _MOST_ROWS_TRIED // max(sum(len(file.rows) for file in files), 1))
    for file in files:
        for heading, roles in file.suspects:
            readings = []
            for role in roles:
                advice = str(option("column", **role.columns))
                if role.has_codes:
                    advice += f" and {option('event', failure='CODE', censored='CODE')}"
                if role.has_codes or (trials_left := trials_left - 1) < 0:
                    readings.append(OtherReading(role.meaning, advice))
                elif other := _tried(role, records, options, read):
                    readings.append(OtherReading(role.meaning, advice, other))
            if readings:
                yield Doubt(file.place, heading, tuple(readings))


def _tried(
    role: Role, records: Records, options: RecordOptions, read: Callable[[RecordOptions], Records]
) -> Records | None:
    named = {name: (*options.column.get(name, ()), heading) for name, heading in role.columns.items()}
    try:
        other = read(options.model_copy(update={"column": {**options.column, **named}}))
    except InputError:
        return None
    return other if other.components and len(other.refused) <= len(records.refused) else None

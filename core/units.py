"""Units of time: their names, and the factors between them."""

_DAY = 86_400.0
_YEAR = 365.25 * _DAY

SECONDS = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": _YEAR / 12,
    "years": _YEAR,
}

_SHORT_NAMES = {
    "seconds": ("s", "sec", "secs"),
    "minutes": ("min", "mins"),
    "hours": ("h", "hr", "hrs"),
    "days": ("d",),
    "weeks": ("w", "wk", "wks"),
    "months": ("mo", "mth", "mths"),
    "years": ("y", "yr", "yrs"),
}
_UNITS = {name: unit for unit, short in _SHORT_NAMES.items() for name in (unit, unit.removesuffix("s"), *short)}


def _plain(text: str) -> str:
    return text.strip().rstrip(".").casefold()


def canonical_unit(text: str | None) -> str | None:
    """The plural name of a unit of time, as "hours" for "h"; None for anything else, such as "km" or "cycles"."""
    return _UNITS.get(_plain(text or ""))


def conversion(from_unit: str, to_unit: str) -> float | None:
    """What to multiply a time by: 24 from days to hours. Any label converts to itself; None where nothing does."""
    source, target = canonical_unit(from_unit), canonical_unit(to_unit)
    if source and target:
        return SECONDS[source] / SECONDS[target]
    return 1.0 if _plain(from_unit).removesuffix("s") == _plain(to_unit).removesuffix("s") else None

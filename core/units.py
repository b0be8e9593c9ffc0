"""Units of time: their names, and the factors between them."""

import re
import unicodedata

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


def singular(unit: str) -> str:
    """As in "per hour"."""
    return (canonical_unit(unit) or unit).removesuffix("s") or unit


_MULTIPLE = re.compile(
    r"""(?: [x\u00d7*] \s* (?= 1 ) )?
        (?: (?: 10 (?: \^ | \*\* | (?= - ) ) | 1?[eE] ) (?P<exponent> [-+]?\d\d? ) (?![\d.,])
          | 10 (?P<raised> ⁻?[⁰¹²³⁴-⁹]{1,2} )
          | (?P<number> 1(?:[,.' ]?000)+ | 100 | 10 ) (?![\d.,])
          | (?P<thousand> ['\u2019]?000s? | (?i: thousands? | tsd\.? ) | [kK] | T(?= EUR | € | CHF ) )
          | (?P<million> (?i: millions? | mio\.? | mn\b ) | mn | M | m(?= [$€£] | $ ) ) )
        \s* (?: of \s+ )?""",
    re.VERBOSE,
)


def split_multiple(text: str) -> tuple[float, str] | None:
    """(1000, "h") for "1000 h" or "kh". It would split "km" too, so look for a plain unit first."""
    if not (found := _MULTIPLE.match(text.replace("\u2212", "-"))):
        return None
    if exponent := found["exponent"] or found["raised"]:
        multiple = float("1e" + unicodedata.normalize("NFKC", exponent).replace("\u2212", "-"))
    elif number := found["number"]:
        multiple = float(re.sub(r"[,.' ]", "", number))
    else:
        multiple = 1e3 if found["thousand"] else 1e6
    return multiple, text[found.end() :]


def _in_plain_unit(label: str) -> tuple[float, str]:
    """A label such as "1000 hours" is a unit too."""
    return (label[:1].isdecimal() and split_multiple(label)) or (1.0, label)


def conversion(from_unit: str, to_unit: str) -> float | None:
    """What to multiply a time by: 24 from days to hours. Any label converts to itself; None where nothing does."""
    given, from_unit = _in_plain_unit(from_unit)
    wanted, to_unit = _in_plain_unit(to_unit)
    source = canonical_unit(from_unit)
    target = canonical_unit(to_unit)
    if source and target:
        return given / wanted * SECONDS[source] / SECONDS[target]
    return given / wanted if _plain(from_unit).removesuffix("s") == _plain(to_unit).removesuffix("s") else None

"""The units that headings state: of time or use, of money, and of shares."""

import re
import unicodedata
from dataclasses import dataclass

from ...core.dimensions import Measure
from ...core.units import canonical_unit, conversion, split_multiple
from ...estimation.data.acceleration import TemperatureUnit
from .headers import unit_in

USAGE = ("km", "kilometres", "kilometers", "miles", "cycles", "starts", "landings", "operations")

_OTHER_USAGE = re.compile(r"kilomet(re|er)|mi|mile|cycle|start|landing|operation|revs?|tonnes?", re.IGNORECASE)
_QUALIFIER = re.compile(
    r"\b(?:(?P<calendar>calendar|elapsed|cal\.?)|operating|op\.|running|run|service)(?:[ ,-]+|$)", re.IGNORECASE
)
_PER = re.compile(
    r"(?P<times>[^/]*?)\s*(?:/|\bper\b)\s*(?P<unit>.+?)\s*(?P<squared>\^?2|²| squared|(?:/|per )(?P=unit))?"
)
_INVERSE = re.compile(r"(?P<unit>\D+?)\s*(?:\^?-(?P<power>[12])|⁻(?P<raised>[¹²]))")
_NO_MULTIPLE = re.compile(r"m[a-z]{1,3}|k[wsdy]", re.IGNORECASE)
"""MH are man-hours and kW kilowatts, not millions of hours or thousands of weeks."""
_SINGULAR = re.compile(r"second|minute|hour|day|week|month|year|cycle|start|landing|operation", re.IGNORECASE)
"""At the end of a phrase, as in "Age at start of year", such a word is no unit."""
_SHARES = {"%": 1e-2, "percent": 1e-2, "per cent": 1e-2, "pct": 1e-2, "‰": 1e-3, "per mille": 1e-3, "ppm": 1e-6}

_TEMPERATURES: dict[str, TemperatureUnit] = {
    **dict.fromkeys(("c", "oc", "celsius", "centigrade"), "°C"),
    **dict.fromkeys(("k", "kelvin"), "K"),
    **dict.fromkeys(("f", "of", "fahrenheit"), "°F"),
}

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP BRL"
_CURRENCIES = {
    name: frozenset(codes.split())
    for names, codes in {
        "€ euro": "EUR",
        "£ sterling stg": "GBP",
        "pound": "GBP EGP",
        "$ dollar": _DOLLARS,
        "us$ usdollar": "USD",
        "c$ ca$ cdn": "CAD",
        "a$ au$": "AUD",
        "r$ reais": "BRL",
        "¥": "JPY CNY",
        "yen": "JPY",
        "yuan rmb cnh": "CNY",
        "₹ rupee": "INR",
        "franc": "CHF",
        "kr kronor kroner krona krone": "SEK NOK DKK ISK",
        "zł zloty": "PLN",
    }.items()
    for name in names.split()
}
_CURRENCIES |= {code.casefold(): frozenset([code]) for codes in _CURRENCIES.values() for code in codes}
_SHARED_NAMES = ("$", "dollar", "£", "pound", "₹", "rupee", "franc", "kr")
"""More currencies go by these than are listed."""


@dataclass(frozen=True)
class TimeUnit:
    """`multiple` of `name`, to a `power`, and then `times` that. `measure` is set where the text gives it."""

    name: str
    multiple: float = 1.0
    power: int = 1
    times: float = 1.0
    measure: Measure | None = None

    @property
    def label(self) -> str:
        return self.name if self.multiple == 1 else f"{self.multiple:.15g} {self.name}"


@dataclass(frozen=True)
class Money:
    """`codes` are the currencies that it may be. A multiple alone, as in "thousands", has none."""

    multiple: float
    codes: frozenset[str]
    has_shared_name: bool = False

    def agrees_with(self, other: "Money") -> bool:
        return not self.codes or not other.codes or bool(self.codes & other.codes)

    def may_be(self, other: "Money") -> bool:
        """As "$" may be UYU, though that is not among the currencies listed for it."""
        return any(
            one.has_shared_name and not any(code.casefold() in _CURRENCIES for code in another.codes)
            for one, another in ((self, other), (other, self))
        )


def _bare(text: str) -> str:
    return re.sub(r"^in +", "", text.strip(), flags=re.IGNORECASE)


def _plain_time(text: str, own: str | None) -> str | None:
    is_usage = text.casefold() in USAGE or _OTHER_USAGE.fullmatch(text)
    return canonical_unit(text) or (text if is_usage or (own and conversion(text, own) == 1) else None)


def _duration(text: str, own: str | None) -> TimeUnit | None:
    qualifier = _QUALIFIER.search(text)
    measure = qualifier and (Measure.CALENDAR_TIME if qualifier["calendar"] else Measure.RUNNING_TIME)
    if name := _plain_time(text, None) or _plain_time(bare := _QUALIFIER.sub("", text).strip(" ,"), own):
        return TimeUnit(name, measure=measure)
    if not _NO_MULTIPLE.fullmatch(bare) and (split := split_multiple(bare)) and (name := _plain_time(split[1], own)):
        return TimeUnit(name, split[0], measure=measure)
    return TimeUnit(text) if own and conversion(text, own) == 1 else None


def time_unit_in(text: str | None, own: str | None = None) -> TimeUnit | None:
    """As in "operating hours", "1000 km" or "per day²". `own` is a further unit to know, such as "batches"."""
    text = _bare(text or "")
    if own and (known := time_unit_in(text)):
        return known
    if plain := _duration(text, own):
        return plain
    if (found := _INVERSE.fullmatch(text)) and (unit := _duration(found["unit"], own)):
        return TimeUnit(unit.name, power=-2 if found["power"] == "2" or found["raised"] == "²" else -1)
    found = _PER.fullmatch(text)
    if found and (unit := _duration(found["unit"], own)) and (times := _events_counted(found["times"])):
        return TimeUnit(unit.name, unit.multiple, -2 if found["squared"] else -1, times, unit.measure)
    return None


def _events_counted(text: str) -> float | None:
    """What one unit of a rate's numerator stands for: 1 for "failures", 1e-6 for "10^-6". None if it counts none."""
    if share := share_in(text):
        return share
    multiple = 1.0
    rest = re.sub(r"^1\b(?![.,])", "", text)
    if split := split_multiple(text):
        prefix = text.removesuffix(split[1])
        is_start_of_word = prefix[-1].isalpha() and split[1][:1].isalpha()  # as the M of "Malfunctions" is
        if not is_start_of_word:
            multiple, rest = split
    is_other = any(map(str.isdigit, rest)) or canonical_unit(rest) or money_in(text, known_only=True)
    return None if is_other else multiple


def per_event(text: str, own: str | None) -> tuple[str, str] | None:
    """("h", "job") for "h per job"; None where what follows "per" is a time, or the instance's `own` unit of use."""
    found = _PER.fullmatch(_bare(text))
    if not found or not found["unit"].isalpha() or canonical_unit(found["unit"]):
        return None
    if own and conversion(found["unit"], own) == 1:
        return None
    return "" if found["times"] == "1" else found["times"], found["unit"]


def share_in(text: str | None) -> float | None:
    return _SHARES.get(_bare(text or "").casefold())


def _currency(text: str, multiple: float, own: str | None, known_only: bool) -> Money | None:
    name = re.sub(r"[ .]", "", text).casefold()
    if known := _CURRENCIES.get(name) or _CURRENCIES.get(name := name.removesuffix("s")):
        return Money(multiple, known, name in _SHARED_NAMES)
    is_own = own is not None and text.casefold() == own.casefold()
    is_code = not known_only and re.fullmatch("[A-Z]{3}", text)
    return Money(multiple, frozenset([text.upper()])) if is_own or is_code else None


def money_in(text: str | None, own: str | None = None, known_only: bool = False) -> Money | None:
    """As in "k€", "USD 1000" or "thousands". `own` is a further currency to know. Any three capitals may be one."""
    text = _bare(text or "")
    if known := _money(text, None, known_only=True):
        return known
    unlisted = None if known_only else _money(text, None, known_only=False)
    return unlisted or (_money(text, own, known_only) if own else None)


def _money(text: str, own: str | None, known_only: bool) -> Money | None:
    if money := _currency(text, 1.0, own, known_only):
        return money
    if (split := split_multiple(text)) and not split[1] and split[0] >= 1000 and not known_only and text != "m":
        return Money(split[0], frozenset())
    if split and (money := _currency(split[1], split[0], own, known_only)):
        return money
    for cut in range(1, len(text[:20])):
        split = split_multiple(text[cut:].lstrip(" ,x"))
        if split and not split[1] and (money := _currency(text[:cut], split[0], own, known_only)):
            return money
    return None


def _words(heading: str) -> list[str]:
    return re.split(r"[\s_,]+", heading.strip())


def stated_unit(heading: str) -> str | None:
    """The text in brackets; or else last words that are a known unit, as in "age_days" or "Cost, k€"."""
    if bracketed := unit_in(heading):
        return bracketed
    words = _words(heading)
    if len(words) > 2 and leading_unit(heading):
        return None
    for text in (" ".join(words[-count:]) for count in (3, 2, 1)):
        unit = time_unit_in(text)
        if unit and len(words) > 2 and _SINGULAR.fullmatch(text):
            return None
        if unit or share_in(text) or money_in(text, known_only=True):
            return text
    return None


def leading_unit(heading: str) -> str | None:
    """As in "Days in service"."""
    first = _words(heading)[0]
    return first if first.casefold() == canonical_unit(first) else None


def temperature_unit(heading: str, below: str | None = None) -> TemperatureUnit | None:
    """As in "Temp (°C)", "temp_K" or "kelvin"; or else from the row of units `below` the heading."""
    for text in (unit_in(heading) or re.split(r"[\s_,/]+", heading.strip())[-1], below or ""):
        word = re.sub(r"^(?:°|º|deg(?:rees?)?\.?)\s*", "", unicodedata.normalize("NFKC", text).casefold())
        if word in _TEMPERATURES:
            return _TEMPERATURES[word]
    return None

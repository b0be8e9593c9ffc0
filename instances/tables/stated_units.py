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
_PER = re.compile(r"(?P<times>[^/]*?)\s*(?:/|\bper\b)\s*(?P<unit>.+?)\s*(?P<squared>\^?2|²| squared)?")
_INVERSE = re.compile(r"(?P<unit>\D+?)\s*(?:\^?-(?P<power>[12])|⁻(?P<raised>[¹²]))")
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
        "£ sterling": "GBP",
        "pound": "GBP EGP",
        "$ dollar": _DOLLARS,
        "us$ usdollar": "USD",
        "c$ ca$": "CAD",
        "a$ au$": "AUD",
        "r$ reais": "BRL",
        "¥": "JPY CNY",
        "yen": "JPY",
        "yuan rmb": "CNY",
        "₹ rupee": "INR",
        "franc": "CHF",
        "kr kronor kroner krona krone": "SEK NOK DKK ISK",
        "zł zloty": "PLN",
    }.items()
    for name in names.split()
}
_CURRENCIES |= {code.casefold(): frozenset([code]) for codes in _CURRENCIES.values() for code in codes}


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

    def agrees_with(self, other: "Money") -> bool:
        return not self.codes or not other.codes or bool(self.codes & other.codes)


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
    if (split := split_multiple(bare)) and (name := _plain_time(split[1], own)):
        return TimeUnit(name, split[0], measure=measure)
    return TimeUnit(text) if own and conversion(text, own) == 1 else None


def time_unit_in(text: str | None, own: str | None = None) -> TimeUnit | None:
    """As in "operating hours", "1000 km" or "per day²". `own` is a further unit to know, such as "batches"."""
    text = _bare(text or "")
    if plain := _duration(text, own):
        return plain
    if (found := _INVERSE.fullmatch(text)) and (unit := _duration(found["unit"], own)):
        return TimeUnit(unit.name, power=-2 if found["power"] == "2" or found["raised"] == "²" else -1)
    if (found := _PER.fullmatch(text)) and (unit := _duration(found["unit"], own)):
        if money_in(found["times"], known_only=True):
            return None
        multiple = split_multiple(found["times"])
        times = share_in(found["times"]) or (multiple[0] if multiple else 1.0)
        return TimeUnit(unit.name, unit.multiple, -2 if found["squared"] else -1, times, unit.measure)
    return None


def share_in(text: str | None) -> float | None:
    return _SHARES.get(_bare(text or "").casefold())


def _codes(text: str, known_only: bool, own: str | None) -> frozenset[str] | None:
    name = re.sub(r"[ .]", "", text).casefold()
    if known := _CURRENCIES.get(name) or _CURRENCIES.get(name.removesuffix("s")):
        return known
    is_own = own is not None and text.casefold() == own.casefold()
    return frozenset([text.upper()]) if is_own or (not known_only and re.fullmatch("[A-Z]{3}", text)) else None


def money_in(text: str | None, own: str | None = None, known_only: bool = False) -> Money | None:
    """As in "k€", "USD 1000" or "thousands". `own` is a further currency to know. Any three capitals may be one."""
    text = _bare(text or "")
    if own and (known := money_in(text, known_only=True)):
        return known
    if codes := _codes(text, known_only, own):
        return Money(1.0, codes)
    if (split := split_multiple(text)) and not split[1] and not known_only and text != "m":
        return Money(split[0], frozenset())
    if split and (codes := _codes(split[1], known_only, own)):
        return Money(split[0], codes)
    for cut in range(1, len(text[:20])):
        split = split_multiple(text[cut:].lstrip(" ,x"))
        if split and not split[1] and (codes := _codes(text[:cut], known_only, own)):
            return Money(split[0], codes)
    return None


def stated_unit(heading: str) -> str | None:
    """The text in brackets; or else last words that are a known unit, as in "age_days" or "Cost, k€"."""
    if bracketed := unit_in(heading):
        return bracketed
    words = re.split(r"[\s_,]+", heading.strip())
    for text in (" ".join(words[-count:]) for count in (3, 2, 1)):
        if time_unit_in(text) or share_in(text) or money_in(text, known_only=True):
            return text
    return None


def temperature_unit(heading: str, below: str | None = None) -> TemperatureUnit | None:
    """As in "Temp (°C)", "temp_K" or "kelvin"; or else from the row of units `below` the heading."""
    for text in (unit_in(heading) or re.split(r"[\s_,/]+", heading.strip())[-1], below or ""):
        word = re.sub(r"^(?:°|º|deg(?:rees?)?\.?)\s*", "", unicodedata.normalize("NFKC", text).casefold())
        if word in _TEMPERATURES:
            return _TEMPERATURES[word]
    return None

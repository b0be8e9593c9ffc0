"""What the codes in an event column mean."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from ....estimation.data.records import Event
from ...tables.cells import NO_VALUE
from ...tables.headers import folded

CENSORED = max(Event) + 1
"""The end of a life's observation, which in a log is the unit's END."""

SEEN = CENSORED + 1
"""A row about something else, which shows only that its unit was in service."""

EVENTS = {event.name.lower(): int(event) for event in Event} | dict.fromkeys(("censored", "retired"), CENSORED)
EVENTS |= dict.fromkeys(("left", "interval"), int(Event.FAILURE))
ANY_OTHER = "*"
BLANK = ""
UNKNOWN_MODE = "(unknown)"

_WORDS = {
    "failure": "failure failures failed fail f fault breakdown broken repair repaired corrective cm "
    "correctivemaintenance dead death",
    "pm": "pm preventive preventative preventivemaintenance preventativemaintenance plannedmaintenance",
    "replacement": "replacement replace replaced renewal renewed",
    "start": "start begin installed installation commissioned startofobservation",
    "end": "end endofobservation",
    "retired": "retired decommissioned",
    "censored": "censored censor rightcensored c s suspended suspension survived running working alive",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_CENSORING = {
    **dict.fromkeys(("left", "leftcensored"), "left"),
    **dict.fromkeys(("interval", "intervalcensored"), "interval"),
    **dict.fromkeys(("right", "survivor", "surviving", "suspensions", "unfailed", "notfailed"), "censored"),
    **dict.fromkeys(("nofailure", "inservice", "stillrunning", "stillworking", "withdrawn", "runout"), "censored"),
    **dict.fromkeys(("sold", "disposed"), "retired"),
    "exact": "failure",
}
"""Words that count only where the user has not said what every other code is."""
_TRUTH = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}


def _plain(code: str) -> str:
    """So that 1, 1.0 and 1,0 are one code, as are PM and pm; but not -1 and 1."""
    try:
        return f"{float(code.replace(',', '.').replace(chr(0x2212), '-')):.15g}"
    except ValueError:
        return " ".join(code.casefold().split())


def looks_like_events(codes: Iterable[str]) -> bool:
    plain = {_plain(code) for code in codes if code}
    return len(plain) > 1 and (
        plain <= {*_TRUTH, "-1"} or 2 * sum(folded(c) in _ROLE_OF_WORD for c in plain) >= len(plain)
    )


def says_survived(codes: Iterable[str]) -> list[str]:
    """The codes that mark a survivor among modes of failure. Where the modes are letters, "S" is just one more."""
    words = {code: folded(code) for code in codes if code}
    lone_s = [word for word in set(words.values()) if len(word) == 1] == ["s"]
    roles = _ROLE_OF_WORD | _CENSORING | {"right": "", "c": "", "s": "censored" if lone_s else ""}
    return [code for code, word in words.items() if roles.get(word) in ("censored", "retired")]


def names_no_mode(codes: Collection[str]) -> list[str]:
    return says_survived(codes) + [code for code in codes if code.casefold() in {BLANK, "0", "ok", *NO_VALUE}]


def mode_meanings(codes: Sequence[str], given: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """The roles of the codes in a column of modes. Where no word marks the survivors, having no mode does."""
    stated = _stated(given)
    roles = {code: [role] for code in codes if len(code) > 1 and (role := _ROLE_OF_WORD.get(folded(code)))}
    is_retired = {code: (_ROLE_OF_WORD | _CENSORING).get(folded(code)) == "retired" for code in codes}
    marks_service = any(not is_retired[code] for code in says_survived(codes))
    survivors = [code for code in names_no_mode(codes) if code or not marks_service]
    roles |= {code: ["retired" if is_retired[code] else "censored"] for code in survivors}
    return {code: stated.get(_plain(code)) or roles.get(code) or stated.get(ANY_OTHER, ["failure"]) for code in codes}


def _stated(given: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    stated: dict[str, list[str]] = {}
    for role, values in given.items():
        for value in values:
            stated.setdefault(_plain(value), []).append(role)
    return stated


def meanings(
    codes: Sequence[str], heading: str, given: Mapping[str, Sequence[str]]
) -> tuple[dict[str, list[str]], str]:
    """The roles of each code, none for an unknown one; and what was assumed of yes-or-no codes, if anything."""
    stated = _stated(given)
    answers = _answers({_plain(code) for code in codes}, heading, stated)
    roles = {}
    for code in codes:
        usual = answers.get(_plain(code)) or _ROLE_OF_WORD.get(folded(code))
        usual = usual or (None if ANY_OTHER in stated else _CENSORING.get(folded(code)))
        roles[code] = stated.get(_plain(code)) or ([usual] if usual else stated.get(ANY_OTHER, []))
    assumed = sorted(f'"{code}" as {answers[_plain(code)]}' for code in codes if _plain(code) in answers)
    return roles, " and ".join(assumed)


def _answers(codes: set[str], heading: str, stated: Mapping[str, list[str]]) -> dict[str, str]:
    """1 is a failure and 0 is not, unless the heading asks the opposite, or a stated code says otherwise."""
    asks_censored = folded(heading).removeprefix("is").removeprefix("right").startswith(("censored", "suspen"))
    for code in codes & set(_TRUTH) & set(stated):
        if ANY_OTHER not in stated and stated[code] in (["failure"], ["censored"], ["left"]):
            asks_censored = _TRUTH[code] == (stated[code] == ["censored"])
    taken = {role for code in codes for role in stated.get(code, ())}
    if any(code.lstrip("-").isdecimal() and code not in _TRUTH and code not in stated for code in codes):
        return {}
    answers = {code: "failure" if _TRUTH[code] != asks_censored else "censored" for code in codes & set(_TRUTH)}
    return {code: role for code, role in answers.items() if code not in stated and role not in taken}


def unused_codes(seen: Iterable[str], given: Mapping[str, Sequence[str]]) -> list[tuple[str, str]]:
    present = {ANY_OTHER, *map(_plain, seen)}
    return [(role, value) for role, values in given.items() for value in values if _plain(value) not in present]

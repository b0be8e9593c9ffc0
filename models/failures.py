"""What a failure does to an item."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from ..core.wording import listed, quoted
from ..estimation.fitting.catalogue import REPAIR_MEANING, Repair
from ..estimation.uncertainty.fitted_hazard import FittedHazard


def plain_word(word: Any) -> Any:
    return word.strip().lower() if isinstance(word, str) else word


OnFailure = Annotated[Literal["repair", "replace"], BeforeValidator(plain_word)]
"""A minimal repair, which leaves the age as it was; or a replacement."""

_REPAIR: dict[OnFailure, Repair] = {"repair": "minimal", "replace": "new"}
_MEANING = {"repair": "gets a minimal repair, which leaves its age as it was", "replace": "is replaced by a new one"}


def assumed_keys(effects: Mapping[str, OnFailure]) -> dict[str, str]:
    """The key of a result that says what a failure does to the parts with these names."""
    words = set(effects.values())
    return {"on_failure": words.pop() if len(words) == 1 else "mixed"} if words else {}


def assumed_notes(effects: Mapping[str, OnFailure]) -> list[str]:
    """The same in a sentence."""
    if len(words := set(effects.values())) < 2:
        return [f"Assumed: a part that fails {_MEANING[word]}." for word in words]
    replaced = listed([name for name, effect in effects.items() if effect == "replace"])
    return [f"Assumed: a part that fails {_MEANING['repair']}. These are replaced on failure instead: {replaced}."]


def disagreements(effects: Mapping[str, OnFailure], fitted: Sequence[FittedHazard], can_choose: bool) -> Iterator[str]:
    """A warning where hazards were fitted under one effect of a failure, and are planned for under another."""
    owners = defaultdict(list)
    for each in fitted:
        effect = effects.get(each.owner, effects.get(""))
        if effect and each.repair not in (None, _REPAIR[effect]):
            owners[each.repair, effect].append(each.owner)
    for (repair, effect), names in owners.items():
        assert repair
        whose = f" of {listed([*map(quoted, names)], 5)}" if any(names) else ""
        remedies = [f'fit the log with repair = "{_REPAIR[effect]}"']
        remedies += [f'set on_failure = "{word}"' for word, its in _REPAIR.items() if its == repair and can_choose]
        yield (
            f"The hazard{whose} was fitted as if {REPAIR_MEANING[repair]}, but here a part that fails "
            f"{_MEANING[effect]}; {', or '.join(remedies)}."
        )

"""What a failure does to an item."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator

from ..core.wording import listed

OnFailure = Annotated[
    Literal["repair", "replace"], BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
]
"""A minimal repair, which leaves the age as it was; or a swap for a new part."""

_MEANING = {"repair": "gets a minimal repair, which leaves its age as it was", "replace": "is swapped for a new one"}


def assumption(effects: Mapping[str, OnFailure]) -> tuple[str, str]:
    """A word for results, and a sentence, on what a failure does to the parts with these names."""
    if len(words := set(effects.values())) == 1:
        word = words.pop()
        return word, f"Assumed: a part that fails {_MEANING[word]}."
    swapped = listed([name for name, effect in effects.items() if effect == "replace"])
    return "mixed", f"Assumed: a part that fails {_MEANING['repair']}, except those swapped for new ones: {swapped}."

"""What a preventive maintenance (PM) does to an item's age."""

from typing import Literal, TypeVar

from ..core.values import Array, Share, Value

Ages = TypeVar("Ages", float, Array)


class Maintenance(Value):
    """`pas` takes a share off the whole age (Kijima II); `par` off the age gained since the last PM (Kijima I)."""

    effect: Literal["pas", "par"]
    effectiveness: Share

    def age_after(self, age_after_last: Ages, gap: Ages) -> Ages:
        """The age just after a PM that comes `gap` after the last one."""
        kept = 1 - self.effectiveness
        return kept * (age_after_last + gap) if self.effect == "pas" else age_after_last + kept * gap

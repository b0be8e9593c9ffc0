"""What a failure does to an item."""

from typing import Literal

OnFailure = Literal["repair", "replace"]
"""A minimal repair, which leaves the age as it was; or a swap for a new part."""

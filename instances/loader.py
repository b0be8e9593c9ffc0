"""From an instance's keys to the instance, stage by stage. Faults are gathered on the way, and all told at the end."""

from collections.abc import Mapping
from typing import Any

from ..models.base import Instance
from .stages.beginning import Document, begin
from .stages.budgets import with_yearly_budget
from .stages.calendar import with_calendar
from .stages.draft import Draft
from .stages.hazards import with_hazards
from .stages.lists import with_lists
from .stages.overrides import in_stages, with_overrides
from .stages.shorthand import with_shorthand
from .stages.stops import with_stop_columns, with_stop_table
from .stages.validating import validated


def load_document(document: Document, overrides: Mapping[str, Any]) -> Instance:
    """An override is applied as late as it can be while still bearing on all that follows from its key."""
    draft = begin(document, overrides)
    staged = in_stages(overrides, draft.kind)
    draft = with_overrides(draft, staged.before_tables)
    draft = with_tables(draft)
    draft = with_overrides(draft, staged.before_records)
    if "history" in draft.data:
        from .stages.history import with_history  # the readers of records are slow to load

        draft = with_history(draft)
    draft = with_hazards(draft)
    draft = with_overrides(draft, staged.last)
    draft = with_calendar(draft)
    return validated(draft)


def with_tables(draft: Draft) -> Draft:
    draft = with_yearly_budget(draft)
    draft, stop_columns = with_stop_table(draft)
    draft = with_lists(draft)
    draft = with_stop_columns(draft, stop_columns)
    return with_shorthand(draft)

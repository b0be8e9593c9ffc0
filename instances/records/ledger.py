"""The account of what became of the rows of some records."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd
from numpy.typing import ArrayLike

from ...core.messages import Message, note
from ...core.wording import counted


@dataclass
class Ledger:
    """`places` names the files, by the number in a row's `file`."""

    places: Sequence[str]
    skip_bad_rows: bool
    messages: list[Message] = field(default_factory=list)
    set_aside: int = 0
    refused: dict[str, str] = field(default_factory=dict)

    def place(self, file: int, row: int) -> str:
        return f"{self.places[file]}, row {row}"

    def tell(self, count: int, noun: str, template: str) -> None:
        """Add a note, with the count in place of {}, unless the count is zero."""
        if count:
            self.messages.append(note("", template.replace("{}", counted(int(count), noun), 1)))

    def leave_out(self, count: int, noun: str, template: str) -> None:
        """Tell of rows that are not used."""
        self.set_aside += int(count)
        self.tell(count, noun, template)

    def without(self, rows: pd.DataFrame, bad: ArrayLike, cause: str, remedy: str = "correct it") -> pd.DataFrame:
        """The other rows. The bad ones are set aside if that is allowed; otherwise their components are refused."""
        found = rows[bad]
        if found.empty:
            return rows
        self.set_aside += len(found)
        found = found.sort_values(["file", "row"])
        if self.skip_bad_rows:
            first = self.place(found["file"].iloc[0], found["row"].iloc[0])
            self.tell(len(found), "row", f"Set aside {{}} with {cause} (the first: {first})")
            return rows.drop(found.index)
        counts = found["name"].value_counts()
        for name, file, row in found.drop_duplicates("name")[["name", "file", "row"]].itertuples(index=False):
            more = f" (and {counted(counts[name] - 1, 'more row')})" if counts[name] > 1 else ""
            fault = f"{self.place(file, row)}{more}: {cause}; {remedy}, or set it aside with `skip_bad_rows=True`"
            self.refused[name] = f"{self.refused[name]}\n{fault}" if name in self.refused else fault
        return rows.drop(found.index)

"""What the columns of one kind of table can mean."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

Holds = Literal["text", "flag", "number", "share", "time", "rate", "measure", "moment"]
_FLAGS = {"columns": "--column", "unit": "--unit", "ignore": "--ignore-column", "skip": "--skip-row"}


@dataclass(frozen=True, eq=False)
class Role:
    """One meaning of a column. Its key is its first title.

    Titles are parted by `|`, the better ones first. The words of a title may come in any order; `a/b` is either word,
    and `a*` is any word that starts so. A `measure` is a number in a unit that the caller reads, such as km or MW.
    """

    key: str
    holds: Holds = "text"
    titles: str = ""
    loose: str = ""  # Titles that give way to the others.
    with_unit: str = ""  # Those of the above that need a fitting unit: r (h) is a repair time, and r (ohm) is not.
    alone: str = ""  # Those that bear no other word beside them: an interest rate is not a failure rate.
    filler: str = ""  # Words that may stand beside a title and change nothing.
    never: str = ""  # Words that make the column something else.
    runner_up: str = ""  # The role of the second-best column, if no other has it.

    @property
    def is_figure(self) -> bool:
        return self.holds not in ("text", "flag")

    @property
    def is_timed(self) -> bool:
        return self.holds in ("time", "rate")


@dataclass(frozen=True, eq=False)
class TableKind:
    """A header has a column for one role of each group in `needs`. The first group says what a row is about."""

    roles: Sequence[Role]
    needs: Sequence[Collection[str]]
    by_flags: bool = False  # Whether its layout is stated on the command line, and not in a rule base.
    telling_words: str = ""  # A pattern for words that could change a number, so that no column with them goes unnamed.

    def lacks(self, keys: Collection[str]) -> list[Collection[str]]:
        return [group for group in self.needs if not any(key in keys for key in group)]

    def option(self, name: str) -> str:
        """What a message calls a part of the layout."""
        return _FLAGS.get(name, f"--{name}") if self.by_flags else f"`{name}:`"

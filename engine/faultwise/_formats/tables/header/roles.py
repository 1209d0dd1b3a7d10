"""What the columns of one kind of table can mean, and by which titles each meaning is known."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

# A "share" is a probability or a fraction, and a "time" is a length of time. A "datetime" is a date, a time of day or
# both. A "measure" is a number in a unit that the table's own reader understands, such as km or MW.
Holds = Literal["text", "flag", "number", "share", "time", "rate", "measure", "datetime"]
_FLAGS = {"columns": "--column", "unit": "--unit", "ignore": "--ignore-column", "skip": "--skip-row"}


@dataclass(frozen=True, eq=False)
class Role:
    """One meaning that a column can have, such as "the failure rate".

    Titles are listed in a small notation. They are parted by `|`, the better ones first. The words of one title may
    come in any order; `a/b` is either word, and `a*` is any word that starts so. Thus "repair/outage time|mdt" covers
    "Repair time", "Time of outage" and "MDT".

    Attributes:
        key: What the role is called in a rule base and in messages. It is also its first title.
        holds: What the cells hold.
        titles: The titles that surely mean it.
        loose: Titles that probably do. They give way to a column with a sure title.
        with_unit: Those of the above that need a fitting unit: "r (h)" is a repair time, and "r (ohm)" is not.
        alone: Those that bear no unknown word beside them: an "interest rate" is not a failure rate.
        filler: Words that may stand beside a title and change nothing.
        never: Words that make the column something else.
        runner_up: The key of the role that the second-best column takes, if no other column has it.
    """

    key: str
    holds: Holds = "text"
    titles: str = ""
    loose: str = ""
    with_unit: str = ""
    alone: str = ""
    filler: str = ""
    never: str = ""
    runner_up: str = ""

    @property
    def is_figure(self) -> bool:
        return self.holds not in ("text", "flag")

    @property
    def needs_time_unit(self) -> bool:
        return self.holds in ("time", "rate")


@dataclass(frozen=True, eq=False)
class TableKind:
    """One kind of table, such as an equipment list or an outage log.

    Attributes:
        roles: All that its columns can mean.
        needs: Groups of roles, by key. A header must have a column for one role of each group.
        has_layout_flags: Whether the user states its layout on the command line, and not in a rule base.
        significant_words: A pattern for words that could change a result, such as "cancelled". An unused column that
            holds them gets a warning.
    """

    roles: Sequence[Role]
    needs: Sequence[Collection[str]]
    has_layout_flags: bool = False
    significant_words: str = ""

    @property
    def identifying_keys(self) -> Collection[str]:
        """The roles that say what a row is about, such as its name or its start. They are the first of the `needs`."""
        return self.needs[0]

    @property
    def needed_keys(self) -> set[str]:
        return {key for group in self.needs for key in group}

    def unmet_needs(self, keys: Collection[str]) -> list[Collection[str]]:
        """The groups of `needs` that have none of these roles."""
        return [group for group in self.needs if not any(key in keys for key in group)]

    def option(self, name: str) -> str:
        """How a message tells the user to state this part of the layout: as a flag, or as a key of the rule base."""
        return _FLAGS.get(name, f"--{name}") if self.has_layout_flags else f"`{name}:`"

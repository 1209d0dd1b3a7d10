"""What names mean inside one file, or inside one instance of a block."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from faultwise._formats.entry import Entry
from faultwise._formats.rule_base.condition import ConditionParser
from faultwise._model.formula import Formula, call_in
from faultwise._model.laws.repair import RepairLaw


@dataclass(frozen=True)
class Scope:
    """Turns the names that a file uses into those of the whole plant.

    A plain include shares the scope of the file that includes it. An include with `as` makes an instance, whose names
    get a prefix, except for those that `with` binds to something outside.

    Attributes:
        chain: The files that led here, this one last.
        repair_law: The repair law of the events that state none.
        prefix: What stands before the instance's names, such as "feed_a.". It is empty outside instances.
        label: The instance's label, which leads the labels inside it.
        bound: By local name, what `with` puts in its place.
        delays: By local conclusion, the time that the include's `after` gives to its delay.
        depth: How many instances this lies in.
        mentioned: The local names that were met, by which a mistyped `with` is found.
        delayed: The local conclusions that have a delay, by which a mistyped `after` is found.
        events: The local events. They keep their names, even one such as open(CB).
    """

    chain: tuple[Path, ...]
    repair_law: RepairLaw = "exponential"
    prefix: str = ""
    label: str = ""
    bound: Mapping[str, Formula] = field(default_factory=dict)
    delays: Mapping[str, Entry] = field(default_factory=dict)
    depth: int = 0
    mentioned: set[str] = field(default_factory=set)
    delayed: set[str] = field(default_factory=set)
    events: set[str] = field(default_factory=set)

    @property
    def file(self) -> Path:
        return self.chain[-1]

    @property
    def is_root(self) -> bool:
        """Whether the user named this file, which no other included."""
        return len(self.chain) == 1

    def resolve(self, name: str) -> Formula:
        """What a local name stands for. In one such as supplied(bus), it is the argument that is resolved."""
        call = call_in(name)
        if call and name not in self.bound and name not in self.events:
            function, argument = call
            outer = self.resolve(argument)
            return f"{function}({outer if isinstance(outer, str) else self.prefix + argument})"
        self.mentioned.add(name)
        return self.bound.get(name, self.prefix + name)

    def name(self, name: str, entry: Entry) -> str:
        """As `resolve`, for the places that need a name and cannot take a condition."""
        resolved = self.resolve(name)
        if not isinstance(resolved, str):
            raise entry.error(f"{name} is bound to a condition by `with`, but a plain name is needed here")
        return resolved

    def names(self, entry: Entry) -> list[str]:
        """The names that an entry lists, resolved."""
        return [self.name(name, entry) for name in entry.names()]

    def condition(self, entry: Entry) -> Formula:
        """The condition that an entry states, with its names resolved."""
        return ConditionParser(self.resolve).parse(entry)

    def labelled(self, label: str) -> str:
        """A label after the instance's. One in lower case continues it: "Feed A fuse", but "Feed A: Main fuse"."""
        if not (self.label and label):
            return label
        return f"{self.label}: {label}" if label[0].isupper() else f"{self.label} {label}"

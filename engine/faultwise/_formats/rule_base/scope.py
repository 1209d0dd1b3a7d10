"""What names mean inside one file or one instance of a block."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from faultwise._formats.entry import Entry
from faultwise._formats.rule_base.condition import ConditionParser
from faultwise._model.formula import Formula, call_in
from faultwise._model.laws.repair import RepairLaw


@dataclass(frozen=True)
class Scope:
    chain: tuple[Path, ...]  # the files that led here, this one last
    repair_law: RepairLaw = "exponential"
    prefix: str = ""
    label: str = ""
    bound: Mapping[str, Formula] = field(default_factory=dict)
    mentioned: set[str] = field(default_factory=set)
    delays: Mapping[str, Entry] = field(default_factory=dict)  # other times for the delays, by conclusion
    delayed: set[str] = field(default_factory=set)
    events: set[str] = field(default_factory=set)  # these keep their names, even one such as open(CB)
    depth: int = 0  # how many instances this lies in

    def resolve(self, name: str) -> Formula:
        if (call := call_in(name)) and name not in self.bound and name not in self.events:
            outer = self.resolve(call[1])
            return f"{call[0]}({outer if isinstance(outer, str) else self.prefix + call[1]})"
        self.mentioned.add(name)
        return self.bound.get(name, self.prefix + name)

    def name(self, name: str, entry: Entry) -> str:
        """For the places that need a name, and cannot take a condition."""
        if not isinstance(resolved := self.resolve(name), str):
            raise entry.error(f"{name} is bound to a condition by `with`, but a plain name is needed here")
        return resolved

    def names(self, entry: Entry) -> list[str]:
        return [self.name(name, entry) for name in entry.names()]

    def condition(self, entry: Entry) -> Formula:
        return ConditionParser(self.resolve).parse(entry)

    def labelled(self, label: str) -> str:
        """A label that starts in lower case continues the instance's: "Feed A" and "fuse"."""
        return f"{self.label}{': ' if label[0].isupper() else ' '}{label}" if self.label and label else label

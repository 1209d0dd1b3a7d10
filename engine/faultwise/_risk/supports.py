"""What each conclusion rests on, found for all of them in one pass."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultwise._core import Core
from faultwise._model.formula import Formula, call_in, names_in
from faultwise._situation.normal_state import normal_state


@dataclass(frozen=True, eq=False)
class NameSet:
    """Some of the `names`, a bit for each. A thousand goals can each have a thousand, at little cost."""

    bits: int
    names: Sequence[str]
    index: Mapping[str, int]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.index and bool(self.bits >> self.index[name] & 1)

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __iter__(self) -> Iterator[str]:
        rest = self.bits
        while rest:
            yield self.names[(rest & -rest).bit_length() - 1]
            rest &= rest - 1


class Supports:
    """An event's bit is its row. After the events come the `places`: what the user's rules ask of the grid."""

    def __init__(self, core: Core) -> None:
        plant = core.plant
        asked = [*plant.goals, *(name for rule in plant.written_rules for name in names_in(rule.condition))]
        self.places = [name for name in dict.fromkeys(asked) if name in plant.grid_conclusions and call_in(name)]
        self._names = [*plant.events, *self.places]
        self._index = {name: bit for bit, name in enumerate(self._names)}
        self._under: dict[str, int] = {}
        for stratum in core.once(normal_state).strata:
            bits = self._bits_under({name for rule in stratum.rules for name in names_in(rule.condition)})
            self._under.update(dict.fromkeys(stratum.conclusions, bits))

    def bits(self, names: Iterable[str]) -> int:
        return sum(1 << self._index[name] for name in set(names) if name in self._index)

    def _bits_under(self, names: Iterable[str]) -> int:
        bits = 0
        for name in names:
            bits |= self._under.get(name, 0) | (1 << self._index[name] if name in self._index else 0)
        return bits

    def of(self, formula: Formula) -> NameSet:
        return self.named(self._bits_under(names_in(formula)))

    def named(self, bits: int) -> NameSet:
        return NameSet(bits, self._names, self._index)

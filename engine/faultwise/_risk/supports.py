"""The support of each conclusion, which is the set of events that it rests on, found for all of them in one pass."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from faultwise._loaded_model.core import Core
from faultwise._model.formula import Formula, call_in, names_in
from faultwise._situation.normal_state import normal_state


class NameSet:
    """Some of the `names`, as one bit for each. A thousand goals can each have a thousand, at little cost."""

    def __init__(self, bits: int, names: Sequence[str], index: Mapping[str, int]) -> None:
        self.bits = bits
        self.names = names
        self.index = index

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.index and bool(self.bits >> self.index[name] & 1)

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __iter__(self) -> Iterator[str]:
        rest = self.bits
        while rest:
            lowest_bit = rest & -rest
            yield self.names[lowest_bit.bit_length() - 1]
            rest ^= lowest_bit


class Supports:
    """What each conclusion of a plant rests on.

    An event's bit is its row. After the events come the `places`: the conclusions about a grid, such as
    `supplied(NODE)`, that the goals or the user's rules name.
    """

    def __init__(self, core: Core) -> None:
        plant = core.plant
        named = [*plant.goals, *(name for rule in plant.written_rules for name in names_in(rule.condition))]
        self.places = [name for name in dict.fromkeys(named) if name in plant.grid_conclusions and call_in(name)]
        self._names = [*plant.events, *self.places]
        self._index = {name: bit for bit, name in enumerate(self._names)}
        self._by_conclusion: dict[str, int] = {}
        for stratum in core.once(normal_state).strata:  # The conclusions of a loop all rest on the same.
            bits = self._bits_under({name for rule in stratum.rules for name in names_in(rule.condition)})
            self._by_conclusion.update(dict.fromkeys(stratum.conclusions, bits))

    def of(self, formula: Formula) -> NameSet:
        """The events and places that a formula rests on."""
        return self.named(self._bits_under(names_in(formula)))

    def bits(self, names: Iterable[str]) -> int:
        """The bits of those of the names that are events or places."""
        return sum(1 << self._index[name] for name in set(names) if name in self._index)

    def named(self, bits: int) -> NameSet:
        """The events and places that have these bits."""
        return NameSet(bits, self._names, self._index)

    def _bits_under(self, names: Iterable[str]) -> int:
        bits = 0
        for name in names:
            bits |= self._by_conclusion.get(name, 0)
            if name in self._index:
                bits |= 1 << self._index[name]
        return bits

"""Gauss's elimination on Boolean links: a member leaves a loop when each way in is joined to each way out."""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit

SOURCE = -1


class Links:
    """A member holds if one of the links `into` it holds, and so does that link's origin. `SOURCE` always holds."""

    def __init__(self, circuit: Circuit, members: Sequence[int]) -> None:
        self._circuit = circuit
        self._eliminated: dict[int, dict[int, int]] = {}
        self.start_anew(members)

    def start_anew(self, members: Sequence[int]) -> None:
        """With these members, and no link."""
        self.into: dict[int, dict[int, int]] = {member: {} for member in members}
        self._onward: dict[int, dict[int, None]] = {member: {} for member in (SOURCE, *members)}

    def add(self, origin: int, member: int, link: int) -> None:
        """A member is never its own cause."""
        if origin != member and link != FALSE:
            ways = self.into[member]
            ways[origin] = self._circuit.disjoin([ways[origin], link]) if origin in ways else link
            self._onward[origin][member] = None

    def detach_sources(self, kept: Collection[int]) -> None:
        """A source gains nothing from links that hold only when it does. Without them, its feeders fall apart."""

        def implies(link: int, own: int) -> bool:
            node = self._circuit.nodes[link >> 1]
            return own in (TRUE, link) or (not link & 1 and node.kind == "and" and own in node.inputs)

        for member in self.fed().difference(kept):
            ways = self.into[member]
            for origin in [origin for origin in ways if origin != SOURCE and implies(ways[origin], ways[SOURCE])]:
                del ways[origin], self._onward[origin][member]
        for member in [member for member, ways in self.into.items() if ways.keys() <= {SOURCE} and member not in kept]:
            self.eliminate(member)

    def fed(self) -> set[int]:
        return set(self._onward[SOURCE])

    def neighbours(self, groups: Iterable[Sequence[int]]) -> dict[int, dict[int, None]]:
        """The links without their directions. The members of each of the `groups` count as linked too."""
        found = {member: dict.fromkeys(ways) | self._onward[member] for member, ways in self.into.items()}
        for first, second in (pair for group in groups for pair in itertools.pairwise(dict.fromkeys(group))):
            found[first][second] = found[second][first] = None
        for others in found.values():
            others.pop(SOURCE, None)
        return found

    def positions(self, position: Mapping[int, int]) -> list[tuple[int, int, int]]:
        """Each link after the positions of its ends, the later first: a busy bus must not draw all to itself."""
        return [
            (max(ends := (position[member], position.get(origin, -1))), min(ends), link)
            for member, ways in self.into.items()
            for origin, link in ways.items()
        ]

    def eliminate(self, member: int) -> None:
        ways = self._eliminated[member] = self.into.pop(member)
        for origin in ways:
            del self._onward[origin][member]
        for beyond in self._onward.pop(member):
            out = self.into[beyond].pop(member)
            if out == TRUE == ways.get(beyond):  # The two always hold together.
                self._eliminated[member] = {beyond: TRUE}
            for origin, link in ways.items():
                if origin != beyond:
                    self.add(origin, beyond, self._circuit.conjoin([link, out]))

    def solved(self, remaining: Mapping[int, int], wanted: Iterable[int]) -> dict[int, int]:
        """The literals of the `wanted` members, given those of the members that were not eliminated."""
        circuit, values, needed = self._circuit, {SOURCE: TRUE, **remaining}, set(wanted)
        for member, ways in self._eliminated.items():
            if member in needed:
                needed.update(ways)
        for member, ways in reversed(self._eliminated.items()):
            if member in needed:
                values[member] = circuit.disjoin([circuit.conjoin([link, values[one]]) for one, link in ways.items()])
        return values

"""Gauss's elimination on Boolean links: a member leaves a loop when each way into it is joined to each way out.

Say that the source feeds B over a line, and a tie leads from B to A. Eliminating B turns "the line and the tie" into
a direct link from the source to A.
"""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit

# The origin of the links that need no member of the loop. It always holds.
SOURCE = -1
# By member, its neighbours. The inner dictionaries serve as sets that keep their order.
Neighbours: TypeAlias = dict[int, dict[int, None]]


class LoopLinks:
    """A loop as a directed graph, whose vertices are its members and whose links are literals of the circuit.

    `into[member][origin]` is the link from an origin to a member. A member holds if one of the links into it holds,
    and so does that link's origin.
    """

    def __init__(self, circuit: Circuit, members: Sequence[int]) -> None:
        self._circuit = circuit
        self._eliminated: dict[int, dict[int, int]] = {}  # by member, in order: the links into it when it left
        self.start_anew(members)

    def start_anew(self, members: Sequence[int]) -> None:
        """Leaves just these members, with no links. What was eliminated before can still be solved for."""
        self.into: dict[int, dict[int, int]] = {member: {} for member in members}
        self._onward: Neighbours = {member: {} for member in (SOURCE, *members)}

    def add(self, origin: int, member: int, link: int) -> None:
        """Adds a link, in parallel with any that is there. A member is never its own cause."""
        if origin != member and link != FALSE:
            ways = self.into[member]
            ways[origin] = self._circuit.disjoin([ways[origin], link]) if origin in ways else link
            self._onward[origin][member] = None

    def detach_sources(self, kept: Collection[int]) -> None:
        """Eliminates the members that only the source can feed, other than the `kept`. Their feeders then fall apart.

        A member gains nothing from a link that holds only when its link from the source does, so those go first.
        """
        for member in self.fed().difference(kept):
            ways = self.into[member]
            useless = [origin for origin in ways if origin != SOURCE and self._implies(ways[origin], ways[SOURCE])]
            for origin in useless:
                del ways[origin], self._onward[origin][member]
        sources = [member for member, ways in self.into.items() if ways.keys() <= {SOURCE} and member not in kept]
        self.eliminate_all(sources)

    def _implies(self, link: int, other: int) -> bool:
        """Whether the link plainly holds only when the other does."""
        node = self._circuit.nodes[link >> 1]
        is_conjunction = node.kind == "and" and not link & 1
        return other in (TRUE, link) or (is_conjunction and other in node.inputs)

    def fed(self) -> set[int]:
        """The members that have a link from the source."""
        return set(self._onward[SOURCE])

    def neighbours(self, groups: Iterable[Sequence[int]] = ()) -> Neighbours:
        """The links among the members, without their directions. The members of each group count as a chain too."""
        neighbours = {member: dict.fromkeys(ways) | self._onward[member] for member, ways in self.into.items()}
        for group in groups:
            for first, second in itertools.pairwise(dict.fromkeys(group)):
                neighbours[first][second] = neighbours[second][first] = None
        for others in neighbours.values():
            others.pop(SOURCE, None)
        return neighbours

    def eliminate_all(self, members: Iterable[int]) -> None:
        """Eliminates the members in this order."""
        for member in members:
            self._eliminate(member)

    def _eliminate(self, member: int) -> None:
        """Takes a member out, and links each of its origins to each member that it led to."""
        ways_in = self._eliminated[member] = self.into.pop(member)
        for origin in ways_in:
            del self._onward[origin][member]
        for beyond in self._onward.pop(member):
            way_out = self.into[beyond].pop(member)
            if way_out == TRUE and ways_in.get(beyond) == TRUE:  # The two always hold together.
                self._eliminated[member] = {beyond: TRUE}
            for origin, way_in in ways_in.items():
                if origin != beyond:
                    self.add(origin, beyond, self._circuit.conjoin([way_in, way_out]))

    def solved(self, remaining: Mapping[int, int], wanted: Iterable[int]) -> dict[int, int]:
        """The literals of the `wanted` members, by back substitution from those of the `remaining` members."""
        needed = set(wanted)
        for member, ways in self._eliminated.items():
            if member in needed:
                needed.update(ways)
        circuit = self._circuit
        literals = {SOURCE: TRUE, **remaining}
        for member, ways in reversed(self._eliminated.items()):
            if member in needed:
                feeds = [circuit.conjoin([link, literals[origin]]) for origin, link in ways.items()]
                literals[member] = circuit.disjoin(feeds)
        return literals

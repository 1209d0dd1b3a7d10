"""Jordan's variant of the elimination, for a wide mesh of which few members are read.

The frontier is the half-visited members: those that the sweep has visited, but not yet all their neighbours. A member
is joined into the paths between them as soon as it is visited, and is dropped when it leaves the frontier. Those paths
then say who is connected with whom, and not how, so a `CaseTable` has few cases to tell apart.
"""

from collections.abc import Collection, Iterable, Sequence

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit
from faultwise._diagrams.meshes.elimination import SOURCE, LoopLinks


class Frontier:
    """The paths between the half-visited members of a mesh.

    The `entangled` members have joint rules besides their links. The gates from `first_gate` on are the links' own.

    A member's guard is what all ways into it ask for, such as that its bus works. Paths out of a member whose guard
    fails are never used, and are left out, as they would only tell cases apart.
    """

    def __init__(self, circuit: Circuit, links: LoopLinks, entangled: Collection[int], first_gate: int) -> None:
        self._circuit = circuit
        self._links = links
        self._entangled = entangled
        self._first_gate = first_gate
        self.guards: dict[int, int] = {}
        for member, ways in links.into.items():
            if ways and member not in entangled:
                common_factors = set.intersection(*map(self._factors, ways.values()))
                self.guards[member] = circuit.conjoin(sorted(common_factors))
        # Where `_paths[end][origin]` holds, the end holds if the origin does.
        self._paths: dict[int, dict[int, int]] = {}

    def _factors(self, link: int) -> set[int]:
        """The literals that a link is the AND of."""
        factors = set()
        unread = [link]
        while unread:
            literal = unread.pop()
            node = self._circuit.nodes[literal >> 1]
            if node.kind == "and" and not literal & 1 and literal >> 1 >= self._first_gate:
                unread.extend(node.inputs)
            else:
                factors.add(literal)
        return factors

    def sweep(self, order: Iterable[int], kept: Collection[int]) -> None:
        """Visits the members in order, and leaves only the `kept` in the links. The others cannot be solved for."""
        unvisited = self._links.neighbours()  # by member: its neighbours that the sweep has not joined to it yet
        for member in order:
            if member not in unvisited:
                continue
            for neighbour in self._paths.keys() & unvisited[member]:
                del unvisited[neighbour][member], unvisited[member][neighbour]
            self._visit(member, [other for other in self._paths if unvisited[other] or other in kept])
        self._links.start_anew(sorted(kept))
        for member in self._links.into:
            for origin in (SOURCE, *self._entangled):
                self._links.add(origin, member, self._paths[member][origin])

    def _visit(self, member: int, staying: Sequence[int]) -> None:
        """Adds a member to the frontier, and drops all others but those `staying`. Paths may now lead through it."""
        conjoin, disjoin = self._circuit.conjoin, self._circuit.disjoin
        old_paths = self._paths
        into = self._links.into
        links_in = [(near, into[member][near]) for near in old_paths if near in into[member]]
        links_out = [(near, into[near][member]) for near in old_paths if member in into[near]]
        feed = into[member].get(SOURCE, FALSE)
        guard = self.guards.get(member, TRUE)

        def guarded(direct: int, detours: Iterable[tuple[int, int]]) -> int:
            """The guard, and either the direct way or both legs of a detour."""
            return conjoin((guard, disjoin((direct, *map(conjoin, detours)))))

        # All that is supplied counts as connected, or the cases would differ by which source feeds what.
        both_fed = {other: conjoin((feed, old_paths[other][SOURCE])) for other in staying}
        to_member = {}
        for origin, direct in ({SOURCE: feed} | both_fed).items():
            to_member[origin] = guarded(direct, [(link, old_paths[near][origin]) for near, link in links_in])

        self._paths = {}
        for end, direct in both_fed.items():
            before = old_paths[end]
            from_member = guarded(direct, [(link, before[near]) for near, link in links_out])
            paths = {
                origin: before[end] if origin == end else disjoin((before[origin], conjoin((path, from_member))))
                for origin, path in to_member.items()
            }
            self._paths[end] = paths | {member: from_member}
        self._paths[member] = to_member | {member: guard}

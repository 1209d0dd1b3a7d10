"""Jordan's variant of the elimination, for a wide mesh of which few members are read.

A member is joined into the paths between the half-visited members as soon as it is visited, and is dropped when all its
neighbours are. Those paths then say who is connected with whom, and not how, so `Cases` has few cases to tell apart.
"""

from collections.abc import Collection, Iterable, Sequence

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit
from faultwise._diagrams.meshes.elimination import SOURCE, Links


class Frontier:
    """The `entangled` members have rules besides their links. The gates from `first_gate` on are the links' own.

    A member's guard is what all ways into it ask for, such as that its bus works. Paths out of a member whose guard
    fails are never used, and are left out, as they would only tell cases apart.
    """

    def __init__(self, circuit: Circuit, links: Links, entangled: Collection[int], first_gate: int) -> None:
        self._circuit, self._links, self._entangled, self._first_gate = circuit, links, entangled, first_gate
        self.guards = {
            member: circuit.conjoin(sorted(set.intersection(*map(self._factors, ways.values()))))
            for member, ways in links.into.items()
            if ways and member not in entangled
        }
        # Where `_paths[end][origin]` holds, the end holds if the origin does.
        self._paths: dict[int, dict[int, int]] = {}

    def _factors(self, link: int) -> set[int]:
        found, stack = set(), [link]
        while stack:
            node = self._circuit.nodes[(literal := stack.pop()) >> 1]
            if node.kind == "and" and not literal & 1 and literal >> 1 >= self._first_gate:
                stack.extend(node.inputs)
            else:
                found.add(literal)
        return found

    def sweep(self, order: Iterable[int], kept: Collection[int]) -> None:
        """Leaves only the `kept` members. Those that it takes out cannot be solved for afterwards."""
        unvisited = self._links.neighbours(())
        for member in filter(unvisited.__contains__, order):
            for near in self._paths.keys() & unvisited[member]:
                del unvisited[near][member], unvisited[member][near]
            self._visit(member, [one for one in self._paths if unvisited[one] or one in kept])
        self._links.start_anew(sorted(kept))
        for member in self._links.into:
            for origin in (SOURCE, *self._entangled):
                self._links.add(origin, member, self._paths[member][origin])

    def _visit(self, member: int, staying: Sequence[int]) -> None:
        conjoin, disjoin, paths, into = self._circuit.conjoin, self._circuit.disjoin, self._paths, self._links.into
        ins = [(near, into[member][near]) for near in paths if near in into[member]]
        outs = [(near, into[near][member]) for near in paths if member in into[near]]
        fed, guard = into[member].get(SOURCE, FALSE), self.guards.get(member, TRUE)

        def way(direct: int, steps: Iterable[tuple[int, int]]) -> int:
            return conjoin((guard, disjoin((direct, *map(conjoin, steps)))))

        # All that is supplied counts as connected, or the cases would differ by which source feeds what.
        both_fed = {one: conjoin((fed, paths[one][SOURCE])) for one in staying}
        inward = {
            origin: way(direct, [(link, paths[near][origin]) for near, link in ins])
            for origin, direct in ({SOURCE: fed} | both_fed).items()
        }
        self._paths = {}
        for end, direct in both_fed.items():
            onward, before = way(direct, [(link, paths[end][near]) for near, link in outs]), paths[end]
            self._paths[end] = {
                origin: before[end] if origin == end else disjoin((before[origin], conjoin((path, onward))))
                for origin, path in inward.items()
            } | {member: onward}
        self._paths[member] = inward | {member: guard}

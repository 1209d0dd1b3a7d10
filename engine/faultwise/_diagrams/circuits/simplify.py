"""Rewrites that keep every root's function, and leave fewer and less entangled gates.

Each is stated for AND. An OR is a negated AND of negated literals, so the same code does the dual rewrite too.
"""

from collections.abc import Iterable

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit, Current

_MOST_ROUNDS = 8
# Another round follows only if the last one left at most this share of the edges.
_WORTHWHILE_SHRINKING = 0.97
_DEEPEST_FACTORING = 30
# Absorption reads a shared gate once for each of its readers.
_WIDEST_ABSORBED = 200
_MOST_ASSUMED = 200


def simplify(circuit: Circuit) -> None:
    """Applies the rewrites in rounds, for as long as the circuit shrinks."""
    if circuit.is_mostly_mesh:
        return
    edges = _count_edges(circuit)
    for _ in range(_MOST_ROUNDS):
        _merge_nested(circuit)
        _use_context(circuit)
        _absorb_and_factor(circuit)
        edges_before = edges
        edges = _count_edges(circuit)
        if edges > _WORTHWHILE_SHRINKING * edges_before:
            break
    _merge_nested(circuit)
    _group_companions(circuit)


def _count_edges(circuit: Circuit) -> int:
    return sum(len(circuit.nodes[number].inputs) for number in circuit.gates())


def _merge_nested(circuit: Circuit) -> None:
    """(a and b) and c → a and b and c, where nothing else reads the inner gate."""
    nodes = circuit.nodes
    gates = circuit.gates()
    inner = set()
    for number, readers in circuit.readers(gates).items():
        if len(readers) == 1 and not readers[0] & 1:
            outer = readers[0] >> 1
            if nodes[number].kind == nodes[outer].kind == "and" and circuit.mesh_gates.keys().isdisjoint(
                (number, outer)
            ):
                inner.add(2 * number)

    def merged(number: int, current: Current) -> int | None:
        if inner.isdisjoint(nodes[number].inputs):
            return None
        inputs = []
        unread = list(reversed(nodes[number].inputs))
        while unread:
            literal = unread.pop()
            if literal in inner:
                unread.extend(reversed(nodes[literal >> 1].inputs))
            else:
                inputs.append(current(literal))
        return circuit.conjoin(inputs)

    circuit.rewrite([number for number in gates if 2 * number not in inner], merged)


def _use_context(circuit: Circuit) -> None:
    """a and f(a) → a and f(true), however deep in f, if every way down to that use passes a gate that asks for a."""
    nodes = circuit.nodes
    gates = circuit.gates()
    assumptions = _assumptions(circuit, gates)

    def reduced(number: int, current: Current) -> int | None:
        assumed = assumptions[number]
        inputs = nodes[number].inputs
        if not assumed or (assumed.isdisjoint(inputs) and assumed.isdisjoint([literal ^ 1 for literal in inputs])):
            return None
        rest = [literal for literal in inputs if literal not in assumed]
        return circuit.conjoin([FALSE if literal ^ 1 in assumed else current(literal) for literal in rest])

    circuit.rewrite(gates, reduced)


def _assumptions(circuit: Circuit, gates: list[int]) -> dict[int, frozenset[int]]:
    """By gate, the literals of shared events that an AND gate asks for on every way down to it from a root."""
    nodes = circuit.nodes
    shared_events = {
        number for number, readers in circuit.readers(gates).items() if len(readers) > 1 and not nodes[number].inputs
    }
    all_gates = set(gates)
    assumptions = {root >> 1: frozenset[int]() for root in circuit.roots}
    for number in reversed(gates):
        node = nodes[number]
        assumed = assumptions[number]
        if node.kind == "and" and len(assumed) < _MOST_ASSUMED:
            assumed = assumed.union(
                [literal for literal in node.inputs if literal >> 1 in shared_events and literal ^ 1 not in assumed]
            )
        for below in all_gates.intersection([literal >> 1 for literal in node.inputs]):
            assumptions[below] = assumptions[below] & assumed if below in assumptions else assumed
    return assumptions


def _absorb_and_factor(circuit: Circuit) -> None:
    """Simplifies the ORs among the inputs of each AND: first against the other inputs, then against each other."""
    nodes = circuit.nodes
    gates = circuit.gates()
    readers = circuit.readers(gates)

    def reduced(number: int, current: Current) -> int | None:
        old_inputs = nodes[number].inputs
        inputs = [current(literal) for literal in old_inputs]
        disjunctions = {literal for literal in inputs if literal & 1 and nodes[literal >> 1].kind == "and"}
        if not disjunctions:
            return None
        siblings = set(inputs)
        inputs = [_absorbed(circuit, literal, siblings) if literal in disjunctions else literal for literal in inputs]
        private = {new for new, old in zip(inputs, old_inputs, strict=True) if len(readers[old >> 1]) == 1}
        if len(private) < 2:
            return None if tuple(inputs) == old_inputs else circuit.conjoin(inputs)
        return _factored(circuit, inputs, private, _DEEPEST_FACTORING)

    circuit.rewrite(gates, reduced)


def _absorbed(circuit: Circuit, disjunction: int, siblings: set[int]) -> int:
    """What is left of an OR beside its siblings: a and (a or b) → a; a and (not a or b) → a and b."""
    negated_terms = circuit.nodes[disjunction >> 1].inputs
    if len(negated_terms) > _WIDEST_ABSORBED:
        return disjunction
    if not siblings.isdisjoint([term ^ 1 for term in negated_terms]):
        return TRUE
    if siblings.isdisjoint(negated_terms):
        return disjunction
    return circuit.conjoin([term for term in negated_terms if term not in siblings]) ^ 1


def _factored(circuit: Circuit, inputs: list[int], private: set[int], depth: int) -> int:
    """The AND of the inputs, with (a or b) and (a or c) → a or (b and c), down to `depth` levels of brackets.

    Only the `private` inputs are taken apart, which no other gate reads.
    """
    if not depth:
        return circuit.conjoin(inputs)
    replacements: dict[int, int] = {}
    for group in _sharing_a_term(circuit, [literal for literal in dict.fromkeys(inputs) if literal in private]):
        disjunctions = [literal for literal in group if literal not in replacements]
        if len(disjunctions) > 1:
            replacements.update(dict.fromkeys(disjunctions, _with_common_terms_out(circuit, disjunctions, depth)))
    return circuit.conjoin([replacements.get(literal, literal) for literal in inputs])


def _sharing_a_term(circuit: Circuit, literals: Iterable[int]) -> list[list[int]]:
    """For each term that several ORs among the literals have, those ORs. The largest group comes first."""
    holders: dict[int, list[int]] = {}
    for literal in literals:
        node = circuit.nodes[literal >> 1]
        if literal & 1 and node.kind == "and":
            for term in node.inputs:
                holders.setdefault(term, []).append(literal)
    return sorted([group for group in holders.values() if len(group) > 1], key=len, reverse=True)


def _with_common_terms_out(circuit: Circuit, disjunctions: list[int], depth: int) -> int:
    """The AND of these ORs, written as: their common terms, or the AND of what is left of each."""
    term_lists = [circuit.nodes[literal >> 1].inputs for literal in disjunctions]
    first, *others = term_lists
    common = set(first).intersection(*others)
    rests, new_gates = [], set()
    for terms in term_lists:
        rest = circuit.conjoin([term for term in terms if term not in common]) ^ 1
        rests.append(rest)
        if len(terms) - len(common) > 1:
            new_gates.add(rest)
    all_rests = _factored(circuit, rests, new_gates, depth - 1)
    return circuit.conjoin([*(term for term in first if term in common), all_rests ^ 1]) ^ 1


def _group_companions(circuit: Circuit) -> None:
    """Gives inputs that are always read together a gate of their own, which is often a module."""
    nodes = circuit.nodes
    gates = circuit.gates()
    reading_gates: dict[int, frozenset[int]] = {}  # by literal, if only ANDs read its node, and all with one sign
    for number, readers in circuit.readers(gates).items():
        sign = readers[0] & 1
        if len(readers) > 1 and all(nodes[reader >> 1].kind == "and" and reader & 1 == sign for reader in readers):
            reading_gates[2 * number + sign] = frozenset(reader >> 1 for reader in readers)

    def grouped(number: int, current: Current) -> int | None:
        groups: dict[object, list[int]] = {}
        for literal in nodes[number].inputs:
            groups.setdefault(reading_gates.get(literal, literal), []).append(current(literal))
        if len(groups) == len(nodes[number].inputs):
            return None
        return circuit.conjoin([circuit.conjoin(group) for group in groups.values()])

    circuit.rewrite(gates, grouped)

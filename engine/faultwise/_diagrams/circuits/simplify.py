"""Rewrites that keep every root's function and leave fewer, less entangled gates."""

from collections.abc import Callable

from faultwise._diagrams.circuits.circuit import FALSE, Circuit

_MOST_ROUNDS = 8
_DEEPEST_FACTORING = 30
# Absorption reads a shared gate once for each of its readers.
_WIDEST_ABSORBED = 200
_MOST_ASSUMED = 200


def simplify(circuit: Circuit) -> None:
    if circuit.is_mostly_mesh:
        return
    size = _size(circuit)
    for _ in range(_MOST_ROUNDS):
        _merge_nested(circuit)
        _use_context(circuit)
        _absorb_and_factor(circuit)
        size, before = _size(circuit), size
        if size > 0.97 * before:
            break
    _merge_nested(circuit)
    _group_companions(circuit)


def _size(circuit: Circuit) -> int:
    return sum(len(circuit.nodes[number].inputs) for number in circuit.gates())


def _merge_nested(circuit: Circuit) -> None:
    """(a and b) and c → a and b and c, where nothing else reads the inner gate."""
    nodes, gates = circuit.nodes, circuit.gates()
    inner = {
        2 * number
        for number, readers in circuit.readers(gates).items()
        if len(readers) == 1
        and not readers[0] & 1
        and nodes[number].kind == nodes[readers[0] >> 1].kind == "and"
        and circuit.steps.keys().isdisjoint((number, readers[0] >> 1))
    }

    def merged(number: int, current: Callable[[int], int]) -> int | None:
        if inner.isdisjoint(nodes[number].inputs):
            return None
        inputs, stack = [], [2 * number]
        while stack:
            if (literal := stack.pop()) in inner or literal == 2 * number:
                stack.extend(reversed(nodes[literal >> 1].inputs))
            else:
                inputs.append(current(literal))
        return circuit.conjoin(inputs)

    circuit.rewrite([number for number in gates if 2 * number not in inner], merged)


def _use_context(circuit: Circuit) -> None:
    """a and f(a) → a and f(true), however deep in f, if every way down to that use passes a gate that asks for a."""
    nodes, gates = circuit.nodes, circuit.gates()
    nothing: frozenset[int] = frozenset()
    shared = {
        number for number, readers in circuit.readers(gates).items() if len(readers) > 1 and not nodes[number].inputs
    }
    is_gate, assumed = set(gates), {root >> 1: nothing for root in circuit.roots}
    for number in reversed(gates):
        node, known = nodes[number], assumed[number]
        if node.kind == "and" and len(known) < _MOST_ASSUMED:
            known = known.union([x for x in node.inputs if x >> 1 in shared and x ^ 1 not in known])
        for below in is_gate.intersection([x >> 1 for x in node.inputs]):
            assumed[below] = assumed[below] & known if below in assumed else known

    def reduced(number: int, current: Callable[[int], int]) -> int | None:
        known, inputs = assumed[number], nodes[number].inputs
        if not known or (known.isdisjoint(inputs) and known.isdisjoint([literal ^ 1 for literal in inputs])):
            return None
        return circuit.conjoin([FALSE if x ^ 1 in known else current(x) for x in inputs if x not in known])

    circuit.rewrite(gates, reduced)


def _absorb_and_factor(circuit: Circuit) -> None:
    gates = circuit.gates()
    readers = circuit.readers(gates)

    def reduced(number: int, current: Callable[[int], int]) -> int | None:
        old = circuit.nodes[number].inputs
        inputs = [current(literal) for literal in old]
        if not (disjunctions := {x for x in inputs if x & 1 and circuit.nodes[x >> 1].kind == "and"}):
            return None
        siblings = set(inputs)
        inputs = [_absorbed(circuit, x, siblings) if x in disjunctions else x for x in inputs]
        private = {new for new, literal in zip(inputs, old, strict=True) if len(readers[literal >> 1]) == 1}
        if len(private) < 2:
            return None if tuple(inputs) == old else circuit.conjoin(inputs)
        return _factored(circuit, inputs, private, _DEEPEST_FACTORING)

    circuit.rewrite(gates, reduced)


def _is_disjunction(circuit: Circuit, literal: int) -> bool:
    return literal & 1 == 1 and circuit.nodes[literal >> 1].kind == "and"


def _absorbed(circuit: Circuit, literal: int, siblings: set[int]) -> int:
    """a and (a or b) → a; a and (not a or b) → a and b."""
    negated = circuit.nodes[literal >> 1].inputs
    if len(negated) > _WIDEST_ABSORBED:
        return literal
    if not siblings.isdisjoint([term ^ 1 for term in negated]):
        return circuit.constant(True)
    if siblings.isdisjoint(negated):
        return literal
    return circuit.conjoin([term for term in negated if term not in siblings]) ^ 1


def _factored(circuit: Circuit, inputs: list[int], private: set[int], depth: int) -> int:
    """(a or b) and (a or c) → a or (b and c), for the disjunctions that only this gate reads."""
    holders: dict[int, list[int]] = {}
    for literal in dict.fromkeys(inputs):
        if literal in private and _is_disjunction(circuit, literal):
            for term in circuit.nodes[literal >> 1].inputs:
                holders.setdefault(term, []).append(literal)
    merged: dict[int, int] = {}
    for group in sorted((group for group in holders.values() if len(group) > 1 and depth), key=len, reverse=True):
        group = [literal for literal in group if literal not in merged]
        if len(group) < 2:
            continue
        terms = [circuit.nodes[literal >> 1].inputs for literal in group]
        common = set(terms[0]).intersection(*terms[1:])
        rests = [circuit.conjoin([term for term in own if term not in common]) ^ 1 for own in terms]
        fresh = {rest for rest, own in zip(rests, terms, strict=True) if len(own) - len(common) > 1}
        rest = _factored(circuit, rests, fresh, depth - 1)
        whole = circuit.conjoin([*(term for term in terms[0] if term in common), rest ^ 1]) ^ 1
        merged.update(dict.fromkeys(group, whole))
    return circuit.conjoin([merged.get(literal, literal) for literal in inputs])


def _group_companions(circuit: Circuit) -> None:
    """Inputs that are always read together get a gate of their own, which is often a module."""
    nodes, gates = circuit.nodes, circuit.gates()
    company: dict[int, frozenset[int]] = {}
    for number, readers in circuit.readers(gates).items():
        if len(readers) > 1 and all(
            nodes[reader >> 1].kind == "and" and reader & 1 == readers[0] & 1 for reader in readers
        ):
            company[2 * number + (readers[0] & 1)] = frozenset(reader >> 1 for reader in readers)

    def grouped(number: int, current: Callable[[int], int]) -> int | None:
        groups: dict[object, list[int]] = {}
        for literal in nodes[number].inputs:
            groups.setdefault(company.get(literal, literal), []).append(current(literal))
        if len(groups) == len(nodes[number].inputs):
            return None
        return circuit.conjoin([circuit.conjoin(group) for group in groups.values()])

    circuit.rewrite(gates, grouped)

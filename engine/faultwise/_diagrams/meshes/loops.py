"""Turns a loop of rules into gates without one, as far as its rules each pass on a single member.

The members of a loop are its conclusions. A rule such as "B is supplied if A is and the tie works" is a link from A to
B, and links can be eliminated. A joint rule needs several members at once, as a generator may need two buses. The
members that joint rules mention are entangled. They remain as a smaller loop, which experta fires until nothing
changes.
"""

from collections.abc import Collection, Mapping, MutableMapping, Sequence
from typing import NamedTuple

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit, MeshEstimate, Node
from faultwise._diagrams.meshes.elimination import SOURCE, LoopLinks
from faultwise._diagrams.meshes.frontier import Frontier
from faultwise._diagrams.meshes.sweep_order import SweepOrder
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, names_in, substitute
from faultwise._model.strata import Stratum

# A member that is left to the end widens every step before it. Beyond these numbers that costs more than it saves.
_MOST_WANTED_LAST = 2
_MOST_WANTED_OF_CASES = 6
_MOST_ENTANGLED = 8
# Below this many nodes, for all the members read, oxidd is done before a table has paid for its further rules.
_LEAST_NODES_FOR_CASES = 40_000


class LoopInputs(NamedTuple):
    """The `literals` that a loop reads from outside, as its sweep meets them; and the sweep's `width`."""

    literals: list[int]
    width: int


class _JointRule(NamedTuple):
    """A rule that needs several members at once, with the members that it mentions and the literals that it reads."""

    rule: Rule
    members: list[int]
    inputs: list[int]


def add_loop(
    circuit: Circuit, stratum: Stratum, literals: MutableMapping[str, int], wanted: Collection[str]
) -> LoopInputs:
    """Adds the gates of a loop to the circuit.

    `literals` has the literal of each name outside the loop. Those of the members are entered in it, as far as they
    are `wanted`, which means read from outside.
    """
    members = {name: index for index, name in enumerate(stratum.conclusions)}
    read = {name: member for name, member in members.items() if name in wanted}
    first_gate = len(circuit.nodes)
    reader = _LoopReader(circuit, members, literals)
    links, joint_rules = reader.read(stratum.rules)
    entangled = {member for joint in joint_rules for member in joint.members}
    links.detach_sources(entangled)

    asked = [member for member in read.values() if member in links.into]
    sweep, left_to_last, estimate = _plan_sweep(links, joint_rules, entangled, asked)
    frontier = Frontier(circuit, links, entangled, first_gate) if estimate.suits_cases else None
    position = {member: index for index, member in enumerate(sweep.order)}
    inputs = _inputs_as_met(links, frontier.guards if frontier else {}, joint_rules, position)

    links.eliminate_all(sweep.branches)
    first_mesh_gate = len(circuit.nodes)
    if frontier:
        frontier.sweep(sweep.order, left_to_last)
    elif len(entangled) <= _MOST_ENTANGLED:
        links.eliminate_all(sweep.mesh)
    circuit.mesh_gates.update(dict.fromkeys(range(first_mesh_gate, len(circuit.nodes)), estimate))
    links.eliminate_all(sorted(left_to_last - entangled))

    solved = links.solved(reader.add_remaining_loop(links, joint_rules, position), read.values())
    literals.update({name: solved[member] for name, member in read.items()})
    return LoopInputs(inputs, sweep.width)


def _plan_sweep(
    links: LoopLinks, joint_rules: Sequence[_JointRule], entangled: set[int], asked: Sequence[int]
) -> tuple[SweepOrder, set[int], MeshEstimate]:
    """The sweep, the members that it leaves to the last, and its estimate, which says whether to use a table of cases.

    A table can give no other members than those left to the last.
    """
    groups = [joint.members for joint in joint_rules]
    all_needed = entangled.union(asked)
    left_to_last = all_needed if len(asked) <= _MOST_WANTED_LAST else entangled
    sweep = SweepOrder(links.neighbours(groups), links.fed(), left_to_last)
    is_narrow = sweep.estimated_nodes * len(all_needed) < _LEAST_NODES_FOR_CASES
    if is_narrow or len(asked) > _MOST_WANTED_OF_CASES or len(entangled) > _MOST_ENTANGLED:
        return sweep, left_to_last, MeshEstimate(sweep.estimated_nodes)
    if left_to_last != all_needed:
        sweep = SweepOrder(links.neighbours(groups), links.fed(), all_needed)
    return sweep, all_needed, MeshEstimate(sweep.estimated_nodes, suits_cases=True)


def _inputs_as_met(
    links: LoopLinks, guards: Mapping[int, int], joint_rules: Sequence[_JointRule], position: Mapping[int, int]
) -> list[int]:
    """The links, the guards and the inputs of the joint rules, in the order in which the sweep meets them.

    A link is met at its later end, or a busy bus would draw all its links to itself.
    """
    before_all = -1
    ranked = []  # each literal after the positions of its later end and of its earlier end
    for member, ways in links.into.items():
        for origin, link in ways.items():
            ends = position[member], position.get(origin, before_all)
            ranked.append((max(ends), min(ends), link))
    ranked += [(position[member], before_all, guard) for member, guard in guards.items()]
    for joint in joint_rules:
        latest = max(position[member] for member in joint.members)
        ranked += [(latest, 0, literal) for literal in joint.inputs]
    return [literal for _, _, literal in sorted(ranked)]


def _alternatives(formula: Formula) -> Sequence[Formula]:
    return formula.operands if isinstance(formula, Gate) and formula.operator == "or" else (formula,)


def _local_name(member: int) -> str:
    return f"m{member}"


class _LoopReader:
    """Reads the rules of a loop as links and joint rules, and writes what is not eliminated as a `loop` node.

    In the rules of that node, member 3 is called "m3", and the node's input at position 3 is called "3".
    """

    def __init__(self, circuit: Circuit, members: Mapping[str, int], literals: Mapping[str, int]) -> None:
        self._circuit = circuit
        self._members = members
        self._literals = literals
        self._input_positions = {TRUE: 0}  # by literal. A gate needs an input, and a loop may have no other.

    def read(self, rules: Sequence[Rule]) -> tuple[LoopLinks, list[_JointRule]]:
        """The links and the joint rules that these rules come to."""
        links = LoopLinks(self._circuit, range(len(self._members)))
        joint_rules = []
        for rule in rules:
            member = self._members[rule.conclusion]
            for condition in _alternatives(rule.condition):
                ways = self._as_links(condition)
                if ways is None:
                    joint_rules.append(self._joint_rule(condition, member))
                    continue
                for origin, link in ways:
                    links.add(origin, member, link)
        return links, joint_rules

    def _members_in(self, formula: Formula) -> list[str]:
        return [name for name in names_in(formula) if name in self._members]

    def _literal_of(self, formula: Formula) -> int:
        """For a formula that mentions no member."""
        return self._circuit.evaluate(formula, self._literals)

    def _as_links(self, formula: Formula) -> list[tuple[int, int]] | None:
        """The formula as alternatives, each an origin and a link. None if it needs several members at once."""
        inside = self._members_in(formula)
        if not inside:
            return [(SOURCE, self._literal_of(formula))]
        if not isinstance(formula, Gate):
            return [(self._members[inside[0]], TRUE)]
        if formula.operator == "or":
            return self._or_as_links(formula)
        if formula.operator == "and":
            with_members = [operand for operand in formula.operands if self._members_in(operand)]
            if len(with_members) == 1:
                return self._and_as_links(formula, with_members[0])
        if len(inside) > 1:
            return None
        # Shannon's expansion on the one member. It is never negated in its loop, so "if false" implies "if true".
        (name,) = inside
        if_false = self._literal_of(substitute(formula, lambda other: False if other == name else other))
        if_true = self._literal_of(substitute(formula, lambda other: True if other == name else other))
        return [(SOURCE, if_false), (self._members[name], if_true)]

    def _or_as_links(self, gate: Gate) -> list[tuple[int, int]] | None:
        by_operand = [self._as_links(operand) for operand in gate.operands]
        all_ways = []
        for ways in by_operand:
            if ways is None:
                return None
            all_ways += ways
        return all_ways

    def _and_as_links(self, gate: Gate, with_members: Formula) -> list[tuple[int, int]] | None:
        """For an AND of which only one operand mentions members. The others become a condition on each of its links."""
        rest = self._circuit.conjoin([self._literal_of(other) for other in gate.operands if other is not with_members])
        ways = self._as_links(with_members)
        if ways is None:
            return None
        return [(origin, self._circuit.conjoin([link, rest])) for origin, link in ways]

    def _joint_rule(self, condition: Formula, member: int) -> _JointRule:
        inputs: list[int] = []
        rule = Rule(self._localised(condition, inputs), _local_name(member))
        premises = [self._members[name] for name in self._members_in(condition)]
        return _JointRule(rule, [member, *premises], inputs)

    def _localised(self, formula: Formula, inputs: list[int]) -> Formula:
        """The formula in the names of the `loop` node. The literals that it reads are added to `inputs`."""
        if not self._members_in(formula):
            literal = self._literal_of(formula)
            inputs.append(literal)
            return self._input_name(literal)
        if not isinstance(formula, Gate):
            return _local_name(self._members[str(formula)])
        operands = formula.operands
        outside = tuple(operand for operand in operands if not self._members_in(operand))
        if outside and formula.operator in ("and", "or"):  # These become one input.
            operands = (*filter(self._members_in, operands), Gate(formula.operator, outside))
        return formula._replace(operands=tuple(self._localised(operand, inputs) for operand in operands))

    def _input_name(self, literal: int) -> str:
        return str(self._input_positions.setdefault(literal, len(self._input_positions)))

    def add_remaining_loop(
        self, links: LoopLinks, joint_rules: Sequence[_JointRule], position: Mapping[int, int]
    ) -> dict[int, int]:
        """Adds a `loop` node for the members that were not eliminated, and returns their literals."""
        if not links.into:
            return {}
        rules = [joint.rule for joint in joint_rules]
        for member in sorted(links.into, key=position.__getitem__):
            ways = {SOURCE: FALSE} | links.into[member]  # Each member must have a rule.
            for origin, link in ways.items():
                premises = [] if origin == SOURCE else [_local_name(origin)]
                rules.append(Rule(all_of([*premises, self._input_name(link)]), _local_name(member)))
        loop = self._circuit.add(Node("loop", tuple(self._input_positions), rules=tuple(rules)))
        return {member: self._circuit.add(Node("member", (loop,), name=_local_name(member))) for member in links.into}

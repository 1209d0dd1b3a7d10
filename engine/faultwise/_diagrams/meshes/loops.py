"""Turns a loop into gates without one, as far as its rules each pass on a single member.

Rules that need several members at once, such as a generator that needs two buses, remain as a smaller loop, which
experta fires until nothing changes.
"""

from collections.abc import Collection, Mapping, MutableMapping, Sequence
from typing import NamedTuple

from faultwise._diagrams.circuits.circuit import FALSE, TRUE, Circuit, Mesh, Node
from faultwise._diagrams.meshes.elimination import SOURCE, Links
from faultwise._diagrams.meshes.frontier import Frontier
from faultwise._diagrams.meshes.sweep_order import Layout
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, Gate, all_of, names_in, substitute
from faultwise._model.strata import Stratum

# A member that is left to the end widens every step before it. Beyond these numbers that costs more than it saves.
_MOST_WANTED_LAST, _MOST_WANTED_OF_CASES, _MOST_ENTANGLED = 2, 6, 8
# Below this many nodes, for all the members read, oxidd is done before a table has paid for its further rules.
_LEAST_NODES_FOR_CASES = 40_000


class Sweep(NamedTuple):
    """What a loop reads from outside, in the order met, and the most members that are half-visited at a time."""

    literals: list[int]
    width: int


def add_loop(circuit: Circuit, stratum: Stratum, literals: MutableMapping[str, int], wanted: Collection[str]) -> Sweep:
    """Enters in `literals` those members that are `wanted`, which are the names that are read from outside."""
    members = {name: index for index, name in enumerate(stratum.conclusions)}
    reader, first_gate = _Reader(circuit, members, literals), len(circuit.nodes)
    links, joint_rules = reader.links(stratum.rules)
    joint_names = [(rule.conclusion, *names_in(rule.condition)) for rule in joint_rules]
    groups = [[int(name[1:]) for name in names if not name.isdigit()] for names in joint_names]
    entangled = {member for group in groups for member in group}
    links.detach_sources(entangled)

    read = {name: index for name, index in members.items() if name in wanted}
    layout, last, mesh = _lay_out(links, groups, entangled, [index for index in read.values() if index in links.into])
    frontier = Frontier(circuit, links, entangled, first_gate) if mesh.suits_cases else None
    position = {member: index for index, member in enumerate(layout.order)}
    outside = list(reader.inputs)
    met = links.positions(position)
    met += [(position[member], -1, guard) for member, guard in (frontier.guards.items() if frontier else ())]
    for names, group in zip(joint_names, groups, strict=True):
        met += [(max(map(position.__getitem__, group)), 0, outside[int(name)]) for name in names if name.isdigit()]

    for member in layout.branches:
        links.eliminate(member)
    first_step = len(circuit.nodes)
    if frontier:
        frontier.sweep(layout.order, last)
    elif len(entangled) <= _MOST_ENTANGLED:
        for member in layout.mesh:
            links.eliminate(member)
    circuit.steps.update(dict.fromkeys(range(first_step, len(circuit.nodes)), mesh))
    for member in sorted(last - entangled):
        links.eliminate(member)
    values = links.solved(reader.remaining_loop(links, joint_rules, position), read.values())
    literals.update({name: values[index] for name, index in read.items()})
    return Sweep([literal for *_, literal in sorted(met)], layout.width)


def _lay_out(
    links: Links, groups: Sequence[Sequence[int]], entangled: set[int], asked: Sequence[int]
) -> tuple[Layout, set[int], Mesh]:
    """With the members that are left to the last. A table of cases can give no others."""
    last = entangled.union(asked if len(asked) <= _MOST_WANTED_LAST else ())
    layout = Layout(links.neighbours(groups), links.fed(), last)
    is_narrow = layout.effort * len(entangled.union(asked)) < _LEAST_NODES_FOR_CASES
    if is_narrow or len(asked) > _MOST_WANTED_OF_CASES or len(entangled) > _MOST_ENTANGLED:
        return layout, last, Mesh(layout.effort)
    if not last.issuperset(asked):
        layout = Layout(links.neighbours(groups), links.fed(), last := last.union(asked))
    return layout, last, Mesh(layout.effort, suits_cases=True)


def _alternatives(formula: Formula) -> Sequence[Formula]:
    return formula.operands if isinstance(formula, Gate) and formula.operator == "or" else (formula,)


class _Reader:
    """In the rules that remain a loop, member 3 is called `m3`, and the literal at position 3 of `inputs` is `3`."""

    def __init__(self, circuit: Circuit, members: Mapping[str, int], literals: Mapping[str, int]) -> None:
        self._circuit, self._members, self._literals = circuit, members, literals
        self.inputs = {TRUE: 0}  # A gate needs an input, and a loop may have no other.

    def _inside(self, formula: Formula) -> list[str]:
        return [name for name in names_in(formula) if name in self._members]

    def links(self, rules: Sequence[Rule]) -> tuple[Links, list[Rule]]:
        """The links, and the joint rules: those that need several members at once."""
        links, joint_rules = Links(self._circuit, range(len(self._members))), []
        for rule in rules:
            member = self._members[rule.conclusion]
            for condition in _alternatives(rule.condition):
                if (terms := self._terms(condition)) is None:
                    joint_rules.append(Rule(self._localised(condition), f"m{member}"))
                for origin, link in terms or ():
                    links.add(origin, member, link)
        return links, joint_rules

    def _terms(self, formula: Formula) -> list[tuple[int, int]] | None:
        """The formula as alternatives, each a member or `SOURCE`, and a literal. None if it has no such form."""
        circuit, inside = self._circuit, self._inside(formula)
        if not inside:
            return [(SOURCE, circuit.evaluate(formula, self._literals))]
        if not isinstance(formula, Gate):
            return [(self._members[inside[0]], TRUE)]
        if formula.operator == "or":
            found = [self._terms(operand) for operand in formula.operands]
            return None if None in found else [term for terms in found for term in terms or ()]
        if formula.operator == "and" and len(own := [x for x in formula.operands if self._inside(x)]) == 1:
            rest = circuit.conjoin([circuit.evaluate(x, self._literals) for x in formula.operands if x is not own[0]])
            terms = self._terms(own[0])
            return terms and [(origin, circuit.conjoin([link, rest])) for origin, link in terms]
        if len(inside) > 1:
            return None

        def given(truth: bool) -> int:
            return circuit.evaluate(substitute(formula, lambda x: truth if x == inside[0] else x), self._literals)

        return [(SOURCE, given(False)), (self._members[inside[0]], given(True))]

    def _input(self, literal: int) -> str:
        return str(self.inputs.setdefault(literal, len(self.inputs)))

    def _localised(self, formula: Formula) -> Formula:
        if not self._inside(formula):
            return self._input(self._circuit.evaluate(formula, self._literals))
        if not isinstance(formula, Gate):
            return f"m{self._members[str(formula)]}"
        operands = formula.operands
        if formula.operator in ("and", "or") and (outside := tuple(x for x in operands if not self._inside(x))):
            operands = (*filter(self._inside, operands), Gate(formula.operator, outside))
        return formula._replace(operands=tuple(map(self._localised, operands)))

    def remaining_loop(self, links: Links, joint_rules: Sequence[Rule], position: Mapping[int, int]) -> dict[int, int]:
        """The literals of the members that were not eliminated."""
        if not links.into:
            return {}
        rules = list(joint_rules)
        for member in sorted(links.into, key=position.__getitem__):
            for origin, link in ({SOURCE: FALSE} | links.into[member]).items():
                premises = [] if origin == SOURCE else [f"m{origin}"]
                rules.append(Rule(all_of([*premises, self._input(link)]), f"m{member}"))
        loop = self._circuit.add(Node("loop", tuple(self.inputs), rules=tuple(rules)))
        return {member: self._circuit.add(Node("member", (loop,), name=f"m{member}")) for member in links.into}

"""Simplifying and ordering change the cost of a diagram, and never its function."""

import itertools
import random

import pytest

from faultwise._diagrams.building.construction import prepare
from faultwise._diagrams.building.orders import VariableOrders
from faultwise._model.elements import Rule
from faultwise._model.formula import TRUTH, Gate, negation


def random_rules(draw, events):
    """The gates g0 to g13, each of which reads two of the events and some of the last gates."""
    names, rules = list(events), []
    for index in range(14):
        picked = [*draw.sample(events, 2), *draw.sample(names[-4:], draw.randint(1, 2))]
        operands = tuple(negation(name) if draw.random() < 0.2 else name for name in picked)
        operator = draw.choice(["and", "or", "and", "or", "atleast", "xor"])
        rules.append(Rule(Gate(operator, operands, 2 if operator == "atleast" else 0), f"g{index}"))
        names.append(f"g{index}")
    return rules


def roots_of(circuit, state):
    """The truth of each root, given that of the events."""
    values = [True]
    for node in circuit.nodes[1:]:
        inputs = [values[literal >> 1] != bool(literal & 1) for literal in node.inputs]
        by_kind = {"and": all(inputs), "xor": sum(inputs) % 2 == 1, "atleast": sum(inputs) >= node.minimum}
        values.append(state[node.name] if node.kind == "event" else by_kind[node.kind])
    return [values[root >> 1] != bool(root & 1) for root in circuit.roots]


@pytest.mark.parametrize("seed", range(40))
def test_deeply_repeated_events_keep_their_meaning(seed):
    events = list("abcdef")
    roots = ["g13", "g9"] if seed % 2 else ["g13"]
    rules = random_rules(random.Random(seed), events)
    circuit, parts = prepare(rules, roots)
    for truths in itertools.product([False, True], repeat=len(events)):
        known = dict(zip(events, truths, strict=True))
        for rule in rules:
            known[rule.conclusion] = TRUTH.evaluate(rule.condition, known)
        assert roots_of(circuit, known) == [known[root] for root in roots]
    for part in parts:
        assert all(sorted(choose()) == part.variables for choose in VariableOrders(circuit, part).candidates())


def test_an_event_that_the_top_asks_for_is_not_read_again_below():
    rules = [
        Rule(Gate("and", ("a", "b", "c")), "low"),
        Rule(Gate("atleast", ("low", "d", "e"), 2), "vote"),
        Rule(Gate("and", ("a", "vote")), "top"),
    ]
    circuit, _ = prepare(rules, ["top"])
    readers = circuit.readers(circuit.gates())
    assert [len(readers[number]) for number, node in enumerate(circuit.nodes) if node.name == "a"] == [1]


def test_the_leading_order_keeps_the_two_events_of_each_pair_close():
    """The textbook case: with all the a before all the b, the diagram has 2^n nodes."""
    firsts, seconds = [f"a{index}" for index in range(12)], [f"b{index}" for index in range(12)]
    pairs = Gate("or", tuple(Gate("and", pair) for pair in zip(firsts, seconds, strict=True)))
    circuit, parts = prepare([Rule(Gate("xor", (Gate("and", tuple(firsts)), pairs)), "top")], ["top"])
    order = VariableOrders(circuit, max(parts, key=lambda part: len(part.gates))).candidates()[0]()
    position = {circuit.nodes[number].name: index for index, number in enumerate(order)}
    assert all(abs(position[a] - position[b]) <= 2 for a, b in zip(firsts, seconds, strict=True))

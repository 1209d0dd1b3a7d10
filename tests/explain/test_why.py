"""`why`: dead buses are never each other's cause, and the causes outside their loop are all told."""

import random

import networkx as nx
import pytest

import faultwise


@pytest.mark.parametrize("seed", range(25))
def test_explanations_have_no_circle_and_miss_no_feed(load, seed):
    draw = random.Random(seed)
    ties = [(draw.randrange(bus), bus) for bus in range(1, 7)] + [draw.sample(range(7), 2) for _ in range(seed % 4)]
    feeds = {f"feed{bus}": bus for bus in draw.sample(range(7), 1 + seed % 3)}
    links = [f"{{from: s, to: b{bus}, via: {feed}}}" for feed, bus in feeds.items()]
    links += [f"{{between: [b{first}, b{second}]}}" for first, second in ties]
    events = ", ".join(f"{feed}: {{probability: 0.1}}" for feed in feeds)
    model = load(
        f"events: {{{events}}}\nnetwork: {{sources: [s], links: [{', '.join(links)}]}}\n"
        "rules: [{if: not supplied(b0), then: dark}]\n"
    )
    situation = faultwise.Situation(failed=list(feeds))
    chains = [faultwise.why(model, f"supplied(b{bus})", situation) for bus in range(7)]
    for steps in (*chains, faultwise.advise(model, situation).consequences):
        graph = nx.DiGraph([(step.name, cause) for step in steps for cause in step.causes])
        assert nx.is_directed_acyclic_graph(graph)
        assert {name for name in graph if not graph.out_degree(name)} == feeds.keys()


def test_a_rule_is_shown_without_constants_that_change_nothing(load):
    model = load(
        """
events: {a: {probability: 0.1}, b: {probability: 0.1}}
rules: [{if: false or a and true and b, then: lost}]
"""
    )
    (step,) = faultwise.why(model, "lost", faultwise.Situation(failed=["a", "b"]))
    assert [rule.condition for rule in step.rules] == ["a and b"]

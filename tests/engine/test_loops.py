"""Loops solved by elimination, against a search of the network in every state."""

import itertools
import math
import random

import pytest

import faultwise
from faultwise._diagrams import loops
from faultwise._loading import core_of
from oracle import approx


def network(links, sources, goals, chance=0.1, rules=()):
    """A link is its two ends, and whether it works both ways."""
    return "\n".join(
        [
            "events:",
            *(f"  e{index}: {{probability: {chance}}}" for index in range(len(links))),
            f"network:\n  sources: [{', '.join(f'n{node}' for node in sources)}]\n  links:",
            *(
                f"    - {{{f'between: [n{a}, n{b}]' if both else f'from: n{a}, to: n{b}'}, via: e{index}}}"
                for index, (a, b, both) in enumerate(links)
            ),
            "rules:",
            *(f"  - {{if: not supplied(n{node}), then: lost{node}}}" for node in goals),
            *rules,
        ]
    )


def square(size):
    cells = itertools.product(range(size), range(size - 1))
    return [
        link
        for i, j in cells
        for link in ((i * size + j, i * size + j + 1, True), (j * size + i, j * size + i + size, True))
    ]


@pytest.mark.parametrize("seed", range(60))
def test_random_meshes_with_one_way_links_and_rules_that_need_two_nodes(seed, load, monkeypatch):
    draw = random.Random(seed)
    if seed % 5 == 0:
        monkeypatch.setattr(loops, "_MOST_ENTANGLED", 0)
    size = draw.randint(4, 8)
    pairs = [(draw.randrange(node), node) for node in range(1, size)]
    pairs += [draw.sample(range(size), 2) for _ in range(11 - len(pairs))]
    links = [(a, b, draw.random() < 0.8) for a, b in pairs]
    sources = [0, size - 1][: draw.randint(1, 2)]
    goals = draw.sample(range(size), draw.choice([1, 2, size]))
    joint = [draw.sample(range(size), 3) for _ in range(seed % 3)]
    rules = [f"  - {{if: supplied(n{a}) and supplied(n{b}), then: supplied(n{c})}}" for a, b, c in joint]
    expected = dict.fromkeys(goals, 0.0)
    for failed in itertools.product([False, True], repeat=len(links)):
        working = [link for link, is_out in zip(links, failed, strict=True) if not is_out]
        ways = [*joint, *((a, a, b) for a, b, _ in working), *((b, b, a) for a, b, both in working if both)]
        live = set(sources)
        while fresh := {c for a, b, c in ways if a in live and b in live} - live:
            live |= fresh
        for node in expected.keys() - live:
            expected[node] += math.prod(0.3 if is_out else 0.7 for is_out in failed)
    found = faultwise.analyze(load(network(links, sources, goals, 0.3, rules)), goals=[f"lost{n}" for n in goals])
    assert [goal.probability for goal in found.goals.values()] == approx(list(expected.values()))


def test_a_square_mesh_fits_a_small_budget(write):
    """The value is Graphillion's."""
    model = faultwise.load(write(network(square(6), [0], [35])), budget=faultwise.Budget(memory_mb=10))
    assert faultwise.analyze(model).goals["lost35"].probability == approx(0.024355004714836804)


def test_a_feeder_with_a_goal_for_each_load_takes_one_node_for_each_link(load):
    draw, size = random.Random(1), 400
    links = [(max(0, node - draw.randint(1, 5)), node, True) for node in range(1, size)]
    depth = {0: 0}
    for parent, node, _ in links:
        depth[node] = depth[parent] + 1
    draw.shuffle(links)
    model = load(network(links, [0], range(1, size), 0.001))
    goals = faultwise.analyze(model).goals
    assert [goals[f"lost{n}"].availability for n in range(1, size)] == approx(
        [0.999 ** depth[n] for n in range(1, size)]
    )
    assert len(core_of(model).solver.diagram(list(goals)).high) <= size + 2

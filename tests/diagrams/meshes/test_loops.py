"""Loops solved by elimination, against a search of the network in every state."""

import itertools
import math
import random

import numpy as np
import pytest

import faultwise
from faultwise._diagrams import solver
from faultwise._diagrams.bounding import truncation
from faultwise._diagrams.building import construction
from faultwise._diagrams.meshes import case_table, loops
from faultwise._loaded_model.model import core_of
from oracle import approx, seeds


def network(links, sources, goals, chance=0.1, rules=()):
    """A rule base with an event for each link, and a goal for the loss of some nodes.

    A link is its two ends, and whether it works both ways.
    """
    lines = ["events:", *(f"  e{index}: {{probability: {chance}}}" for index in range(len(links)))]
    lines += ["network:", f"  sources: [{', '.join(f'n{node}' for node in sources)}]", "  links:"]
    for index, (start, end, both_ways) in enumerate(links):
        ends = f"between: [n{start}, n{end}]" if both_ways else f"from: n{start}, to: n{end}"
        lines.append(f"    - {{{ends}, via: e{index}}}")
    lines += ["rules:", *(f"  - {{if: not supplied(n{node}), then: lost{node}}}" for node in goals), *rules]
    return "\n".join(lines)


def square(size):
    """The links of a square mesh, whose nodes are numbered row by row."""
    links = []
    for line, step in itertools.product(range(size), range(size - 1)):
        in_row, in_column = line * size + step, step * size + line
        links += [(in_row, in_row + 1, True), (in_column, in_column + size, True)]
    return links


@pytest.fixture
def tables(monkeypatch):
    """The tables of cases that were finished. Meshes that a search can check get them only by force."""
    finished = []
    flatten = case_table.CaseTable.flatten

    def noting(table, *arguments):
        finished.append(table)
        return flatten(table, *arguments)

    monkeypatch.setattr(loops, "_LEAST_NODES_FOR_CASES", 0)
    monkeypatch.setattr(construction, "_SMALL_PART", 0)
    monkeypatch.setattr(case_table.CaseTable, "flatten", noting)
    return finished


def live_nodes(sources, ways):
    """The nodes that have power. A way is two nodes that it needs, and the node that it feeds."""
    live = set(sources)
    while fresh := {c for a, b, c in ways if a in live and b in live} - live:
        live |= fresh
    return live


@pytest.mark.parametrize("by_cases", [False, True])
@pytest.mark.parametrize("seed", seeds(range(60), quick=8))
def test_random_meshes_with_one_way_links_and_rules_that_need_two_nodes(seed, by_cases, load, monkeypatch, request):
    if by_cases:
        request.getfixturevalue("tables")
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
        for node in expected.keys() - live_nodes(sources, ways):
            expected[node] += math.prod(0.3 if is_out else 0.7 for is_out in failed)
    result = faultwise.analyze(load(network(links, sources, goals, 0.3, rules)), goals=[f"lost{n}" for n in goals])
    assert [goal.probability for goal in result.goals.values()] == approx(list(expected.values()))


def test_a_square_mesh_fits_a_small_budget(write):
    """The value is Graphillion's."""
    model = faultwise.load(write(network(square(6), [0], [35])), budget=faultwise.Budget(memory_mb=10))
    assert faultwise.analyze(model).goals["lost35"].probability == approx(0.024355004714836804)


class DenseMesh:
    """Seven buses, with lines and buses that fail by ten shared events. Node 7 is the source.

    The goal `lost` is mainly the loss of one bus, and `uneven` is that just one of two others is supplied.
    """

    SIZE = 7

    def __init__(self, seed):
        draw = random.Random(seed)
        nodes = range(self.SIZE)
        self.chances = {f"e{index}": round(draw.uniform(0.05, 0.5), 2) for index in range(10)}
        events = list(self.chances)
        bus_events = {node: draw.sample(events, draw.randint(0, 2)) for node in nodes}
        self.links = []  # each is its start, its end, and the events that cut it
        for first, second in draw.sample(list(itertools.combinations(nodes, 2)), 17):
            line_events = draw.sample(events, draw.randint(1, 2))
            directions = [(first, second), (second, first)] if draw.random() < 0.85 else [(first, second)]
            for start, end in directions:
                at_start = bus_events[start] if seed % 2 else []
                self.links.append((start, end, {*line_events, *bus_events[end], *at_start}))
        self.links += [(self.SIZE, node, {draw.choice(events), *bus_events[node]}) for node in range(1 + seed % 3)]
        self.joint_rules = [draw.sample(nodes, 3)] if seed % 4 == 0 else []
        self.load, self.left, self.right = draw.sample(nodes, 3)

    def text(self):
        lines = ["events:", *(f"  {name}: {{probability: {chance}}}" for name, chance in self.chances.items())]
        lines += [f"network:\n  sources: [n{self.SIZE}]\n  links:"]
        lines += [f"    - {{from: n{a}, to: n{b}, via: [{', '.join(sorted(via))}]}}" for a, b, via in self.links]
        lines += ["rules:", f"  - {{if: not supplied(n{self.load}) or e0 and not e1, then: lost}}"]
        lines += [f"  - {{if: supplied(n{self.left}) xor supplied(n{self.right}), then: uneven}}"]
        lines += [
            f"  - {{if: supplied(n{a}) and supplied(n{b}), then: supplied(n{c})}}" for a, b, c in self.joint_rules
        ]
        return "\n".join(lines)

    def risks(self):
        """Those of `lost` and `uneven`, by a search of the network in every state."""
        lost = uneven = 0.0
        for truths in itertools.product([False, True], repeat=len(self.chances)):
            failed = set(itertools.compress(self.chances, truths))
            ways = [(start, start, end) for start, end, via in self.links if failed.isdisjoint(via)]
            live = live_nodes([self.SIZE], self.joint_rules + ways)
            weight = math.prod(chance if name in failed else 1 - chance for name, chance in self.chances.items())
            if self.load not in live or ("e0" in failed and "e1" not in failed):
                lost += weight
            if (self.left in live) != (self.right in live):
                uneven += weight
        return [lost, uneven]


@pytest.mark.parametrize("seed", seeds(range(40), quick=8))
def test_a_table_of_cases_on_dense_meshes_with_failing_buses_and_shared_causes(seed, load, tables):
    mesh = DenseMesh(seed)
    model = load(mesh.text())
    risks = mesh.risks()
    goals = faultwise.analyze(model, goals=["lost", "uneven"]).goals
    assert [goal.probability for goal in goals.values()] == approx(risks)
    assert tables

    pairs = {name: (chance, 1 - chance) for name, chance in mesh.chances.items()}
    circuit, parts = construction.prepare(core_of(model).solver.rules, ["lost", "uneven"])
    truncated = truncation.Truncation(circuit, parts, pairs, capacity=1 << 19)
    for most_cases in (4, 32, 1024):
        for risk, (lower, upper) in zip(risks, truncated.root_bounds(most_cases), strict=True):
            assert lower[0] - 1e-12 <= risk <= upper[0] + 1e-12
            assert (sum(lower), sum(upper)) == approx((1, 1))
            assert most_cases < 1024 or lower == upper


def test_cases_are_told_apart_by_any_one_of_very_many_columns():
    draw = np.random.default_rng(1)
    table = np.vstack([np.eye(200, dtype=np.uint8)[:, draw.integers(200, size=900)], draw.random((1, 900)) < 0.5])
    keys = case_table._case_keys(table).tolist()
    columns = list(map(tuple, table.T.tolist()))
    assert len(set(keys)) == len(set(columns)) == len(set(zip(keys, columns, strict=True)))


def test_a_wide_mesh_is_exact_in_little_memory_for_several_goals(write):
    """The values are Graphillion's. The two corners beside the source are alike."""
    model = faultwise.load(write(network(square(8), [0], [63, 7, 56])), budget=faultwise.Budget(memory_mb=100))
    goals = faultwise.analyze(model).goals
    assert [goal.probability for goal in goals.values()] == approx([0.024338735517928534, *[0.02433853628730831] * 2])


def test_a_table_that_outgrows_the_memory_limit_is_given_up(write):
    model = faultwise.load(write(network(square(8), [0], [63])), budget=faultwise.Budget(memory_mb=5))
    with pytest.raises(faultwise.LimitError, match="memory limit of 5 MB"):
        core_of(model).solver.diagram(["lost63"])


@pytest.mark.sweep
def test_many_loads_of_a_wide_mesh_are_solved_one_by_one_before_they_are_tried_together_again(write, monkeypatch):
    """The value is Graphillion's. Together they would take several times the memory."""
    asked = []
    build = solver.Solver._built

    def noting(self, request, effort):
        asked.append(request)
        return build(self, request, effort)

    monkeypatch.setattr(loops, "_MOST_WANTED_OF_CASES", 1)
    monkeypatch.setattr(solver.Solver, "_built", noting)
    model = faultwise.load(write(network(square(8), [0], [7, 56])), budget=faultwise.Budget(memory_mb=20, cache=False))
    assert [goal.probability for goal in faultwise.analyze(model).goals.values()] == approx([0.02433853628730831] * 2)
    assert [len(roots) for roots, _ in asked].count(2) == 1


def test_a_mesh_too_wide_for_the_limits_gets_close_bounds(write):
    """The value is Graphillion's."""
    model = faultwise.load(write(network(square(10), [0], [99])), budget=faultwise.Budget(memory_mb=20, cache=False))
    goal = faultwise.analyze(model).goals["lost99"]
    assert goal.probability is None
    assert goal.bounds.lower <= 0.02433837685844298 <= goal.bounds.upper <= 1.001 * goal.bounds.lower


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


def test_many_rings_on_one_bus_fit_a_small_budget(write):
    """Taken breadth first, the rings would be interleaved, and the diagram exponential in their number."""
    rings = [["hub", *(f"n{ring}_{step}" for step in range(5)), "hub"] for ring in range(30)]
    links = [("grid", "hub"), *(link for ring in rings for link in itertools.pairwise(ring))]
    path = write(
        "events:\n"
        + "".join(f"  e{index}: {{probability: 0.01}}\n" for index in range(len(links)))
        + "network:\n  sources: [grid]\n  links:\n"
        + "".join(f"    - {{between: [{a}, {b}], via: e{index}}}\n" for index, (a, b) in enumerate(links))
        + "rules:\n"
        + "".join(f"  - {{if: not supplied({ring[3]}), then: dark}}\n" for ring in rings)
    )
    goal = faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(memory_mb=50))).goals["dark"]
    assert goal.availability == approx(0.99 * (1 - (1 - 0.99**3) ** 2) ** 30)

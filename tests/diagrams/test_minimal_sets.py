import itertools
import math
import re
from collections import Counter

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams.minimal_sets import families
from oracle import RandomPlant, approx


def minimal(sets):
    return {frozenset(one) for one in sets if not any(other < one for other in sets)}


@pytest.mark.parametrize("seed", range(100))
def test_cut_sets_and_path_sets_match_enumeration(seed, load, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(families, "_LARGEST_ON_LISTS", 0)
    plant = RandomPlant(seed, negation=seed % 3 == 0)
    failed = set(plant.random.sample(list(plant.events), seed % 2))
    goals = faultwise.analyze(load(plant.text()), Situation(failed=failed), cut_sets=999, path_sets=3).goals
    states = [(occurred, truth) for occurred, truth in plant.states() if failed <= occurred]
    for name, goal in goals.items():
        cuts = minimal([occurred - failed for occurred, truth in states if truth[name]])
        paths = minimal([set(plant.events) - occurred for occurred, truth in states if not truth[name]])
        assert {frozenset(found.events) for found in goal.cut_sets.top} == cuts
        assert (goal.cut_sets.count, goal.cut_sets.by_order) == (len(cuts), Counter(map(len, cuts)))
        assert goal.path_sets.by_order == Counter(map(len, paths))
        likeliest = sorted((math.prod(1 - plant.events[event] for event in path) for path in paths), reverse=True)
        assert [found.probability for found in goal.path_sets.top] == approx(likeliest[:3])


def test_counts_are_exact_beyond_64_bits(load):
    events = "".join(f"  a{i}: {{probability: 0.1}}\n  b{i}: {{probability: 0.2}}\n" for i in range(90))
    model = load(f"events:\n{events}rules:\n  - {{if: {' and '.join(f'(a{i} or b{i})' for i in range(90))}, then: x}}")
    sets = faultwise.analyze(model, cut_sets=1).goals["x"].cut_sets
    assert (sets.by_order, sets.top[0].probability) == ({90: 2**90}, approx(0.2**90))


@pytest.mark.parametrize("seed", range(200, 240))
def test_formulas_give_the_same_truth_and_probability(seed, load):
    plant = RandomPlant(seed)
    formula = faultwise.analyze(load(plant.text(goals=[plant.goal])), formula=True).goals[plant.goal].formula
    for _, truth in plant.states():
        known = truth | {"true": True, "false": False}
        assert (eval(formula.logic, known), eval(formula.success_logic, known)) == (
            truth[plant.goal],
            not truth[plant.goal],
        )
    polynomial = re.sub(r"q\((\w+)\)", r"\1", formula.polynomial)
    assert eval(polynomial, dict(plant.events)) == approx(plant.probability(plant.goal), abs=1e-12)


def test_formulas_of_the_examples(cli):
    assert "O3 or O4 or (O1 and O2)" in cli("analyze", "busbar", "--formula", "--cut-sets", 3).out
    large = faultwise.analyze(faultwise.load("access-control"), formula=True).goals["down"]
    assert large.formula.polynomial is None
    assert "too large" in large.notes[0]


@pytest.mark.parametrize("seed", range(300, 320))
def test_contingencies_rank_every_outage(seed, load):
    plant = RandomPlant(seed)
    outages = faultwise.contingencies(load(plant.text(goals=[plant.goal]))).goals[plant.goal].outages
    everything = [events for size in (1, 2) for events in itertools.combinations(plant.events, size)]
    expected = {events: plant.probability(plant.goal, dict.fromkeys(events, 1)) for events in everything}
    assert {outage.events: outage.probability for outage in outages} == approx(expected)
    assert [outage.probability for outage in outages] == approx(sorted(expected.values(), reverse=True))

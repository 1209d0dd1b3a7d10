"""Minimal cut sets and path sets: their counts, and the order in which they are listed."""

import math
from collections import Counter

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams.minimal_sets import families
from oracle import RandomPlant, approx, seeds, tangle


def minimal(sets):
    """Those of the sets that contain no other."""
    return {frozenset(events) for events in sets if not any(other < events for other in sets)}


@pytest.mark.parametrize("seed", seeds(range(100), quick=8))
def test_cut_sets_and_path_sets_match_enumeration(seed, load, monkeypatch):
    if seed % 4 == 0:  # Take the compiled kernel, as large diagrams do.
        monkeypatch.setattr(families, "_LARGEST_ON_LISTS", 0)
    plant = RandomPlant(seed, negation=seed % 3 == 0)
    failed = set(plant.random.sample(list(plant.events), seed % 2))
    goals = faultwise.analyze(load(plant.text()), Situation(failed=failed), cut_sets=999, path_sets=3).goals
    states = [(occurred, truth) for occurred, truth in plant.states() if failed <= occurred]
    for name, goal in goals.items():
        cuts = minimal([occurred - failed for occurred, truth in states if truth[name]])
        paths = minimal([set(plant.events) - occurred for occurred, truth in states if not truth[name]])
        assert {frozenset(cut_set.events) for cut_set in goal.cut_sets.top} == cuts
        assert (goal.cut_sets.count, goal.cut_sets.by_order) == (len(cuts), Counter(map(len, cuts)))
        assert goal.path_sets.by_order == Counter(map(len, paths))
        likeliest = sorted((math.prod(1 - plant.events[event] for event in path) for path in paths), reverse=True)
        assert [path_set.probability for path_set in goal.path_sets.top] == approx(likeliest[:3])


def test_counts_are_exact_beyond_64_bits(load):
    events = "".join(f"  a{i}: {{probability: 0.1}}\n  b{i}: {{probability: 0.2}}\n" for i in range(90))
    model = load(f"events:\n{events}rules:\n  - {{if: {' and '.join(f'(a{i} or b{i})' for i in range(90))}, then: x}}")
    sets = faultwise.analyze(model, cut_sets=1).goals["x"].cut_sets
    assert (sets.by_order, sets.top[0].probability) == ({90: 2**90}, approx(0.2**90))


@pytest.mark.parametrize("flag", ["--cut-sets", "--path-sets"])
def test_the_search_for_sets_can_pause_at_every_step(cli, write, monkeypatch, flag):
    path = write(tangle(14, 25))
    whole = cli("analyze", path, flag, 99, "--json").json
    monkeypatch.setattr(families, "_STEPS_ON_LISTS", 1)
    assert cli("analyze", path, flag, 99, "--json").json == whole

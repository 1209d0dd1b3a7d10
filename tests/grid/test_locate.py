"""`locate`, against enumeration and by hand."""

import math
import random
from collections import defaultdict

import pytest

import faultwise
from faultwise import Situation, locate
from grid_oracle import BEHIND, PlainGrid, random_grid, rule_base

FEEDERS = """
grid:
  sources: [s]
  sections:
    A1: {from: s, to: a, failure_rate: 1 /year, mttr: 4 h}
    A2: {from: a, to: b, failure_rate: 2 /year, mttr: 400 h}
    A3: {from: b, to: c, failure_rate: 5 /year, mttr: 4 h}
    spur: {from: b, to: f, failure_rate: 4 /year, mttr: 4 h}
    B1: {from: s, to: d, failure_rate: 1 /year, mttr: 4 h}
    B2: {from: d, to: e, failure_rate: 3 /year, mttr: 4 h}
  switches:
    CA: {kind: breaker, section: A1, at: s}
    D2: {kind: disconnector, section: A2, at: a}
    D3: {kind: disconnector, section: A3, at: b}
    F: {kind: fuse, section: spur, at: b}
    CB: {kind: breaker, section: B1, at: s}
    E2: {kind: disconnector, section: B2, at: d}
    T: {kind: disconnector, between: [c, e], open: true}
  loads:
    town: {at: c, power: 1}
"""
ON_A = {"A3": 5 / 8, "A2": 2 / 8, "A1": 1 / 8}


def entropy(weights):
    return -sum(weight * math.log(weight / sum(weights)) for weight in weights)


@pytest.mark.parametrize("seed", range(60))
def test_candidates_and_the_next_check_match_enumeration(load, seed):
    rng = random.Random(seed)
    grid = random_grid(rng, loops=seed % 2, doubts=True)
    plain, model = PlainGrid(grid), load(rule_base(grid))
    closed, by_trip = plain.normal, defaultdict(lambda: defaultdict(float))
    live = plain.protect(closed, ()).live
    for name, figures in plain.figures.items():
        for stuck, chance in plain.chances("trip_chance", closed):
            if tripped := plain.protect(closed, [name], stuck).tripped:
                by_trip[tuple(sorted(tripped))][name] += figures["failure_rate"] * chance
    beyond = {name: live - plain.spread([BEHIND], closed - {name}) for name in plain.switches}
    telling = [name for name in plain.switches if beyond[name]]
    for tripped, rates in by_trip.items():
        truth, read = rng.choice(list(rates)), rng.sample(telling, rng.randint(0, min(2, len(telling))))
        passed = [name for name in read if truth in beyond[name]]
        left = {n: rate for n, rate in rates.items() if all((n in beyond[w]) == (w in passed) for w in read)}
        found = locate(model, tripped=tripped, passed=passed, not_passed=[w for w in read if w not in passed])
        total = sum(left.values())
        assert found.candidates == pytest.approx({name: rate / total for name, rate in left.items()})
        sides = {w: [[r for n, r in left.items() if (n in beyond[w]) == side] for side in (1, 0)] for w in telling}
        doubts = {name: sum(map(entropy, own)) for name, own in sides.items() if all(own)}
        assert bool(found.next_check) == bool(doubts)
        if check := found.next_check:
            assert doubts[check.switch] == pytest.approx(min(doubts.values()))
            assert check.chance_passed == pytest.approx(sum(sides[check.switch][0]) / total)


@pytest.mark.parametrize(
    "situation",
    [None, Situation(open="CA"), Situation(observed="tripped(CA)"), Situation(open="CA", observed="tripped(CA)")],
)
def test_a_tripped_switch_was_closed(load, situation):
    found = locate(load(FEEDERS), situation, tripped="CA")
    assert found.candidates == pytest.approx(ON_A)
    assert (list(found.candidates), found.notes) == (list(ON_A), ())


def test_unrelated_trips_have_a_fault_each(load):
    found = locate(load(FEEDERS), tripped=["CA", "CB", "F"], passed=["D2"])
    assert found.candidates == pytest.approx(ON_A | {"B1": 1 / 4, "B2": 3 / 4, "spur": 1})
    assert (found.next_check.switch, found.next_check.chance_passed) == ("D3", pytest.approx(5 / 8))


def test_a_known_fault_explains_its_trip_until_it_is_isolated(load):
    model = load(FEEDERS)
    found = locate(model, Situation(failed="A3"), tripped=["CA", "CB"], passed=["D3"])
    assert found.candidates == pytest.approx({"A3": 1, "B1": 1 / 4, "B2": 3 / 4})
    found = locate(model, Situation(failed="A3", open="D3", working="A1"), tripped="CA")
    assert found.candidates == {"A2": 1}


def test_an_indicator_in_a_ring_is_named_and_not_used(load):
    found = locate(load(FEEDERS), Situation(closed="T"), tripped=["CA", "CB"], passed="D2")
    assert found.candidates == pytest.approx({"A1": 1 / 12, "A2": 2 / 12, "A3": 5 / 12, "B1": 1 / 12, "B2": 3 / 12})
    assert found.next_check is None
    assert "says nothing: D2" in found.notes[-1]


def test_a_common_cause_is_one_candidate(load):
    model = load(FEEDERS + "common_causes:\n  trench: {members: [A1, B1], beta: 0.5}\n")
    assert list(locate(model, tripped=["CA", "CB"]).candidates.values()) == [1]
    assert locate(model, tripped="CB").candidates == pytest.approx({"B1": 1 / 7, "B2": 6 / 7})


@pytest.mark.parametrize(
    ("situation", "reports", "words"),
    [
        ({}, {"tripped": []}, "give the breaker"),
        ({}, {"tripped": "CC"}, "unknown switch CC"),
        ({}, {"tripped": "D2"}, "never trips"),
        ({}, {"tripped": "CA", "passed": "D2", "not_passed": "D2"}, "both passed and not"),
        ({}, {"tripped": "CA", "passed": "D3", "not_passed": "D2"}, "beyond D3"),
        ({}, {"tripped": "CA", "passed": "T"}, "beyond T"),
        ({}, {"tripped": "CA", "not_passed": "CA"}, "passes CA"),
        ({"closed": "T"}, {"tripped": "CA"}, "trips CB too"),
        ({"open": "CA"}, {"tripped": "F"}, "no fault can trip F"),
        ({"observed": "not tripped(CA)"}, {"tripped": "CA"}, "observed not"),
        ({"failed": "A3"}, {"tripped": "CA", "not_passed": "D3"}, "given as failed"),
    ],
)
def test_reports_that_no_fault_explains(load, situation, reports, words):
    with pytest.raises(faultwise.InputError, match=words):
        locate(load(FEEDERS), Situation(**situation), **reports)


def test_the_command(cli, write):
    path = write(FEEDERS)
    assert cli("locate", path, "--tripped", "CA", "--json").json["next_check"] == {
        "switch": "D3",
        "chance_passed": pytest.approx(5 / 8),
    }
    assert "No indicator can tell" in cli("locate", path, "--tripped", "CA", "--tripped", "CB", "--closed", "T").out

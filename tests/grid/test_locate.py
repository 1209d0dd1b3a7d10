"""`locate`, against enumeration and by hand."""

import math
import random
from collections import defaultdict

import pytest

import faultwise
from faultwise import Situation, locate
from grid_oracle import BEHIND, PlainGrid, random_grid, rule_base
from oracle import seeds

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


def rates_by_trip(plain):
    """By the switches that trip together: each fault that can do that, and how often it does."""
    rates = defaultdict(lambda: defaultdict(float))
    for name, figures in plain.figures.items():
        for stuck, chance in plain.chances("trip_chance", plain.normal):
            if tripped := plain.protect(plain.normal, [name], stuck).tripped:
                rates[tuple(sorted(tripped))][name] += figures["failure_rate"] * chance
    return rates


def places_beyond(plain):
    """By switch whose indicator can tell anything: the places that only it leads to."""
    live = plain.protect(plain.normal, ()).live
    beyond = {name: live - plain.spread([BEHIND], plain.normal - {name}) for name in plain.switches}
    return {name: places for name, places in beyond.items() if places}


def assert_most_telling(check, rates, beyond):
    """The next check leaves the least entropy, of the indicators that have candidates on both sides."""
    entropy_left, chance_passed = {}, {}
    for switch, places in beyond.items():
        if_passed = [rate for name, rate in rates.items() if name in places]
        if_not = [rate for name, rate in rates.items() if name not in places]
        if if_passed and if_not:
            entropy_left[switch] = entropy(if_passed) + entropy(if_not)
            chance_passed[switch] = sum(if_passed) / sum(rates.values())
    assert bool(check) == bool(entropy_left)
    if check:
        assert entropy_left[check.switch] == pytest.approx(min(entropy_left.values()))
        assert check.chance_passed == pytest.approx(chance_passed[check.switch])


@pytest.mark.parametrize("seed", seeds(range(60), quick=6))
def test_candidates_and_the_next_check_match_enumeration(load, seed):
    rng = random.Random(seed)
    grid = random_grid(rng, loops=seed % 2, doubts=True)
    plain, model = PlainGrid(grid), load(rule_base(grid))
    beyond = places_beyond(plain)
    for tripped, rates in rates_by_trip(plain).items():
        true_fault = rng.choice(list(rates))
        read = rng.sample(list(beyond), rng.randint(0, min(2, len(beyond))))
        passed = [switch for switch in read if true_fault in beyond[switch]]
        not_passed = [switch for switch in read if switch not in passed]
        fitting = {
            name: rate
            for name, rate in rates.items()
            if all((name in beyond[switch]) == (switch in passed) for switch in read)
        }
        location = locate(model, tripped=tripped, passed=passed, not_passed=not_passed)
        total = sum(fitting.values())
        assert location.candidates == pytest.approx({name: rate / total for name, rate in fitting.items()})
        assert_most_telling(location.next_check, fitting, beyond)


@pytest.mark.parametrize(
    "situation",
    [None, Situation(open="CA"), Situation(observed="tripped(CA)"), Situation(open="CA", observed="tripped(CA)")],
)
def test_a_tripped_switch_was_closed(load, situation):
    location = locate(load(FEEDERS), situation, tripped="CA")
    assert location.candidates == pytest.approx(ON_A)
    assert (list(location.candidates), location.notes) == (list(ON_A), ())


def test_unrelated_trips_have_a_fault_each(load):
    location = locate(load(FEEDERS), tripped=["CA", "CB", "F"], passed=["D2"])
    assert location.candidates == pytest.approx(ON_A | {"B1": 1 / 4, "B2": 3 / 4, "spur": 1})
    assert (location.next_check.switch, location.next_check.chance_passed) == ("D3", pytest.approx(5 / 8))


def test_a_known_fault_explains_its_trip_until_it_is_isolated(load):
    model = load(FEEDERS)
    location = locate(model, Situation(failed="A3"), tripped=["CA", "CB"], passed=["D3"])
    assert location.candidates == pytest.approx({"A3": 1, "B1": 1 / 4, "B2": 3 / 4})
    location = locate(model, Situation(failed="A3", open="D3", working="A1"), tripped="CA")
    assert location.candidates == {"A2": 1}


def test_an_indicator_in_a_ring_is_named_and_not_used(load):
    location = locate(load(FEEDERS), Situation(closed="T"), tripped=["CA", "CB"], passed="D2")
    assert location.candidates == pytest.approx({"A1": 1 / 12, "A2": 2 / 12, "A3": 5 / 12, "B1": 1 / 12, "B2": 3 / 12})
    assert location.next_check is None
    assert "says nothing: D2" in location.notes[-1]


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

"""The bundled examples against the published figures and closed forms of docs/validation.md."""

import math

import pytest

import faultwise
from oracle import approx


@pytest.mark.parametrize("name", faultwise.examples())
def test_every_example_is_clean(name):
    assert faultwise.check(name).problems == ()


def test_busbar():
    analysis = faultwise.analyze(faultwise.load("busbar"), explain=True)
    assert [(entry.then, round(entry.probability, 7)) for entry in analysis.trace] == [
        ("not_restored", 0.0000592),
        ("O5", 0.0317922),
    ]


def test_uninterruptible_supply():
    analysis = faultwise.analyze(faultwise.load("ups"))
    assert analysis.goals["blackout"].availability == approx(0.9682, abs=5e-5)
    efficiency = analysis.efficiency
    assert efficiency.levels == approx({"full": 0.431842, "no-battery": 0.140495, "on-battery": 0.264546}, abs=5e-7)
    assert efficiency.coefficient == approx(0.60955, abs=5e-6)
    assert (efficiency.uncovered, efficiency.uncovered_still_working) == approx((0.163117, 0.131348), abs=5e-7)


def test_access_control():
    goal = faultwise.analyze(faultwise.load("access-control"), importance=True).goals["down"]
    assert goal.availability == approx(0.99386, abs=5e-6)
    assert goal.within_limit
    assert goal.approximate_failure_within_year == approx(0.999876, abs=5e-7)
    assert (goal.mean_up_hours, goal.mean_down_hours) == approx((974.09, 6.0165), rel=1e-5)
    assert goal.importance["server"].positive_contribution == approx(0.00039809, rel=3e-5)
    assert goal.importance["supply1"].birnbaum == approx(0.00059677, rel=3e-5)
    assert goal.importance["battery1"].birnbaum == approx(0.00029847, rel=3e-5)


def test_bridge():
    q = 0.008 / 1.008
    expected = 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5
    assert faultwise.analyze(faultwise.load("bridge")).goals["outage"].probability == approx(expected)


@pytest.mark.parametrize("voter", [0.89, 0.9, 0.95, 0.999, 1.0])
def test_two_of_three(voter):
    result = faultwise.majority(0.8, voter)
    root = math.sqrt(9 * voter**2 - 8 * voter)
    assert (result.lower, result.upper) == approx(((3 * voter - root) / (4 * voter), (3 * voter + root) / (4 * voter)))
    assert result.optimum == approx(0.5 + math.sqrt(36 * voter**2 - 24 * voter) / (12 * voter))
    assert result.reliability == approx(0.896 * voter)


def test_at_the_threshold_voting_gains_nothing():
    result = faultwise.majority(0.75, 8 / 9)
    assert (result.lower, result.upper, result.worthwhile) == (approx(0.75), approx(0.75), False)


@pytest.mark.parametrize(("units", "threshold"), [(3, 8 / 9), (5, 0.834884), (7, 0.800807)])
def test_voter_thresholds(units, threshold):
    assert faultwise.majority(0.5, 0.5, units).voter_threshold == approx(threshold, abs=5e-7)


@pytest.mark.parametrize(
    ("target", "reliabilities", "copies"),
    [
        (0.999, [0.9], (3,)),
        (0.999999999999, [0.9], (12,)),
        (0.998001, [0.9, 0.9], (3, 3)),
        (0.9990001, [0.9], (4,)),
        (0.5, [1.0], (1,)),
    ],
)
def test_multiplicity_minds_rounding(target, reliabilities, copies):
    assert faultwise.multiplicity(target, reliabilities).copies == copies

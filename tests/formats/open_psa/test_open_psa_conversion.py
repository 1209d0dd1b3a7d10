"""Converting to Open-PSA and back keeps every probability, and SCRAM reads the result alike."""

import math

import pytest

import faultwise
from mef import probabilities, scram_probabilities, single
from oracle import RandomPlant, approx, seeds


@pytest.mark.parametrize("seed", seeds(range(40), quick=5))
def test_conversion_keeps_results_and_scram_agrees(seed, load, tmp_path):
    plant = RandomPlant(seed)
    goals = [plant.goal, plant.conclusions[0], "e0"]
    expected = {name: plant.probability(name) for name in goals}
    faultwise.convert(load(plant.text(goals=list(expected))), tmp_path / "there.xml")
    faultwise.convert(faultwise.load(tmp_path / "there.xml"), tmp_path / "back.yaml")
    assert probabilities(tmp_path / "back.yaml") == approx(expected)
    assert scram_probabilities(tmp_path / "there.xml") == approx(expected, rel=1e-5)


# The first has no goals, and the second has delays, which Open-PSA cannot carry.
CONVERTIBLE = [name for name in faultwise.examples() if name not in ("rbts-bus2", "data-centre")]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == "hospital" else pytest.mark.sweep) for name in CONVERTIBLE]
)
def test_the_examples_convert(name, tmp_path):
    expected = probabilities(name)
    for output in (tmp_path / "copy.yaml", tmp_path / "tree.xml"):
        losses = faultwise.convert(faultwise.load(name), output).losses
        assert probabilities(output) == approx(expected)
    by_scram = scram_probabilities(tmp_path / "tree.xml")
    assert {goal: by_scram[goal] for goal in expected} == approx(expected, rel=1e-5)
    if name == "hospital":
        assert "Sections left out: efficiency, advice, scenarios, redundancy and safety." in losses


TRAINS = """
events: {p 1: &pump {failure_rate: 1e-5}, p2: *pump, p3: *pump}
common_causes: {pumps: {members: [p 1, p2, p3], %s}}
rules: [{if: "atleast(2, `p 1`, p2, p3)", then: x}]
"""


@pytest.mark.parametrize(
    "factors", ["beta: 0.1", "mgl: [0.1, 0.3]", "mgl: 0.1", "alpha: [0.9, 0.07, 0.03]", "phi: [0.8, 0.1, 0.1]"]
)
def test_common_causes_in_a_rule_base_agree_with_scram_probabilities(factors, write, tmp_path):
    path = write(TRAINS % factors)
    faultwise.convert(faultwise.load(path), tmp_path / "trains.xml")
    faultwise.convert(faultwise.load(tmp_path / "trains.xml"), tmp_path / "back.yaml")
    assert probabilities(path) == approx(scram_probabilities(tmp_path / "trains.xml"), rel=1e-5)
    assert probabilities(path) == approx(probabilities(tmp_path / "back.yaml"))


def test_a_working_member_was_spared_the_common_cause(write):
    independent = 0.9 * (1 - math.exp(-0.0876))
    assert probabilities(write(TRAINS % "beta: 0.1"), situation=faultwise.Situation(working=["p2"])) == approx(
        {"x": independent**2}
    )


def test_convert_never_overwrites_its_input(write):
    path = write(single('<float value="0.1"/>'), "e.xml")
    with pytest.raises(faultwise.InputError, match="file of the model itself"):
        faultwise.convert(faultwise.load(path), path)


def test_scram_agrees_on_a_repeated_argument(load, tmp_path):
    rules = "events: {a: {probability: 0.1}, b: {probability: 0.2}}\nrules: [{if: 'atleast(2, a, a, b)', then: x}]"
    faultwise.convert(load(rules), tmp_path / "x.xml")
    assert scram_probabilities(tmp_path / "x.xml") == approx({"x": 0.1})

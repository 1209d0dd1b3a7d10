"""Random event trees against enumeration, and against SCRAM."""

import itertools
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from pytest import approx

import faultwise
from event_tree_oracle import EVENTS, INITIATORS, RandomTrees
from faultwise import Situation
from faultwise._diagrams.bounding import bounds
from faultwise._diagrams.building import construction

KINDS = ["formulas", "expressions", "mixed"]


def figures(sequences):
    return {name: found.probability for name, found in sequences.items()}


def assert_same(sequences, expected):
    assert expected.keys() <= sequences.keys()
    assert figures(sequences) == approx({name: expected[name] for name in sequences}, abs=1e-14)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_sequences_in_any_situation(seed, kind, load):
    trees = RandomTrees(seed, kind)
    model = load(trees.text(), "trees.xml")
    for initiator, sequences in faultwise.analyze(model).sequences.items():
        assert_same(sequences, trees.probabilities(initiator))
    situation = Situation(failed=["e1", "h0"], working=["e2"], observed=["g3"])
    if expected := trees.probabilities("I0", {"e1": 1, "h0": 1, "e2": 0}, "g3", 500):
        assert_same(faultwise.analyze(model, situation, time_hours=500).sequences["I0"], expected)
    elif expected is None:
        with pytest.raises(faultwise.InputError, match="impossible"):
            faultwise.analyze(model, situation, time_hours=500)


@pytest.mark.parametrize("kind", ["formulas", "mixed"])
@pytest.mark.parametrize("seed", range(8))
def test_importance_and_cut_sets(seed, kind, load):
    trees = RandomTrees(seed, kind)
    sequences = faultwise.analyze(load(trees.text(), "trees.xml"), importance=True, cut_sets=100).sequences["I1"]
    usual = trees.probabilities("I1")
    for event, chance in trees.chances.items():
        lost, perfect = trees.probabilities("I1", {event: 1}), trees.probabilities("I1", {event: 0})
        for name, found in sequences.items():
            role, risk = found.importance[event], usual[name]
            assert role.birnbaum == approx(lost[name] - perfect[name], abs=1e-12)
            assert role.positive_contribution == approx(risk - perfect[name], abs=1e-12)
            assert role.negative_contribution == approx(risk - lost[name], abs=1e-12)
            assert role.diagnostic == (approx(chance * lost[name] / risk) if risk else None)
            assert role.risk_achievement_worth == (approx(lost[name] / risk) if risk else None)
            assert role.risk_reduction_worth == (approx(risk / perfect[name]) if perfect[name] else None)
    subsets = [frozenset(own) for size in range(len(EVENTS) + 1) for own in itertools.combinations(EVENTS, size)]
    reached = {own: trees.reached("I1", {event: event in own for event in EVENTS}) for own in subsets}
    for name, found in sequences.items():
        cuts = [own for own in subsets if reached[own][name]]
        minimal = {own for own in cuts if not any(other < own for other in cuts)}
        if found.cut_sets is None:  # No formula is collected.
            assert minimal <= {frozenset()}
        else:
            assert {frozenset(own.events) for own in found.cut_sets.top} == minimal


@pytest.mark.parametrize("seed", range(4))
def test_bounds_enclose_the_sequences(seed, load, monkeypatch):
    def refuse(*_):
        raise faultwise.LimitError("refused")

    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", (4,))
    trees = RandomTrees(seed, "mixed")
    expected = trees.probabilities("I0")
    for name, found in faultwise.analyze(load(trees.text(), "trees.xml")).sequences["I0"].items():
        assert (found.exact, found.probability) == (False, None)
        assert found.bounds.lower - 1e-15 <= expected[name] <= found.bounds.upper + 1e-15


@pytest.mark.parametrize("kind", ["formulas", "expressions"])
@pytest.mark.parametrize("seed", range(12))
def test_scram_agrees(seed, kind, write, tmp_path):
    if not shutil.which("scram"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("SCRAM is not installed")
    path, report = write(RandomTrees(seed, kind).text(), "trees.xml"), tmp_path / "report.out"
    subprocess.run(["scram", "--bdd", "--probability", "true", path, "-o", report], check=True)
    theirs = {
        initiator.get("name"): {own.get("name"): float(own.get("value")) for own in initiator.iter("sequence")}
        for initiator in ElementTree.parse(report).iter("initiating-event")
    }
    ours = faultwise.analyze(faultwise.load(path)).sequences
    for initiator in INITIATORS:
        assert figures(ours[initiator]) == approx(theirs[initiator], rel=1e-5, abs=1e-14)

"""Random event trees against enumeration, and against SCRAM."""

import itertools

import pytest
from pytest import approx

import faultwise
from event_tree_oracle import EVENTS, INITIATORS, RandomTrees
from faultwise import Situation
from faultwise._diagrams.bounding import bounds
from faultwise._diagrams.building import construction
from mef import scram_report
from oracle import seeds

KINDS = ["formulas", "expressions", "mixed"]


def figures(sequences):
    return {name: sequence.probability for name, sequence in sequences.items()}


def assert_same(sequences, expected):
    assert expected.keys() <= sequences.keys()
    assert figures(sequences) == approx({name: expected[name] for name in sequences}, abs=1e-14)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", seeds(range(12), quick=3))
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
@pytest.mark.parametrize("seed", seeds(range(8), quick=3))
def test_importance_and_cut_sets(seed, kind, load):
    trees = RandomTrees(seed, kind)
    sequences = faultwise.analyze(load(trees.text(), "trees.xml"), importance=True, cut_sets=100).sequences["I1"]
    usual = trees.probabilities("I1")
    for event, chance in trees.chances.items():
        lost, perfect = trees.probabilities("I1", {event: 1}), trees.probabilities("I1", {event: 0})
        for name, sequence in sequences.items():
            role, risk = sequence.importance[event], usual[name]
            assert role.birnbaum == approx(lost[name] - perfect[name], abs=1e-12)
            assert role.positive_contribution == approx(risk - perfect[name], abs=1e-12)
            assert role.negative_contribution == approx(risk - lost[name], abs=1e-12)
            assert role.diagnostic == (approx(chance * lost[name] / risk) if risk else None)
            assert role.risk_achievement_worth == (approx(lost[name] / risk) if risk else None)
            assert role.risk_reduction_worth == (approx(risk / perfect[name]) if perfect[name] else None)
    subsets = [frozenset(failed) for size in range(len(EVENTS) + 1) for failed in itertools.combinations(EVENTS, size)]
    reached = {failed: trees.reached("I1", {event: event in failed for event in EVENTS}) for failed in subsets}
    for name, sequence in sequences.items():
        cuts = [failed for failed in subsets if reached[failed][name]]
        minimal = {failed for failed in cuts if not any(other < failed for other in cuts)}
        if sequence.cut_sets is None:  # No formula is collected.
            assert minimal <= {frozenset()}
        else:
            assert {frozenset(cut.events) for cut in sequence.cut_sets.top} == minimal


@pytest.mark.parametrize("seed", seeds(range(4), quick=2))
def test_bounds_enclose_the_sequences(seed, load, monkeypatch):
    def refuse(*_):
        raise faultwise.LimitError("refused")

    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", (4,))
    trees = RandomTrees(seed, "mixed")
    expected = trees.probabilities("I0")
    for name, sequence in faultwise.analyze(load(trees.text(), "trees.xml")).sequences["I0"].items():
        assert (sequence.exact, sequence.probability) == (False, None)
        assert sequence.bounds.lower - 1e-15 <= expected[name] <= sequence.bounds.upper + 1e-15


@pytest.mark.parametrize("kind", ["formulas", "expressions"])
@pytest.mark.parametrize("seed", seeds(range(12), quick=3))
def test_scram_agrees(seed, kind, write):
    path = write(RandomTrees(seed, kind).text(), "trees.xml")
    theirs = {
        initiator.get("name"): {end.get("name"): float(end.get("value")) for end in initiator.iter("sequence")}
        for initiator in scram_report(path).iter("initiating-event")
    }
    ours = faultwise.analyze(faultwise.load(path)).sequences
    for initiator in INITIATORS:
        assert figures(ours[initiator]) == approx(theirs[initiator], rel=1e-5, abs=1e-14)

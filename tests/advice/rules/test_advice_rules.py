"""The built-in advice rules, and those that an engineer adds."""

import pytest

import faultwise
from faultwise import Situation
from faultwise._model.advice_rules import FACTS_OF
from village import VILLAGE

PAIR = """
events: {a: {probability: 0.01}, b: {probability: 0.02}, bus: {probability: 1e-5}}
rules: [{if: a and b, then: feeds}, {if: feeds or bus, then: dark}]
goals: {dark: {limit: 1e-3}}
"""


def advice(model, **situation):
    return {item.rule: item for item in faultwise.advise(model, Situation(**situation)).advice}


def test_a_failure_exceeds_the_limit_and_makes_a_new_single_point(load):
    assert not {"limit-exceeded", "new-single-point-of-failure"} & advice(load(PAIR)).keys()
    fired = advice(load(PAIR), failed=["a"])
    assert "is 0.02001, over its limit of 0.001; this repair brings it to 0.00021" in fired["limit-exceeded"].text
    assert fired["new-single-point-of-failure"].names == ("b", "dark")
    assert fired["single-point-of-failure"].names == ("bus", "dark")
    assert [item.severity for item in fired.values()][:2] == ["urgent", "urgent"]


def test_the_units_that_a_weak_element_needs(load):
    model = load("events: {a: {probability: 0.1}}\nrules: [{if: a, then: x}]\ngoals: {x: {limit: 1e-3}}")
    assert "Give a 3 units" in advice(model)["units-needed"].text


def test_a_hazard_is_never_to_be_duplicated_or_restored(load):
    model = load("events: {a: {probability: 0.1, hazard: true}}\nrules: [{if: a, then: x}]\ngoals: {x: {limit: 1e-3}}")
    assert not {"units-needed", "weak-element"} & advice(model).keys()
    assert faultwise.advise(model, Situation(failed=["a"])).goals["x"].restore_first == ()


@pytest.mark.parametrize(
    ("element", "voter", "rule"),
    [
        (0.25, 0.12, "voter-below-threshold"),
        (0.5, 0.05, "elements-too-weak-for-voting"),
        (0.01, 0.05, "elements-too-good-for-voting"),
        (0.2, 0.05, None),
    ],
)
def test_voting_advice(load, element, voter, rule):
    fired = advice(load(f"events: {{v: {{probability: {element}, units: 3, need: 2, voter: {voter}}}}}\ngoals: [v]"))
    assert [name for name in fired if "vot" in name] == ([rule] if rule else [])


def test_engineers_add_and_switch_off_advice(load):
    model = load(
        PAIR
        + """advice:
          - {name: single-point-of-failure, enabled: false}
          - {name: start, if: feeds and works(bus), severity: urgent, say: "Start it {now}."}
          - {name: watch, if: probability(feeds) > 1.5%, say: "Risk {probability(feeds)}"}
          - {name: call, for: equipment, if: failed, say: "Call about {equipment}."}
        """
    )
    assert not {"start", "watch", "call", "single-point-of-failure"} & advice(model).keys()
    assert advice(model, failed=["a"])["watch"].text == "Risk 0.02"
    assert advice(model, failed=["a"])["call"].text == "Call about a."
    assert advice(model, failed=["a", "b"])["start"].text == "Start it {now}."
    assert "start" in advice(model, observed=["feeds"])


def test_every_listed_fact_can_be_quoted(load):
    rules = "\nadvice:\n"
    for subject, facts in FACTS_OF.items():
        quotes = " ".join(f"{{{fact}}}" for fact in facts)
        rules += f"  - {{name: {subject}, for: {subject}, if: 'true', say: '{subject} {quotes}'}}\n"
    grid = load(VILLAGE.replace("then: clinic_off", "after: 30 min, then: clinic_off") + rules, "grid.yaml")
    voted = load("events: {v: {probability: 0.1, units: 3, need: 2}}\ngoals: {v: {limit: 0.01}}" + rules)
    assert FACTS_OF.keys() <= advice(grid, failed=["N1"]).keys() | advice(voted).keys()

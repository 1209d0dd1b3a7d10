"""A plan written back into the rule base gives exactly the planned risk, and keeps the comments."""

import pytest

import faultwise
from oracle import approx


def test_the_output_keeps_comments_and_gives_exactly_the_result(cli, write, tmp_path, series):
    (tmp_path / "elsewhere").mkdir()
    output = tmp_path / "elsewhere" / "planned.yaml"
    tree = write(
        '<opsa-mef><define-gate name="x"><event name="a"/></define-gate>'
        '<define-basic-event name="a"><float value="0.1"/></define-basic-event></opsa-mef>',
        "t.xml",
    )
    shared = write(
        "events: {a: &same {probability: 0.1}, b: *same, c: *same}\nrules: [{if: a or b or c, then: x}]", "s.yaml"
    )
    cases = [
        ("hospital", "cost=90"),
        ("access-control", "cost=5"),
        ("controller", "cost=3"),
        (tree, "cost=1"),
        (shared, "cost=2"),
    ]
    for model, budget in [*cases, (write("include: s.yaml", "i.yaml"), "cost=2"), (write(series), "cost=2")]:
        for _ in range(2):  # A planned plant can be planned again.
            result = cli("redundancy", "plan", model, "--budget", budget, "--output", output, "--json").json
            assert (
                cli("analyze", output, "--json").json["goals"][result["goal"]]["probability"]
                == result["after"]
                < result["before"]
            )
            model = output
    for comment in ("own remark", "data sheet", "measured in 2024", "a guess", "about the storm", "Pump"):
        assert comment in output.read_text()


LAYOUTS = {
    "an override with an ampersand": "events: {a: {probability: 0.1}}\noverrides:\n  a: {label: R&D, probability: 0.2}",
    "an aliased override": "events: {a: {probability: 0.1}, b: &b {probability: 0.2}}\noverrides: {a: *b}",
    "an anchored override": "events: {a: {probability: 0.1}}\noverrides: {a: &b {probability: 0.2}}",
    "tabs": "events:\n  a:\t{probability: 0.2}\t# remark",
    "an alias in a block": "events:\n  b: {probability: &p 0.2}\n  a:\n    label: A\n    probability: *p",
    "an anchor in a block": "events:\n  a:\n    probability: &p 0.2\n  b: {probability: *p}",
    "an empty section": "overrides:\nevents: {a: &a {probability: 0.2}}",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_output_holds_the_plan_in_any_layout(load, layout):
    model = load(f"# remark\n{LAYOUTS[layout]}\nrules: [{{if: a, then: top}}]")
    text = faultwise.planned_rule_base(model, faultwise.plan(model, budgets={"cost": 1}))
    assert faultwise.analyze(load(text, "planned.yaml")).goals["top"].probability == approx(0.04)
    assert ("without its comments" if layout == "an anchored override" else "# remark") in text

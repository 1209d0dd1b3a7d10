"""Reading Open-PSA's fault trees: expressions, names and scopes, and what is refused."""

import pytest

import faultwise
from mef import TIME, call, model, probabilities, scram_probabilities, single
from oracle import approx

EXPRESSIONS = [
    call("exponential", 1e-4, TIME),
    call("exponential", 1e-4, call("div", TIME, 2)),
    call("GLM", 0.1, 1e-4, 2e-4, TIME),
    call("GLM", 0, 1e-3, 0.1, TIME),
    call("Weibull", 9000, 1.7, 100, TIME),
    call("periodic-test", 1e-4, 720, 100, TIME),
    call("periodic-test", 1e-4, 0.05, 720, 100, TIME),
    call("periodic-test", 7e-4, 6e-4, 4e-3, 720, 100, 0.01, 30, '<bool value="true"/>', 0.9, 0.02, TIME),
    call("periodic-test", 7e-4, 6e-4, 4e-3, 720, 100, 0.01, 30, '<bool value="false"/>', 0.9, 0.02, TIME),
    call("uniform-deviate", 0.1, 0.4),
    call("normal-deviate", 0.3, 0.01),
    call("lognormal-deviate", 1e-3, 3, 0.95),
    call("lognormal-deviate", -7, 0.5),
    call("gamma-deviate", 2, 1e-3),
    call("beta-deviate", 2, 80),
    call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.4, 1)),
    call("sub", call("mean", 0.5, 0.7), call("pow", 0.5, 2), call("mul", 0.01, call("mod", 17, 5), "<pi/>")),
    call("switch", call("case", call("lt", TIME, 1000), 0.1), call("case", call("gt", 2, 1), 0.2), 0.3),
    call(
        "ite", call("and", call("geq", TIME, 500), call("not", call("eq", 1, 2))), call("exp", -1), call("sqrt", 0.04)
    ),
]


QUICK = (2, 7, 15, 17)  # A law, a long periodic test, a deviate and a condition.


@pytest.mark.parametrize(
    "number", [pytest.param(n, marks=() if n in QUICK else pytest.mark.sweep) for n in range(len(EXPRESSIONS))]
)
def test_expressions_agree_with_scram(number, write, tmp_path):
    path = write(single(EXPRESSIONS[number]), "e.xml")
    for hour in (50, 115, 500, 8760):
        assert probabilities(path, time_hours=hour) == approx(
            scram_probabilities(path, "--mission-time", str(hour)), rel=1e-5
        )
    for output in (tmp_path / "e.yaml", tmp_path / "again.xml"):
        faultwise.convert(faultwise.load(path), output)
        assert probabilities(output) == approx(probabilities(path), rel=1e-12)


def test_components_private_names_and_several_files(write):
    trees = model("""
        <define-fault-tree name="A">
          <define-gate name="top" role="private">
            <and><event name="x"/><event name="pump.x"/><event name="B.x"/></and>
          </define-gate>
          <define-component name="pump" role="private">
            <define-basic-event name="x"><parameter name="p"/></define-basic-event>
            <define-parameter name="p"><float value="0.5"/></define-parameter>
          </define-component>
        </define-fault-tree>
        <define-fault-tree name="B">
          <define-gate name="top" role="private"><event name="x"/></define-gate>
          <define-basic-event name="x" role="private"><parameter name="p"/></define-basic-event>
        </define-fault-tree>
        <define-event-tree name="Sequences"/>""")
    data = model("""<model-data><define-basic-event name="x"><float value="0.1"/></define-basic-event>
        <define-parameter name="p"><float value="0.2"/></define-parameter></model-data>""")
    paths = write(trees, "trees.xml"), write(data, "data.xml")
    assert probabilities(*paths) == approx({"A.top": 0.01, "B.top": 0.2})
    assert "event tree Sequences is not analysed" in faultwise.load(*paths).warnings[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (single('<float value="0.1" scale="2"/>'), ":3: unknown attribute scale"),
        (single("<exponentail/>"), "did you mean exponential"),
        (single('<float value="NaN"/>'), "NaN is not a number"),
        (single(call("div", 1, 0)), "probability of e is inf"),
        (single(call("exponential", -1, TIME)), "negative"),
        (single(call("exponential", 1)), "cannot take 1 arguments"),
        (single('<extern-function name="f"/>'), "external code"),
        (single('<float value="0.1"/>', '<define-gate name="g"><gate name="e"/></define-gate>'), "used as a gate"),
        (single('<float value="0.1"/>', '<define-gate name="g"><gate name="g"/></define-gate>'), "g -> g"),
        (
            single(
                '<float value="0.1"/>',
                '<define-gate name="g"><xor><event name="e"/><event name="e"/></xor></define-gate>',
            ),
            "e is repeated",
        ),
        (single("<neg>" * 500 + "</neg>" * 500), "nesting is deeper"),
        ('<!DOCTYPE m [<!ENTITY x SYSTEM "other.txt">]><opsa-mef>&x;</opsa-mef>', "entity x is not allowed"),
        ('<!DOCTYPE m SYSTEM "m.dtd"><opsa-mef name="a&x;"/>', "entity x is not allowed"),
        (model('<xi:include href="other.xml"/>'), "includes are not followed"),
        ("<opsa-mef>\n<a>\n</opsa-mef>", ":3: malformed XML"),
        ("<html/>", "not an Open-PSA model"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_input_names_its_cause(load, text, words):
    with pytest.raises(faultwise.ModelError, match=words):
        load(text, "bad.xml")


def test_scram_agrees_on_scopes(write, tmp_path):
    nested = model("""
        <define-fault-tree name="T">
          <define-basic-event name="x" role="private"><float value="0.1"/></define-basic-event>
          <define-component name="C"><define-gate name="g"><event name="x"/></define-gate></define-component>
        </define-fault-tree>
        <model-data><define-basic-event name="x"><float value="0.7"/></define-basic-event></model-data>""")
    assert probabilities(write(nested, "n.xml")) == approx(scram_probabilities(tmp_path / "n.xml"))


def test_an_industrial_model_can_be_explained(shared):
    model = faultwise.load(shared / "data/generic-pwr/LLOCA.xml")
    analysis = faultwise.analyze(model, goals=["FT42.TOP"], explain=True)
    (top,) = (entry for entry in analysis.trace if entry.then == "FT42.TOP")
    assert (len(analysis.trace), top.probability) == (453, approx(1 - (1 - 0.00249) ** 2))


@pytest.mark.parametrize("text", ["<![CDATA[Pump]]>", "<!-- a remark -->\n Pump", "&#80;ump"])
def test_the_only_text_of_a_file_is_read_however_it_is_written(load, text):
    model = load(
        '<opsa-mef><define-gate name="top"><basic-event name="a"/></define-gate>\n'
        f'<define-basic-event name="a"><label>{text}</label><float value="0.1"/></define-basic-event></opsa-mef>\n',
        "tree.xml",
    )
    assert model.label("a") == "Pump"

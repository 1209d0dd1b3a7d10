import math
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import faultwise
from mef import TIME, call, model, probabilities, single
from oracle import RandomPlant, approx


@pytest.fixture
def scram(tmp_path):
    if not shutil.which("scram"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("SCRAM is not installed")

    def scram(path, *options):
        report = tmp_path / "report.out"
        subprocess.run(
            ["scram", "--bdd", "--probability", "true", "--ccf", "true", *options, path, "-o", report], check=True
        )
        return {e.get("name"): float(e.get("probability")) for e in ElementTree.parse(report).iter("sum-of-products")}

    return scram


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


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions_agree_with_scram(expression, write, scram, tmp_path):
    path = write(single(expression), "e.xml")
    for hour in (50, 115, 500, 8760):
        assert probabilities(path, time_hours=hour) == approx(scram(path, "--mission-time", str(hour)), rel=1e-5)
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


@pytest.mark.parametrize("seed", range(40))
def test_conversion_keeps_results_and_scram_agrees(seed, load, scram, tmp_path):
    plant = RandomPlant(seed)
    goals = [plant.goal, plant.conclusions[0], "e0"]
    expected = {name: plant.probability(name) for name in goals}
    faultwise.convert(load(plant.text(goals=list(expected))), tmp_path / "there.xml")
    faultwise.convert(faultwise.load(tmp_path / "there.xml"), tmp_path / "back.yaml")
    assert probabilities(tmp_path / "back.yaml") == approx(expected)
    assert scram(tmp_path / "there.xml") == approx(expected, rel=1e-5)


# The one has no goals, and the other has delays, which Open-PSA cannot carry.
@pytest.mark.parametrize("name", [name for name in faultwise.examples() if name not in ("rbts-bus2", "data-centre")])
def test_the_examples_convert(name, scram, tmp_path):
    for output in (tmp_path / "copy.yaml", tmp_path / "tree.xml"):
        losses = faultwise.convert(faultwise.load(name), output).losses
        assert probabilities(output) == approx(probabilities(name))
    assert approx(probabilities(name), rel=1e-5) == {goal: scram(output)[goal] for goal in probabilities(name)}
    assert name != "hospital" or "Sections left out: efficiency, advice, scenarios, redundancy and safety." in losses


TRAINS = """
events: {p 1: &pump {failure_rate: 1e-5}, p2: *pump, p3: *pump}
common_causes: {pumps: {members: [p 1, p2, p3], %s}}
rules: [{if: "atleast(2, `p 1`, p2, p3)", then: x}]
"""


@pytest.mark.parametrize(
    "factors", ["beta: 0.1", "mgl: [0.1, 0.3]", "mgl: 0.1", "alpha: [0.9, 0.07, 0.03]", "phi: [0.8, 0.1, 0.1]"]
)
def test_common_causes_in_a_rule_base_agree_with_scram(factors, write, scram, tmp_path):
    path = write(TRAINS % factors)
    faultwise.convert(faultwise.load(path), tmp_path / "trains.xml")
    faultwise.convert(faultwise.load(tmp_path / "trains.xml"), tmp_path / "back.yaml")
    assert probabilities(path) == approx(scram(tmp_path / "trains.xml"), rel=1e-5)
    assert probabilities(path) == approx(probabilities(tmp_path / "back.yaml"))


def test_a_working_member_was_spared_the_common_cause(write):
    own = 0.9 * (1 - math.exp(-0.0876))
    assert probabilities(write(TRAINS % "beta: 0.1"), situation=faultwise.Situation(working=["p2"])) == approx(
        {"x": own**2}
    )


def test_convert_never_overwrites_its_input(write):
    path = write(single('<float value="0.1"/>'), "e.xml")
    with pytest.raises(faultwise.InputError, match="file of the model itself"):
        faultwise.convert(faultwise.load(path), path)


def test_scram_agrees_on_a_repeated_argument_and_on_scopes(load, write, scram, tmp_path):
    rules = "events: {a: {probability: 0.1}, b: {probability: 0.2}}\nrules: [{if: 'atleast(2, a, a, b)', then: x}]"
    faultwise.convert(load(rules), tmp_path / "x.xml")
    assert scram(tmp_path / "x.xml") == approx({"x": 0.1})
    nested = model("""
        <define-fault-tree name="T">
          <define-basic-event name="x" role="private"><float value="0.1"/></define-basic-event>
          <define-component name="C"><define-gate name="g"><event name="x"/></define-gate></define-component>
        </define-fault-tree>
        <model-data><define-basic-event name="x"><float value="0.7"/></define-basic-event></model-data>""")
    assert probabilities(write(nested, "n.xml")) == approx(scram(tmp_path / "n.xml"))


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

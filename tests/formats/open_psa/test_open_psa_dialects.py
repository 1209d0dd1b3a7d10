"""What the standard, XFTA and SCRAM allow beyond the common core, and what is said where they differ."""

import functools
import itertools
import math

import pytest

import faultwise
from faultwise._loaded_model.model import core_of
from faultwise._model.laws.fixed import Constant, Unquantified
from mef import TIME, call, event, gate, model, probabilities, single, uses
from oracle import approx

HALF = '<float value="0.5"/>'


def test_xfta_spellings(write):
    body = gate(call("and", *uses("a.fails"), '<house-event name="h"/>', "<true/>", call("not", "<false/>")))
    body += event("a.fails", call("exponential", 1e-5, "<mission-time/>"))
    body += '<define-house-event name="h"><true/></define-house-event>'
    path = write(f'<!DOCTYPE open-psa>\n<open-psa pure="true">{body}</open-psa>', "model.opsa")
    goal = faultwise.analyze(faultwise.load(path), time_hours=100).goals["top"]
    assert goal.probability == approx(1 - math.exp(-1e-3))
    assert goal.frequency_per_year == approx(0.0876 * math.exp(-1e-3))


def test_an_exponential_with_four_arguments_is_the_standards_glm(write):
    path = write(single(call("exponential", 0.1, 1e-3, 4e-3, TIME)), "e.xml")
    assert probabilities(path, time_hours=200) == approx({"top": 0.2 - 0.1 * math.exp(-1)})


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_iff_is_chained(count, write, tmp_path):
    chances = dict(zip("abcde"[:count], (0.1, 0.2, 0.35, 0.6, 0.85), strict=False))
    expected = sum(
        math.prod(p if holds else 1 - p for p, holds in zip(chances.values(), states, strict=True))
        for states in itertools.product([False, True], repeat=count)
        if functools.reduce(lambda left, right: left == right, states)
    )
    path = write(model(gate(call("iff", *uses(*chances))) + "".join(map(event, chances, chances.values()))), "m.xml")
    for output in (tmp_path / "again.yaml", tmp_path / "again.xml"):
        faultwise.convert(faultwise.load(path), output)
        assert probabilities(output) == approx({"top": expected})
    assert probabilities(path) == approx({"top": expected})


@pytest.mark.parametrize("tag", ["pand", "PAND", "priority-and", "por", "spare", "fdep", "xnor", "atmost", "if"])
def test_no_gate_of_another_meaning_is_suggested(tag, load):
    with pytest.raises(faultwise.ModelError, match=f"m.xml:3: .*<{tag}>") as raised:
        load(model(gate(call(tag, *uses("a", "b"))) + event("a", 0.1) + event("b", 0.1)), "m.xml")
    assert "did you mean" not in str(raised.value)


@pytest.mark.parametrize("tag", ["log2", "asinh", "loguniform-deviate"])
def test_no_function_of_another_meaning_is_suggested(tag, load):
    with pytest.raises(faultwise.ModelError, match=f"<{tag}> in an expression$"):
        load(single(call(tag, 0.5)), "m.xml")


@pytest.mark.parametrize(("typed", "meant"), [("AND", "and"), ("at-least", "atleast"), ("basic-evnet", "basic-event")])
def test_a_slip_is_put_right(typed, meant, load):
    with pytest.raises(faultwise.ModelError, match=f"did you mean {meant}"):
        load(model(gate(f"<{typed}/>")), "m.xml")


def test_an_expression_is_checked_at_the_hour_of_its_use(write, cli):
    path = write(single("\n" + call("mul", 2e-4, TIME)), "m.xml")
    run = cli("analyze", path, "--time", 24, "--explain", "--importance", "--cut-sets", 1, "--json")
    assert (run.json["goals"]["top"]["probability"], run.err) == (approx(0.0048), "")
    assert probabilities(write("mission_time: 100\ninclude: m.xml")) == approx({"top": 0.02})
    for options, words in [((), "at the mission time of 8760 h"), (("--time", 6000), "at hour 6000")]:
        run = cli("analyze", path, *options)
        assert (run.status, run.err.startswith(f"{path}:4: {words}, the probability of e is 1.")) == (2, True)
    (problem,) = faultwise.check(path).problems
    assert (problem.line, problem.severity, "is 1.752" in problem.message) == (4, "error", True)


def test_the_arguments_of_a_law_are_checked_at_the_hour_too(write):
    path = write(single(call("exponential", 1e-3, call("sub", 100, TIME))), "m.xml")
    assert probabilities(path, time_hours=40) == approx({"top": 1 - math.exp(-0.06)})
    with pytest.raises(faultwise.InputError, match=r"m\.xml:3: at hour 101, .* negative"):
        probabilities(path, time_hours=101)


def test_a_condition_guards_its_branch(write):
    late = call("ite", call("gt", TIME, 100), call("exponential", 1e-3, call("sub", TIME, 100)), 0)
    path = write(single(late), "m.xml")
    assert probabilities(path, time_hours=50) == {"top": 0}
    assert probabilities(path, time_hours=300) == approx({"top": 1 - math.exp(-0.2)})


@pytest.mark.parametrize("condition", [call("log", -1), call("lt", call("div", 0, 0), 1)])
def test_a_condition_without_a_value_chooses_nothing(condition, load):
    with pytest.raises(faultwise.ModelError, match="has no value"):
        load(single(call("ite", condition, 0.1, 0.2)), "m.xml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *(
            (single(HALF, f'<define-{part} name="X"/>'), f"the {part.replace('-', ' ')} X is not analysed")
            for part in ("consequence", "consequence-group", "initiating-event-group", "alignment", "substitution")
        ),
        (single(HALF, "<define-substitution/>"), "the substitution is not analysed; probabilities and cut sets"),
        # By the standard: (0.1 · 3 + 0.3 · 1) / 0.4. By SCRAM: (3 · 0.05 + 1 · 0.25) / 4.
        (single(call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.4, 1))), "the mean would be 1.5, not 0.1"),
        (single(call("mod", 7.5, 1)), "fractions of its arguments are dropped"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_could_change_a_number_is_said_on_every_load(text, words, write, cli, tmp_path):
    path = write(text, "m.xml")
    (warning,) = faultwise.load(path).warnings
    assert (warning.line, words in warning.message) == (3, True)
    run = cli("convert", path, "--output", tmp_path / "m.yaml", "--json")
    assert (str(warning) in run.err, run.json["warnings"]) == (True, [vars(warning)])
    assert any("not analysed" in loss for loss in run.json["losses"]) == ("not analysed" in words)


def group(name, *members):
    return (
        f'<define-CCF-group name="{name}" model="beta-factor">{call("members", *uses(*members))}'
        f'{call("distribution", 0.1)}<factor level="2"><float value="0.2"/></factor></define-CCF-group>'
    )


def test_a_group_may_name_events_that_are_defined_elsewhere(write):
    body = gate(call("and", *uses(*"abc"))) + group("G", *"abc")
    body += event("a", "<label>Pump A</label>") + event("b", 0.1) + event("c", 0.3)
    loaded = faultwise.load(write(model(body), "m.xml"))
    assert faultwise.analyze(loaded).goals["top"].probability == approx(0.02 + 0.98 * 0.08**3)
    assert loaded.label("a") == "Pump A"
    assert [warning.message[:29] for warning in loaded.warnings] == ["the figures of c are not used"]
    with pytest.raises(faultwise.ModelError, match="a is in another group already"):
        faultwise.load(write(model(body + group("H", "a", "d")), "m.xml"))


@pytest.mark.parametrize("include", ['<include file="data/e.xml"/>', '<xi:include href="./data/e.xml"/>'])
def test_an_include_is_met_by_naming_its_file(include, write):
    paths = write(model(gate(*uses("e")) + include), "m.xml"), write(model(event("e", 0.3)), "data/e.xml")
    assert probabilities(*paths) == {"top": 0.3}
    with pytest.raises(faultwise.ModelError, match=r"data/e\.xml on the command line"):
        faultwise.load(paths[0])


@pytest.mark.parametrize(("root", "words"), [("xfta", "script for XFTA"), ("scram", "project"), ("report", "results")])
def test_the_other_files_of_those_tools_are_named(root, words, load):
    with pytest.raises(faultwise.ModelError, match=words):
        load(f"<{root}/>", "m.xml")


@pytest.mark.parametrize("name", ["part.xml", "gone/../part.xml", "soft.xml", "hard.xml", "table.yaml"])
def test_convert_replaces_no_file_that_was_read(name, write, cli, tmp_path):
    part, table = write(single(HALF), "part.xml"), write("name,probability\nx,0.1", "table.csv")
    (tmp_path / "soft.xml").symlink_to(part)
    (tmp_path / "hard.xml").hardlink_to(part)
    (tmp_path / "table.yaml").symlink_to(table)
    before = part.read_text(), table.read_text()
    run = cli("convert", write("include: part.xml\nequipment: table.csv"), "--output", tmp_path / name)
    assert (run.status, "file of the model itself" in run.err) == (2, True)
    assert (part.read_text(), table.read_text()) == before


LOGIC = model(gate(call("and", *uses("grid", "diesel"))) + event("grid", 0.01) + "\n%s")


@pytest.mark.parametrize(
    ("definition", "line", "words"),
    [(event("diesel", "<label>Diesel</label>"), 4, "no figures for diesel"), ("", 3, "no definition of diesel")],
)
def test_an_event_may_have_no_figures(definition, line, words, write, cli, tmp_path):
    path = write(LOGIC % definition, "m.xml")
    (warning,) = faultwise.load(path).warnings
    assert (warning.line, warning.message.startswith(words)) == (line, True)
    faultwise.convert(faultwise.load(path), tmp_path / "again.xml")
    for file in (path, tmp_path / "again.xml"):
        events = core_of(faultwise.load(file)).plant.events
        assert {name: basic.law for name, basic in events.items()} == {"grid": Constant(0.01), "diesel": Unquantified()}
    run = cli("convert", path, "--output", tmp_path / "m.yaml")
    assert (run.status, f"{path}:{line}: diesel has no figures" in run.err) == (2, True)
    assert not (tmp_path / "m.yaml").exists()
    completed = write("include: m.xml\noverrides: {diesel: {probability: 0.05}}")
    assert (probabilities(completed), faultwise.load(completed).warnings) == (approx({"top": 5e-4}), ())


def test_a_mistyped_event_is_pointed_out(load):
    assert "did you mean diesel1?" in load(LOGIC % event("diesel1", 0.05), "m.xml").warnings[0].message


def test_a_common_cause_needs_figures_to_share(write, load):
    write(model(gate(call("and", *uses("a", "b")))), "m.xml")
    with pytest.raises(faultwise.ModelError, match="group G: its members have no figures"):
        load("include: m.xml\ncommon_causes: {G: {members: [a, b], beta: 0.1}}")

"""Reading a rule base: conditions, includes, errors, limits and warnings."""

import pytest

import faultwise
from faultwise._formats import model_files
from oracle import approx

AB = "events: {a: {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}}\n"


def probabilities(model):
    return {name: goal.probability for name, goal in faultwise.analyze(model).goals.items()}


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("a OR b And NOT c", 1 - 0.9 * 0.86),
        ("a xor b and c", 0.1 * 0.94 + 0.9 * 0.06),
        ("a or b xor c", 1 - 0.9 * 0.62),
        ("works(a) and `b` and true", 0.18),
        ("AtLeast(2, a, b or false, c)", 0.098),
    ],
)
def test_conditions(load, condition, expected):
    assert probabilities(load(f"{AB}rules:\n  - if: {condition}\n    then: x")) == {"x": approx(expected)}


def test_names_mean_what_an_engineer_means(load):
    model = load("""
        events: {no: &same {probability: 0.5}, 1e-5: *same, बिजली: {<<: *same}, bus A/1: *same, and: *same}
        rules: [{if: "no and 1e-5 and बिजली and `bus A/1` and `and`", then: on}]
    """)
    assert probabilities(model) == {"on": 1 / 32}


def test_instances_are_independent_and_a_shared_file_is_merged_once(write, load):
    write("events: {grid: {probability: 0.1}}", "common/grid.yaml")
    write("include: [grid.yaml]", "common/site.yaml")
    write("events: {cell: {probability: 0.2}}\nrules: [{if: mains and cell, then: lost}]", "ups.yaml")
    model = load("""
        include:
          - common/grid.yaml
          - common/site.yaml
          - {file: ups.yaml, as: a, with: {mains: grid}}
          - {file: ups.yaml, as: b, with: {mains: grid or fuse}, events: {cell: {probability: 0.5}}}
        events: {fuse: {probability: 0.3}}
        rules: [{if: a.lost and b.lost, then: dark}]
    """)
    assert probabilities(model) == {"dark": approx(0.1 * 0.2 * 0.5)}


def test_a_generator_that_needs_the_bus_it_feeds_cannot_start_it(load):
    model = load(
        AB
        + """network:
          sources: [grid, diesel]
          links: [{from: grid, to: bus, via: a}, {from: diesel, to: bus, via: b, if: supplied(bus)}]\n"""
        + "rules: [{if: not supplied(bus), then: dark}]"
    )
    assert probabilities(model) == {"dark": approx(0.1)}


def test_several_files_make_one_model(write):
    model = faultwise.load(write(AB, "events.yaml"), write("rules: [{if: a and b, then: x}]", "rules.yaml"))
    assert probabilities(model) == {"x": approx(0.02)}


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 8}]\n" for i in range(1, 30))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("events: {a: [}", ":2: malformed YAML"),
        ("events:\n\ta: 1", "not tabs"),
        ("faultwise: 2", "format version 2"),
        ("events: {a: {probability: .nan}}", ".nan is not a number"),
        ("events: {a: {probability: 1e999}}", "outside any real range"),
        ("events: {a: {probability: 0,5}}", "a comma ends a value"),
        ("events: {a: {mtbf: 5 kg}}", "'kg' in 5 kg is not a unit of time"),
        ("events: {a: {failure_rate: 5 years}}", "not a unit of rate"),
        ("events: {a: {mtbf: 0}}", "longer than 0"),
        ("events: {a: {mtbf: 9, mttr: -1}}", "-1 is negative"),
        ("events: {a: {mtbf: 9 год}}", "hours in Ukrainian but a year in Russian"),
        ('events: {a: {mtbf: "1,500"}}', "could mean 1500 or 1.5000"),
        ("events: {a: {mtbf: 9, probability: 0.1}}", "exactly one of"),
        ("events: {a: {probability: 0.1, units: 2, need: 3}}", "from 1 to 2"),
        ("events: {a: !!python/object:os.system {}}", "tag"),
        ("include: [plant.yaml]", "include cycle"),
        ("include: [absent.yaml]", ":2: .*absent.yaml: no such file"),
        ("include: [{block: ups, as: u, with: {main: true}}]", "did you mean mains"),
        (AB + "rules: [{if: a && b, then: x}]", "write `and`"),
        (AB + "rules: [{if: '__import__(a)', then: x}]", "unknown function"),
        (AB + "rules: [{if: a, then: b}]", "b is an event"),
        (AB + "rules: [{if: а, then: x}]", "look-alike letters: Cyrillic а here, Latin a there"),
        (AB + "rules: [{if: a xor y, then: x}, {if: x, then: y}]", "x -> y -> x"),
        (AB + "rules: [{if: supplied(bus), then: x}]", "unknown network node bus"),
        (AB + "scenarios: {s: {failed: [d]}}", "scenario s: unknown event d"),
        (AB + "advice: [{name: limit-exceded, enabled: false}]", "did you mean limit-exceeded"),
        (AB + f"rules: [{{if: {'(' * 5000}a{')' * 5000}, then: x}}]", "nesting is deeper"),
        ("events: " + "[" * 50_000, "nesting is deeper"),
        (BOMB, "aliases expand"),
        ("title: a\n---\ntitle: b", "second YAML document"),
        ("title: \x07", "control character"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_input_names_its_cause(load, text, words):
    with pytest.raises(faultwise.ModelError, match=words):
        load(text)


@pytest.mark.parametrize("limit", [50, pytest.param(model_files.MOST_INCLUDES, marks=pytest.mark.sweep)])
def test_includes_cannot_multiply_without_bound(write, monkeypatch, limit):
    monkeypatch.setattr(model_files, "MOST_INCLUDES", limit)
    write(AB, "f0.yaml")
    for depth in range(1, 16):
        instances = ", ".join(f"{{file: f{depth - 1}.yaml, as: i{n}}}" for n in range(4))
        path = write(f"include: [{instances}]", f"f{depth}.yaml")
    with pytest.raises(faultwise.ModelError, match="includes expand past the limit"):
        faultwise.load(path)


def test_a_huge_file_is_refused_unread(write):
    with write("").open("r+b") as stream:
        stream.truncate(40 << 20)
    with pytest.raises(faultwise.InputError, match="larger than the limit"):
        faultwise.load(stream.name)


def test_check_reports_every_problem_with_its_line(write):
    path = write("""
        events:
          pump: {probability: 1.2}
          valve: {probability: 0.1}
          valve: {probability: 0.2}
          spare: {probability: 0.1}
        rules:
          - {if: pump and vlave and valve, then: stop}
        goals: {stop: {limt: 0.1}}
    """)
    problems = faultwise.check(path).problems
    assert [(p.line, p.severity) for p in problems] == [
        (3, "error"),
        (5, "error"),
        (6, "warning"),
        (8, "error"),
        (9, "error"),
    ]
    assert "did you mean valve?" in problems[3].message


@pytest.mark.parametrize(("expected", "passes"), [("0.28", True), ("0.2800", True), ("0.3", False), ("0.2801", False)])
def test_check_verifies_expectations(write, expected, passes):
    path = write(
        f"{AB}rules: [{{if: (a or b) and c, then: x}}]\nscenarios: {{s: {{failed: c, expect: {{x: {expected}}}}}}}"
    )
    assert faultwise.check(path).passed is passes


def test_overlapping_levels_are_refused_with_a_state_in_both(load):
    model = load(
        f"{AB}goals: [a]\nefficiency: [{{name: p, if: a and b, level: 1}}, {{name: q, if: a and not c, level: 0.5}}]"
    )
    with pytest.raises(faultwise.ModelError, match=r"p and q overlap: both hold when only (a and b|b and a) occurred"):
        faultwise.analyze(model)


def test_a_conclusion_that_only_looks_like_another_is_pointed_out(load):
    (warning,) = load(AB + "rules:\n  - {if: a, then: O5}\n  - {if: b, then: О5}").warnings
    assert (warning.line, "Cyrillic О here, Latin O there" in warning.message) == (5, True)


NET = "network: {sources: [s], links: [{from: s, to: main, via: a}, %s]}\nrules: [{if: %s supplied(main), then: x}]"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            AB + NET % ("{from: s, to: mian, via: [b, c]}", "not"),
            "nothing depends on the node mian; did you mean main?",
        ),
        (AB + NET % ("{between: [s, mian], via: [b, c]}", "not"), "nothing depends on the node mian"),
        (AB + NET % ("{from: main, to: s, via: [b, c]}", "not"), "leads into the source s"),
        (AB + NET % ("{from: s, to: main, via: [b, c]}", ""), "holds with everything in service"),
        ("events: {a: {failure_rate: 1.2, mttr: 2}}\ngoals: [a]", "10512 times a year"),
        ("events: {a: {probability: 0.1}}\ngoals: {a: {limit: 99.99%}}", "did you mean 0.0001?"),
        ("equipment: list.csv\ngoals: [a]", "the column Qty holds figures"),
    ],
    ids=lambda value: value[-25:],
)
def test_check_warns_of_what_is_probably_not_meant(write, text, words):
    write("name,probability,Qty\na,0.1,2", "list.csv")
    (problem,) = faultwise.check(write(text)).problems
    assert (problem.severity, words in problem.message) == ("warning", True)


def test_a_bound_source_is_only_as_live_as_the_outer_node(write, load):
    write(AB + "network: {sources: [inlet], links: [{from: inlet, to: outlet, via: a}]}", "feeder.yaml")
    model = load("""
        include: {file: feeder.yaml, as: f, with: {inlet: bus}}
        events: {line: {probability: 0.2}}
        network: {sources: [grid], links: [{from: grid, to: bus, via: line}]}
        rules: [{if: not supplied(f.outlet), then: dark}]
    """)
    assert probabilities(model) == {"dark": approx(1 - 0.8 * 0.9)}

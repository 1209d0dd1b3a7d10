"""Open-PSA's event trees: what each instruction does, what is refused, and how the sequences are shown."""

import math
from xml.etree import ElementTree

import pytest
from pytest import approx

import faultwise
from event_tree_oracle import fork, named, truth
from faultwise import Situation, charts
from mef import TIME, call, event, gate, model

OK, BAD = named("sequence", "ok"), named("sequence", "bad")
A, B, G = named("basic-event", "a"), named("basic-event", "b"), named("gate", "g")
P = named("parameter", "p")
DATA = named(
    "define-fault-tree",
    "F",
    gate(call("or", A, call("and", B, named("house-event", "h"))), "g"),
    event("a", 0.1),
    event("b", named("parameter", "q")),
    named("define-house-event", "h", truth(False)),
    named("define-parameter", "p", '<float value="0.3"/>'),
    named("define-parameter", "q", '<float value="0.2"/>'),
)
START = '<define-initiating-event name="I" event-tree="T"/>'
IS_DOWN = '<test-functional-event name="X" state="down"/>'


def holds(formula):
    return call("collect-formula", formula)


def times(expression):
    return call("collect-expression", expression)


def tree(start, more="", name="T", bad=""):
    parts = [named("define-functional-event", event_name) for event_name in "XY"]
    parts += [named("define-sequence", "ok"), named("define-sequence", "bad", bad), more]
    return named("define-event-tree", name, *parts, f"\n<initial-state>{start}</initial-state>")


def text(start, more="", beside=START, bad=""):
    """The initial state is on line 4, and each path on a line of its own."""
    return model(f"{tree(start, more, bad=bad)}\n{beside}{DATA}")


SPLIT = fork("X", up=holds(call("not", G)) + OK, down=holds(G) + BAD)


@pytest.fixture
def solve(load):
    def solve(content, initiator="I", **options):
        sequences = faultwise.analyze(load(content, "t.xml"), **options).sequences[initiator]
        return {name: sequence.probability for name, sequence in sequences.items()}

    return solve


def test_the_goals_stay_as_they_are(load, cli, write):
    with_tree, without = load(text(SPLIT), "t.xml"), load(model(DATA), "f.xml")
    assert faultwise.analyze(with_tree, importance=True).goals == faultwise.analyze(without, importance=True).goals
    assert (with_tree.conclusions, with_tree.warnings) == (("g",), ())
    assert faultwise.analyze(with_tree, sequences=False).sequences is None
    assert cli("analyze", write(text(SPLIT), "t.xml"), "--json").json["sequences"]["I"]["bad"]["probability"] == 0.1


def test_an_almost_impossible_success_keeps_its_digits(solve):
    names = [f"x{number}" for number in range(30)]
    likely = call("or", *(named("basic-event", name) for name in names))
    data = call("model-data", *(event(name, 0.875) for name in names))
    chances = solve(text(fork("X", up=holds(call("not", likely)) + OK, down=holds(likely) + BAD), beside=START + data))
    assert chances["ok"] == approx(0.125**30, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("start", "bad", "expected"),
    [
        (fork("X", up=holds(A) + BAD, down=holds(B) + BAD), "", 0.28),
        (fork("X", up=holds(A) + BAD, down=BAD), "", 1),
        (times(3) + fork("X", up=holds(A) + BAD, down=holds(B) + BAD), times(0.5), 0.42),
        (fork("X", up=times(0.25) + BAD, down=times(0.25) + BAD), holds(A), 0.05),
        (holds(G) + named("set-house-event", "h", truth(True)) + holds(G) + BAD, "", 0.1),
        (holds(call("not", G)) + named("set-house-event", "h", truth(True)) + BAD, holds(G), 0.18),
        (named("set-gate", "g", call("not", G)) + named("set-house-event", "h", truth(True)) + BAD, holds(G), 0.72),
        (times(P) + named("set-parameter", "p", call("mul", P, 2)) + BAD, times(P), 0.18),
        (fork("X", up=times(0.5) + BAD, down=times(0.5) + BAD), times(call("ite", IS_DOWN, 0.4, 0.2)), 0.3),
        (call("if", IS_DOWN, times(0.1), times(0.7)) + fork("X", down=BAD), "", 0.7),
    ],
    ids=range(10),
)
def test_instructions(start, bad, expected, solve):
    assert solve(text(start, bad=bad)) == approx({"bad": expected})


def linking(name, instructions=""):
    return named("define-sequence", name, instructions, named("event-tree", "U"))


@pytest.mark.parametrize("between", ["", "\n"])
def test_the_layout_of_the_file_changes_no_figure(between, solve):
    start = fork("X", up=named("sequence", "l"), down=named("sequence", "m"))
    links = between.join(linking(name, times(0.5)) for name in "lm")
    assert solve(text(start, links, START + tree(OK, name="U"))) == {"ok": 1}


@pytest.mark.parametrize("share", [0.5, 0.25])
def test_equal_split_fractions_both_count(share, solve):
    up, down = (named("set-parameter", "p", f'<float value="{value}"/>') + BAD for value in (0.5, share))
    assert solve(text(holds(A) + fork("X", up=up, down=down), bad=times(P))) == approx({"bad": 0.1 * (0.5 + share)})
    assert solve(text(fork("X", up=BAD, down=BAD), bad=times(share))) == {"bad": 2 * share}  # as SCRAM gives


@pytest.mark.parametrize("half", [0.5, call("uniform-deviate", 0.4, 0.6), call("div", TIME, 17520)], ids=range(3))
@pytest.mark.parametrize("place", ["sequence", "branch", "link"])
def test_an_expression_that_paths_share_counts_their_overlap_once(place, half, solve):
    rest = fork("Y", up=times(half) + OK, down=times(half) + BAD)
    end, others = {
        "sequence": (BAD, {"bad": times(half)}),
        "branch": (named("branch", "u"), {"more": named("define-branch", "u", rest)}),
        "link": (named("sequence", "l"), {"more": linking("l"), "beside": START + tree(rest, name="U")}),
    }[place]
    chances = solve(text(fork("X", up=holds(A) + end, down=holds(B) + end), **others))
    assert chances["bad"] == approx(0.5 * (1 - 0.9 * 0.8))


@pytest.mark.parametrize(
    ("on_each_path", "bad"),
    [
        (named("rule", "half"), ""),
        (named("set-parameter", "p", '<float value="0.5"/>'), times(P)),
        ("", times(call("ite", IS_DOWN, 0.5, 0.5))),
    ],
    ids=range(3),
)
def test_a_split_fraction_parts_paths_however_it_is_written(on_each_path, bad, solve):
    start = fork("X", up=holds(A) + on_each_path + BAD, down=holds(B) + on_each_path + BAD)
    chances = solve(text(start, beside=START + named("define-rule", "half", times(0.5)), bad=bad))
    assert chances == approx({"bad": 0.5 * 0.1 + 0.5 * 0.2})


def test_a_basic_event_is_set_to_certain_or_impossible(solve):
    def setting(value):
        return named("set-basic-event", "a", f'<float value="{value}"/>')

    assert solve(text(setting(1) + SPLIT)) == {"ok": 0, "bad": 1}
    start = holds(A) + setting(0) + named("set-house-event", "h", truth(True)) + SPLIT
    assert solve(text(start)) == approx({"ok": 0.1 * 0.8, "bad": 0.1 * 0.2})


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        (named("test-initiating-event", "K"), "there is no initiating event K"),
        (IS_DOWN.replace("X", "Z"), "in T, which has no Z"),
        (IS_DOWN.replace("down", "dwon"), "X has no state dwon"),
    ],
    ids=range(3),
)
def test_a_test_of_an_unknown_name_is_false_with_a_warning(condition, words, load):
    analysis = faultwise.analyze(load(text(call("if", condition, times(0.5)) + SPLIT), "t.xml"))
    (warning,) = analysis.warnings
    assert (analysis.sequences["I"]["bad"].probability, warning.line) == (0.1, 4)
    assert words in warning.message


def test_a_fork_that_collects_nothing_is_pointed_out(load):
    (warning,) = load(text(holds(A) + fork("X", up=OK, down=BAD)), "t.xml").warnings
    assert "nothing that is collected tells ok from bad" in warning.message


def test_check_takes_expressions_at_the_mission_time(write, cli):
    run = cli("check", write(text(times(call("sub", 5, TIME)) + BAD), "t.xml"))
    assert run.status != 0
    assert ":4: the collected expression is -8755" in run.out + run.err


def test_expressions_follow_the_time(solve):
    content = text(times(call("exponential", 1e-3, TIME)) + BAD)
    assert solve(content, time_hours=100) == approx({"bad": 1 - math.exp(-0.1)})
    with pytest.raises(faultwise.ModelError, match=r":4: the collected expression is -5"):
        solve(text(times(call("sub", 5, TIME)) + BAD), time_hours=10)


def test_initiating_events_collect_and_form_groups(solve):
    beside = named("define-initiating-event", "I", P) + named("define-initiating-event", "J", B)
    beside += named("define-initiating-event-group", "fires", named("initiating-event", "J"))
    members = named("initiating-event", "I") + named("initiating-event-group", "fires")
    beside += f'<define-initiating-event-group name="all" event-tree="T">{members}</define-initiating-event-group>'
    beside += named("define-parameter", "share", call("ite", named("test-initiating-event", "fires"), 0.5, 1))
    content = text(times(named("parameter", "share")) + SPLIT, beside=beside)
    assert solve(content) == approx({"ok": 0.27, "bad": 0.03})
    assert solve(content, "J") == approx({"ok": 0.09, "bad": 0.01})


def test_linked_trees_keep_their_sequences_apart(solve):
    other = tree(fork("X", up=holds(call("not", B)) + OK, down=holds(B) + BAD), name="U")
    chances = solve(text(SPLIT, beside=START + other, bad=named("event-tree", "U")))
    assert chances == approx({"T.ok": 0.9, "U.ok": 0.08, "bad": 0.02})


def test_a_tree_alone(write, cli, tmp_path):
    path = write(model(tree(fork("X", up=times(0.75) + OK, down=times(0.25) + BAD))), "t.xml")
    run = cli("analyze", path, "--importance", "--cut-sets", 3, "--explain")
    assert "bad 0.25 down: X" in " ".join(run.out.split())
    assert "no initiating event starts T" in run.err
    for suffix in ("html", "xlsx"):
        assert cli("report", path, "--output", tmp_path / f"r.{suffix}").status == 0
    assert "use `analyze` or `report`" in cli("advise", path).err
    assert "event trees are not converted" in cli("convert", path, "--output", tmp_path / "t.yaml").err


def test_a_rule_base_gives_figures_and_measures(load, write, tmp_path):
    write(text(holds(named("basic-event", "c")) + SPLIT), "t.xml")
    bare = faultwise.analyze(faultwise.load(tmp_path / "t.xml")).sequences["I"]["bad"]
    assert (bare.probability, bare.notes) == (None, ("There are no figures for c.",))
    plant = load("""
        include: [t.xml]
        overrides: {c: {mtbf: 90 h, mttr: 10 h}}
        safety: {slow: {adds: 20 h, device: {probability: 0.5}, risk_factor: 0.5}}
    """)
    assert faultwise.analyze(plant).sequences["I"]["bad"].probability == approx(0.01)
    assert faultwise.analyze(plant).sequences["I"]["bad"].notes == ()
    slowed = faultwise.analyze(plant, measures=["slow"])
    assert (slowed.sequences["I"]["bad"].probability, slowed.goals["g"].probability) == approx((0.025, 0.55))
    assert faultwise.convert(plant, tmp_path / "same.yaml").losses == ()
    assert "Event trees left out, with their sequences: T." in faultwise.convert(plant, tmp_path / "less.xml").losses


def test_a_setting_reaches_a_rule_base_and_keeps_its_delay(load, write):
    write(text(named("set-house-event", "h", truth(True)) + holds(named("gate", "flat")) + BAD), "t.xml")
    plant = load("""
        include: [t.xml]
        events: {mains: {mtbf: 90 h, mttr: 10 h}}
        rules: [{if: mains and h, after: 5 h, then: flat}]
    """)
    analysis = faultwise.analyze(plant)
    assert analysis.goals["flat"].probability == 0
    assert analysis.sequences["I"]["bad"].probability == approx(0.1 * math.exp(-0.5))


def test_doubt_in_a_collected_expression_alone_gets_a_note(load):
    plant = load(text(times(call("uniform-deviate", 0.1, 0.3)) + SPLIT), "t.xml")
    sequence = faultwise.analyze(plant, uncertainty=100).sequences["I"]["bad"]
    assert (sequence.probability, sequence.uncertainty) == (approx(0.02), None)
    assert "sampled only for the doubt in basic events" in sequence.notes[0]
    with pytest.raises(faultwise.InputError, match="no figure is uncertain"):
        faultwise.analyze(load(text(SPLIT), "u.xml"), uncertainty=100)


def test_common_causes_and_doubt_reach_the_sequences(load):
    pumps = [named("basic-event", name) for name in ("p1", "p2")]
    parts = call("members", *pumps) + call("distribution", call("uniform-deviate", 0.1, 0.1001)) + call("factor", 0.2)
    group = f'<define-CCF-group name="pumps" model="beta-factor">{parts}</define-CCF-group>'
    plant = load(text(times(2) + "".join(map(holds, pumps)) + BAD, beside=START + group), "t.xml")
    sequence = faultwise.analyze(plant, uncertainty=200).sequences["I"]["bad"]
    assert (sequence.probability, sequence.uncertainty.mean) == approx([2 * (0.02 + 0.98 * 0.08**2)] * 2, rel=2e-3)
    (note,) = faultwise.analyze(plant, Situation(failed=["p1"])).sequences["I"]["bad"].notes
    assert note.endswith("by itself. If the cause is unknown, give it as observed: it may be a common one.")
    start = named("set-basic-event", "p1", truth(False)) + SPLIT
    assert "common-cause group" in load(text(start, beside=START + group), "u.xml").warnings[0].message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text(named("branch", "u"), named("define-branch", "u", named("branch", "u"))), ":3: branches, links or rules"),
        (text(SPLIT, bad=named("event-tree", "T")), "form a cycle: .*sequence T.bad"),
        (text(OK, beside=START + named("define-rule", "r", named("rule", "r"))), ":5: .*cycle: rule r -> rule r"),
        (text(named("sequence", "bda")), ":4: undefined sequence bda"),
        (text(named("branch", "u")), ":4: undefined branch u"),
        (text(named("rule", "r") + OK), ":4: undefined rule r"),
        (text(fork("Z", up=OK)), ":4: undefined functional event Z"),
        (text(holds(named("gate", "gg")) + OK), ":4: undefined gate gg"),
        (text(OK, beside=START.replace('"T"', '"U"')), ":5: undefined event tree U"),
        (text(OK, beside=START * 2), ":5: I is defined twice"),
        (text(OK, named("define-sequence", "ok")), ":3: ok is defined twice"),
        (text(SPLIT.replace("down", "up")), r":6: the fork on X has the state up twice \(first at .*:5\)"),
        (text(fork("X", up=fork("X", up=OK))), ":5: a path forks on X twice"),
        (text(fork("X", up=holds(A))), ":5: <path> must end in"),
        (text(OK + holds(A)), ":4: <sequence> ends its branch"),
        (text(call("collect-formulas", A) + OK), ":4: unknown element .* did you mean collect-formula"),
        (text(named("set-house-event", "a", truth(True)) + OK), ":4: a is used as a house-event"),
        (text(named("set-parameter", "r", truth(True)) + OK), ":4: undefined parameter r"),
        (text(times(-0.5) + OK), ":4: the collected expression is -0.5"),
        (text(call("if", IS_DOWN) + OK), ":4: <if> takes a condition"),
        (text(named("event-tree", "U") + OK, beside=START + tree(OK, name="U")), ":4: the link to U belongs in"),
        (
            text(
                named("set-gate", "g", named("gate", "top")) + SPLIT,
                beside=START + named("define-fault-tree", "H", gate(call("or", G, B))),
            ),
            ":4: with this setting g rests on itself",
        ),
    ],
    ids=lambda value: value if len(value) < 80 else "",
)
def test_faults_are_refused_with_their_lines(content, words, load):
    with pytest.raises(faultwise.ModelError, match=words):
        load(content, "t.xml")


@pytest.mark.parametrize(
    ("instruction", "words"),
    [
        (named("set-basic-event", "a", P), "<set-basic-event> of a"),
        (named("set-parameter", "q", P), "<set-parameter> of q"),
        (f'<set-house-event name="h" direction="both">{truth(True)}</set-house-event>', "the direction both"),
        (call("if", call("gt", TIME, 5), times(0.5)), "varies with time"),
    ],
    ids=range(4),
)
def test_what_is_not_followed_gives_a_warning_and_no_number(instruction, words, load):
    start = call("if", named("test-initiating-event", "I"), instruction) + SPLIT
    analysis = faultwise.analyze(load(text(start, beside=START + START.replace('"I"', '"J"')), "t.xml"))
    (warning,) = analysis.warnings
    assert (warning.line, list(analysis.sequences), list(analysis.goals)) == (4, ["J"], ["g"])
    assert "I is not analysed" in warning.message
    assert words in warning.message


def test_the_picture_and_the_report(load):
    start = fork(
        "Y", up=holds(call("not", A)) + OK, down=holds(A) + fork("X", up=times(0.75) + OK, down=times(0.25) + BAD)
    )
    plant = load(text(start).replace('"bad">', '"bad"><label>&lt;b>dark</label>', 1), "t.xml")

    def words(situation):
        return [
            node.text
            for node in ElementTree.fromstring(charts.event_tree(plant, "I", situation)).iterfind(".//{*}text")
        ]

    assert words(None)[:3] == ["I", "Y", "X"]
    assert words(None)[-6:] == ["ok", "0.9", "ok", "0.075", "<b>dark (bad)", "0.025"]
    assert words(Situation(failed=["a"]))[-5::2] == ["0", "0.75", "0.25"]
    page = faultwise.render_report(plant, "html").decode()
    assert all(part in page for part in ("Event tree: I", ">0.975<", "<h2>&lt;b&gt;dark (bad) after I"))
    with pytest.raises(faultwise.InputError, match="unknown initiating event K"):
        charts.event_tree(plant, "K")


def test_a_grid_with_no_goals_gets_recommendations():
    assert "<h2>Recommendations" in faultwise.render_report(faultwise.load("rbts-bus2"), "html").decode()


def test_paths_that_double_without_end_are_given_up(load):
    rules = "".join(named("define-rule", f"r{n}", named("rule", f"r{n + 1}") * 2) for n in range(40))
    plant = load(
        text(named("rule", "r0") + OK, beside=START + rules + named("define-rule", "r40", "<block/>")), "t.xml"
    )
    assert "more than 200,000 steps" in plant.warnings[0].message

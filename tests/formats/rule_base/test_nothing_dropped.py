"""What a rule base states is used, survives being written again, and shows in the report."""

import re

import pytest

import faultwise
from oracle import approx

LEAF = "events: {x: {probability: 0.1}}\nrules: [{if: x, then: lost}]\n"
HALF = "{probability: 0.5}"


def risks(model):
    return {name: goal.probability for name, goal in faultwise.analyze(model).goals.items()}


def test_the_figures_of_an_include_replace_the_overrides_inside_it(write, load):
    write(LEAF + "overrides: {x: {probability: 0.2}}", "leaf.yaml")
    model = load(f"include: [{{file: leaf.yaml, as: a, events: {{x: {HALF}}}}}, {{file: leaf.yaml, as: b}}]")
    assert risks(model) == {"a.lost": 0.5, "b.lost": 0.2}


@pytest.mark.parametrize("condition", ["g.lost", "g.lost or g.x"])
def test_the_figures_of_an_include_reach_into_a_nested_instance(write, load, condition):
    write(LEAF, "leaf.yaml")
    inner = "include: [{file: leaf.yaml, as: g, events: {x: {probability: 0.2}}}]"
    write(f"{inner}\nrules: [{{if: {condition}, then: lost}}]", "middle.yaml")
    assert risks(load(f"include: [{{file: middle.yaml, as: a, events: {{g.x: {HALF}}}}}]")) == {"a.lost": 0.5}


@pytest.mark.parametrize("order", [1, -1])
def test_overrides_outside_an_instance_count_in_any_order_of_files(write, order):
    write(LEAF + "overrides: {x: {probability: 0.2}}", "leaf.yaml")
    plant = write("include: [{file: leaf.yaml, as: a, events: {x: {probability: 0.3}}}]")
    study = write(f"overrides: {{a.x: {HALF}}}", "study.yaml")
    assert risks(faultwise.load(*[plant, study][::order])) == {"a.lost": 0.5}


def test_the_figures_of_an_include_take_the_repair_law_of_its_file(write, load):
    write(LEAF + "repair_law: fixed", "leaf.yaml")
    model = load("""
        include: [{file: leaf.yaml, as: a, events: {x: {failure_rate: 1e-3, mttr: 4}}}]
        rules: [{if: a.lost, after: 1 h, then: long}]
    """)
    assert risks(model) == {"long": approx(0.004 / 1.004 * (1 - 1 / 4))}


def test_a_binding_that_misses_a_nested_instance_is_named(write, load):
    write(LEAF, "leaf.yaml")
    write("include: [{file: leaf.yaml, as: g}]\nrules: [{if: g.lost or g.x, then: lost}]", "middle.yaml")
    model = load("events: {y: {probability: 0}}\ninclude: [{file: middle.yaml, as: a, with: {g.x: y}}]")
    assert ["a.g.x stays an event" in warning.message for warning in model.warnings] == [True]


def test_the_listed_units_of_a_section_are_not_per_km(load):
    model = load("""
        grid:
          sources: [s]
          kinds: {cable: {failure_rate: 1e-5, mttr: 3}}
          sections:
            A: {from: s, to: a, length: 10 km, units: [{probability: 0.1}, {probability: 0.2}]}
            B: {from: s, to: b, length: 10 km, kind: cable, units: [{probability: 0.1}, {probability: 0.3}]}
        goals: [A, B]
    """)
    assert risks(model) == {"A": approx(0.02), "B": approx(0.03)}
    assert any("the length of A and B is not used" in warning.message for warning in model.warnings)


@pytest.mark.parametrize("written", ["0.123", "12.3%", "'0,123'", "1.23e-1", "1.23×10⁻¹", "123e-3"])
@pytest.mark.parametrize(("probability", "is_met"), [(0.1234, True), (0.1236, False)])
def test_an_expectation_is_met_to_its_digits_in_any_spelling(write, written, probability, is_met):
    path = write(LEAF.replace("0.1", str(probability)) + f"scenarios: {{s: {{expect: {{lost: {written}}}}}}}")
    assert faultwise.check(path).passed == is_met


@pytest.mark.parametrize(
    "text",
    [
        LEAF + "---\n",
        LEAF + "...\n",
        LEAF.replace("0.1", "0.1, label: Is it on?"),
        LEAF.replace("events:", "title: Підстанція 🔌\nevents:\t"),
        LEAF + "safety: {a: &same {adds: 1}, b: &same {adds: 2}}\n",
        "include: [{file: &name leaf.yaml, as: a}, {file: *name, as: b}]\ngoals: [a.lost]\n",
    ],
)
def test_whatever_loads_is_written_again_with_its_comments(write, load, cli, tmp_path, text):
    write(LEAF, "leaf.yaml")
    model, output = load(f"# Ремарка\n{text}"), write("", "elsewhere/out.yaml")
    faultwise.convert(model, output)
    assert risks(faultwise.load(output)) == risks(model)
    assert cli("redundancy", "plan", tmp_path / "plant.yaml", "--limit", 0.02, "--output", output).status == 0
    assert list(risks(faultwise.load(output)).values()) == [approx(0.01)]
    assert "# Ремарка" in output.read_text(encoding="utf-8")


@pytest.mark.parametrize("called", ["true", "false", "yes"])
def test_a_demand_that_reads_like_a_flag_is_written_again(write, tmp_path, called):
    path = write(f"include: [{{block: on-demand-generator, as: g, with: {{called: {called}}}}}]")
    model = faultwise.load(path, write("events: {yes: {probability: 0.1}}", "more.yaml"))
    faultwise.convert(model, tmp_path / "flat.yaml")
    assert risks(faultwise.load(tmp_path / "flat.yaml")) == risks(model)


def test_a_planned_file_names_the_event_trees_that_it_leaves_out(write):
    xml = """<opsa-mef>
      <define-initiating-event name="start" event-tree="course"/>
      <define-event-tree name="course">
        <define-sequence name="end"/><initial-state><sequence name="end"/></initial-state>
      </define-event-tree>
      <define-fault-tree name="t">
        <define-gate name="top"><basic-event name="x"/></define-gate>
        <define-basic-event name="x"><float value="0.1"/></define-basic-event>
      </define-fault-tree>
    </opsa-mef>"""
    model = faultwise.load(write(xml, "plant.xml"))
    text = faultwise.planned_rule_base(model, faultwise.plan(model, limit=0.02))
    assert "# Event trees left out, with their sequences: course." in text


def test_a_plan_names_no_switch_that_it_does_not_fit(load):
    model = load("events: {x: {probability: 0.1, units: 3, need: 2}}\ngoals: [x]\nredundancy: {x: {switch: 0.5}}")
    assert [change.text for change in faultwise.plan(model, limit=0.01).changes] == ["add 1 unit like the installed"]


def report_of(model):
    return faultwise.render_report(model, "fragment").decode()


def test_the_report_states_what_the_figures_rest_on(load):
    page = report_of(
        load("""
            events:
              mains:   {failure_rate: 1e-3, mttr: 4}
              starter: {probability: 0.1, on_demand: mains}
              relay:   {failure_rate: 1e-5, test_interval: 100, first_test: 30}
              pump:    {weibull: {scale: 1e5, shape: 2, shift: 500}}
            rules: [{if: mains and starter, after: 125 min, then: flat}, {if: flat or relay or pump, then: dry}]
        """)
    )
    for words in ("(mains and starter) for 2.083 h", "at each demand: mains", "first at 30 h", "from 500 h"):
        assert f"{words}</td>" in page


def test_the_report_gives_no_probability_to_an_event_with_no_figures(write):
    xml = """<opsa-mef><define-fault-tree name="t">
      <define-gate name="top"><basic-event name="x"/></define-gate>
      <define-basic-event name="x"><float value="0.1"/></define-basic-event><define-basic-event name="idle"/>
    </define-fault-tree></opsa-mef>"""
    row = re.search("<tr><td>idle</td>.*", report_of(faultwise.load(write(xml, "plant.xml"))))[0]
    assert re.findall(">([^<]+)<", row) == ["idle", "none", "n/a"]


def test_the_report_of_a_grid_has_its_one_line_diagram(load):
    model = load("grid: {sources: [s], sections: {A: {from: s, to: a, mtbf: 1 year, mttr: 4}}}")
    assert '<svg xmlns="http://www.w3.org/2000/svg" class="one-line"' in report_of(model)


@pytest.mark.parametrize(
    "flags", [("--since", "x=1", "--since", "x=3"), ("--back", "x=1", "--back", "x=3")], ids=["since", "back"]
)
def test_two_times_for_one_event_are_refused(write, cli, flags):
    run = cli("analyze", write(LEAF), "--failed", "x", *flags)
    assert (run.status, run.err) == (2, f"{flags[0]} names x twice; give it once\n")


def test_two_columns_for_one_key_are_refused(write, cli):
    works = write("equipment,start,end,finish\nx,1,5,9\n", "works.csv")
    run = cli("schedule", write(LEAF), "--works", works, "--column", "end=end", "--column", "end=finish")
    assert (run.status, run.err) == (2, "--column names end twice; give it once\n")


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (LEAF + r'"\e[31m": 1', "check"),
        (LEAF + r'"\e[31m": 1', "analyze"),
        (LEAF + r'goals: {lost: {label: "\e[31m"}}', "schedule"),
    ],
)
def test_no_file_sends_codes_to_the_terminal(write, cli, text, command):
    works = ["--works", write("equipment,start,end\nx,1,5\n", "works.csv")] if command == "schedule" else []
    run = cli(command, write(text), *works)
    assert "?[31m" in run.out + run.err
    assert "\x1b" not in run.out + run.err


@pytest.mark.parametrize("key", ["repair_law: fixed", "repair_error_factor: 5"])
def test_the_figures_of_a_repair_that_is_never_made_are_named(load, key):
    (warning,) = load(f"events: {{a: {{failure_rate: 1 /year, {key}}}}}\ngoals: [a]").warnings
    assert f"`{key.partition(':')[0]}` is not used" in warning.message

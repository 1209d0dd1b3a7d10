"""The commands that are not about grids, run on a grid; and the bundled grids."""

import math
import random

import openpyxl
import pytest

import faultwise
from faultwise import Situation
from oracle import approx, seeds
from village import CLINIC_OFF, VILLAGE, out, village

DOUBTFUL = village("spur, at: b", "spur, at: b, trip_chance: 0.9", "open: true", "open: true, close_chance: 0.6")


def risks(*paths, **situation):
    goals = faultwise.analyze(faultwise.load(*paths), Situation(**situation)).goals
    return {name: goal.probability for name, goal in goals.items()}


def test_analyze(load):
    analysis = faultwise.analyze(load(DOUBTFUL), importance=True, cut_sets=9, explain=True)
    goal = analysis.goals["clinic_off"]
    assert goal.probability == approx(1 - (1 - CLINIC_OFF) * (1 - 0.1 * out(0.4, 2)))
    assert {frozenset(cut_set.events) for cut_set in goal.cut_sets.top} == {
        frozenset(["N1"]),
        frozenset(["N2"]),
        frozenset(["spur", "F.fails_to_trip"]),
    }
    assert goal.importance["spur"].birnbaum == approx(0.1 * (1 - CLINIC_OFF))
    assert [entry.then for entry in analysis.trace] == ["supplied(clinic)", "clinic_off"]


def test_analyze_at_a_time_and_with_switches_moved(cli, write):
    run = cli("analyze", write(VILLAGE), "--open", "CBN", "--open", "D2", "--closed", "T", "--time", 2, "--json")
    line_out = [out(rate, 4) * -math.expm1(-2 * (rate / 8760 + 1 / 4)) for rate in (0.1, 0.2)]
    assert run.json["goals"]["clinic_off"]["probability"] == approx(1 - math.prod(1 - chance for chance in line_out))


def test_simulate_with_a_group_and_with_switches_moved(cli, write):
    path = write(village("to: c, failure_rate: 0.2 /year, mttr: 4 h", "to: c, mtbf: 100 h, mttr: 25 h, units: 2"))
    moved = ("--open", "D2", "--closed", "T")
    goal = cli("simulate", path, *moved, "--runs", 500, "--seed", 1, "--json").json["goals"]["clinic_off"]
    assert abs(goal["mean_availability"] - (1 - 0.2**2) * (1 - out(0.1, 4))) < 4 * goal["standard_error"] < 0.004


def test_contingencies(cli, write):
    outages = cli("contingencies", write(DOUBTFUL), "--depth", 1, "--json").json["goals"]["clinic_off"]["outages"]
    risk_if_out = {outage["events"][0]: outage["probability"] for outage in outages}
    assert (risk_if_out["N1"], risk_if_out["N2"], risk_if_out["spur"]) == approx((1, 1, 1 - 0.9 * (1 - CLINIC_OFF)))


def test_a_plan_of_redundancy_is_written_with_its_grid(cli, write, tmp_path):
    path, output = write(DOUBTFUL), tmp_path / "planned.yaml"
    assert cli("redundancy", "plan", path, "--budget", "cost=1", "--output", output).status == 0
    works = (1 - out(0.2, 4) ** 2) * (1 - out(0.1, 4)) * (1 - 0.1 * out(0.4, 2))
    assert risks(output) == approx({"clinic_off": 1 - works})
    assert faultwise.restore(faultwise.load(output), Situation(failed=["N2"])).tripped == ("CBN",)


def test_several_files_become_one_with_the_grid(write, tmp_path):
    rest = """
        grid: {nodes: {a: {label: Lane, x: 1, y: 2, failure_rate: 0.01 /year, mttr: 3 h}}}
        events: {engine: {probability: 0.1}}
        network: {sources: [gen], links: [{from: gen, to: farm, via: engine}]}
        rules: [{if: not supplied(farm), then: farm_off}, {if: tripped(CBN) and not restorable(b), then: stuck}]
    """
    paths, output = (write(DOUBTFUL), write(rest, "rest.yaml")), tmp_path / "one.yaml"
    faultwise.convert(faultwise.load(*paths), output)
    assert risks(output) == approx(risks(*paths))
    assert risks(output, closed=["T"], open=["D2"]) == approx(risks(*paths, closed=["T"], open=["D2"]))
    before, after = (faultwise.indices(faultwise.load(*files)) for files in (paths, [output]))
    assert (after.saidi_hours, after.energy_not_supplied_kwh) == approx(
        (before.saidi_hours, before.energy_not_supplied_kwh)
    )


@pytest.mark.parametrize("seed", seeds(range(12), quick=4))
def test_a_fault_tree_of_a_random_grid_keeps_its_risks(write, tmp_path, seed):
    draw, lines = random.Random(seed), ["grid:", "  sources: [n0]", "  sections:"]
    ends = [(draw.randrange(max(0, end - 2), end), end) for end in range(1, 12)]
    ends += [draw.sample(range(12), 2) for _ in range(seed % 4)]
    lines += [f"    s{i}: {{from: n{a}, to: n{b}, probability: 0.1}}" for i, (a, b) in enumerate(ends)]
    kinds = ("breaker", "breaker, trip_chance: 0.8", "disconnector", "disconnector, open: true, close_chance: 0.5")
    lines += ["  switches:"] + [
        f"    w{i}_{node}: {{section: s{i}, at: n{node}, kind: {draw.choices(kinds, (6, 4, 3, 1))[0]}}}"
        for i, pair in enumerate(ends)
        for node in pair
    ]
    lines += ["rules:"] + [
        f"  - {{if: not {call}(n{node}), then: {call}_{node}}}"
        for call in ("supplied", "restorable")
        for node in (3, 11)
    ]
    path, output = write("\n".join(lines)), tmp_path / "tree.xml"
    losses = faultwise.convert(faultwise.load(path), output).losses
    assert risks(output) == approx(risks(path))
    assert losses[0] == "Written as plain logic: the grid, with its switches in their normal positions."


def test_a_report_needs_no_goals_and_leaves_the_inner_rules_out(load, tmp_path):
    for model in (faultwise.load("rbts-bus2"), load(VILLAGE)):
        page = faultwise.render_report(model, "html").decode()
        assert all(title in page for title in ("SAIFI", "The worst-served loads", "The largest contributors"))
        assert "shorted(" not in page
    faultwise.report(load(VILLAGE.partition("rules:")[0]), tmp_path / "r.xlsx")
    rows = [row[:2] for row in openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0].iter_rows(values_only=True)]
    assert dict(rows)["SAIDI"] == approx(0.81)
    assert rows[rows.index(("Load", "Hours a year")) + 1] == ("dairy", approx(1.4))
    assert rows[rows.index(("Fault on", "SAIDI, hours")) + 1] == ("S1", approx(0.4))


def test_a_report_says_why_it_has_no_indices(load):
    page = faultwise.render_report(load(village("0.4 /year, mttr: 2 h", "0.4 /year")), "html").decode()
    assert "The indices are left out" in page


def test_rbts_bus_2_has_its_published_indices():
    indices = faultwise.indices(faultwise.load("rbts-bus2"))
    assert (round(indices.saifi, 3), round(indices.saidi_hours, 2), round(indices.energy_not_supplied_kwh)) == (
        0.248,
        0.77,
        8844,
    )


def test_the_town_shows_what_its_scenarios_say():
    town = faultwise.load("town")
    assert faultwise.check("town").problems == ()
    assert all(goal.within_limit for goal in faultwise.analyze(town).goals.values())
    free, locked, works = (
        faultwise.restore(town, Situation(scenarios=[name])) for name in ("cable-fault", "tie-locked", "works-fault")
    )
    assert (free.unserved_kw, locked.unserved_kw, works.unserved_kw) == (0, 180, 900 + 240)
    assert ["TN" in [step.switch for step in plan.steps] for plan in (free, locked)] == [True, False]
    assert works.loads["waterworks"] == "restored"


@pytest.mark.parametrize("name", ["tripped(CB)", "open(CB)", "restorable(x)"])
def test_a_plant_with_no_grid_may_use_a_grids_names(load, name):
    rules = f"rules: [{{if: '`{name}`', then: tripped(Q)}}, {{if: '`tripped(Q)` and b', then: top}}]"
    model = load(f"events: {{{name}: {{probability: 0.1}}, b: {{probability: 0.2}}}}\n{rules}")
    for seen in (name, "tripped(Q)"):
        situation = faultwise.Situation(observed=[seen])
        assert faultwise.advise(model, situation).goals["top"].probability == pytest.approx(0.2)
        assert faultwise.why(model, "tripped(Q)", situation)[0].holds


def test_an_instances_event_may_be_named_like_a_position(load, write):
    write("rules: [{if: '`open(CB)`', then: lost}]\nevents: {open(CB): {probability: 0.1}}", "bay.yaml")
    model = load("include: [{file: bay.yaml, as: u}]\nrules: [{if: '`u.open(CB)` and u.lost', then: top}]")
    assert faultwise.analyze(model).goals["top"].probability == approx(0.1)


def test_a_reports_json_has_the_warnings(cli, write, tmp_path):
    write("name,probability,count\nT1,0.1,3", "events.csv")
    run = cli("report", write("equipment: events.csv\ngoals: [T1]"), "--output", tmp_path / "r.html", "--json")
    assert ["count" in warning["message"] for warning in run.json["warnings"]] == [True]

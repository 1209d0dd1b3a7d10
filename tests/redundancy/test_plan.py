"""What `plan` chooses, reports and refuses, on plants that can be worked out by hand."""

import pytest

import faultwise
from oracle import approx


def test_with_no_section_each_unit_costs_one_and_hazards_get_none(load, series):
    result = faultwise.plan(load(series), limit=0.02, compare=True)
    assert (result.plan, result.uses) == ({"a": {"installed": 2}, "b": {"installed": 3}}, {"cost": 3})
    assert result.equal_share.probability == approx(1 - 0.99 * 0.992 * 0.999)
    assert result.duplication.channel_level == approx(1 - 0.999 * (1 - 0.28**2))
    assert result.duplication.subsystem_level == approx(1 - 0.999 * 0.99 * 0.96)
    assert [point.probability for point in result.trade_off[:2]] == approx(
        [1 - 0.9 * 0.8 * 0.999, 1 - 0.9 * 0.96 * 0.999]
    )


def test_a_limit_that_is_met_exactly_needs_no_further_unit(load):
    assert faultwise.plan(load("events: {a: {probability: 0.1}}\ngoals: {a: {limit: 0.001}}")).plan == {
        "a": {"installed": 3}
    }


def test_an_unreachable_limit_names_what_is_in_the_way(cli, write, series):
    run = cli("redundancy", "plan", write(series), "--limit", "1e-4")
    assert run.status == 1
    assert "is a hazard" in run.out
    assert "0.001003, held there by storm" in " ".join(run.out.split())


def test_a_voted_group_is_chosen_where_it_is_best(load):
    section = "redundancy: {a: {uses: {cost: 1}, switch: 0.5, votes: [{units: 3, voter: 0.001, uses: {cost: 2}}]}}"
    result = faultwise.plan(load(f"events: {{a: {{probability: 0.1}}}}\ngoals: [a]\n{section}"), limit=0.03)
    assert (result.after, result.uses, result.changes[0].text[-13:]) == (
        approx(1 - 0.972 * 0.999),
        {"cost": 4},
        "voting 2 of 3",
    )


def test_at_the_time_limit_the_plan_comes_with_a_bound():
    result = faultwise.plan(faultwise.load("hospital"), budgets={"cost": 150}, seconds=1e-9)
    best = faultwise.plan(faultwise.load("hospital"), budgets={"cost": 150})
    assert (result.optimal, best.optimal) == (False, True)
    assert result.bound <= best.after <= result.after


def test_advice_states_the_solved_plan(load, series):
    advice = {item.rule: item.text for item in faultwise.advise(load(series + "goals: {x: {limit: 0.02}}")).advice}
    assert "It costs 3, and takes the risk from 0.2807 to 0.0189" in advice["redundancy-plan"]


@pytest.mark.parametrize(
    ("section", "arguments", "cause"),
    [
        ("{a: {uses: {cost: -1}}}", "--limit 0.1", "cost: -1 is negative"),
        ("{a: {uses: {cost: 1e-10}}}", "--limit 0.1", "choose another unit"),
        ("{c: {}}", "--limit 0.1", "c is not an event"),
        ("{storm: {}}", "--limit 0.1", "storm is a hazard"),
        ("{}", "--budget mass=3", "unknown resource mass"),
        ("{}", "--budget cost=-3", "budget for cost"),
        ("{}", "--limit 0", "above 0"),
        ("{}", "", "no limit of its own"),
    ],
)
def test_bad_input_names_its_cause(cli, write, section, arguments, cause, series):
    run = cli("redundancy", "plan", write(f"{series}redundancy: {section}"), *arguments.split())
    assert run.status == 2
    assert cause in run.err


def test_a_place_that_the_logic_absorbs_still_counts_against_the_budget(load):
    model = load("""
        events: {b: {probability: 0.1}, c: {probability: 0.2}, x: {probability: 0.3}, y: {probability: 0.1}}
        rules: [{if: "(atleast(2, b, x, y) or b or y) and c", then: top}]
        redundancy:
          x:
            keep: false
            kinds: {free: {probability: 0.3, uses: {cost: 0}}, dear: {probability: 0.1, uses: {cost: 9}}}
          c: {max_units: 2}
    """)
    for result in (faultwise.plan(model, budgets={"cost": 1}), faultwise.plan(model, limit=0.01)):
        assert (result.uses, result.after) == ({"cost": 1}, approx(0.19 * 0.04))


def test_new_figures_leave_a_hazard_a_hazard(write, load, series):
    write(series, "series.yaml")
    for text in (
        "include: series.yaml\noverrides: {storm: {probability: 0.5}}",
        "include: {file: series.yaml, as: s, events: {storm: {probability: 0.5}}}",
    ):
        assert [name[-1] for name in faultwise.plan(load(text), budgets={"cost": 1}).plan] == ["a", "b"]

"""Switching plans: the replay, the limits of the search, and grids too large for plain enumeration."""

import itertools
import random

import pytest

import faultwise
from faultwise import Situation
from faultwise._analyses.conditions import Conditions
from faultwise._grid.restore import switching_plan
from faultwise._grid.standing import Standing
from faultwise._grid.switching import packing, search
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.replay import is_borne_out
from faultwise._loading import core_of
from faultwise._model.grid.supply import Supply
from grid_oracle import PlainGrid, rule_base

TWO_FEEDERS = """
grid:
  sources: [north, south]
  sections:
    N1: {from: north, to: a, probability: 0.1}
    N2: {from: a, to: b, probability: 0.1}
    S1: {from: south, to: c, probability: 0.1}
  switches:
    CBN: {kind: breaker, section: N1, at: north}
    D: {kind: disconnector, section: N2, at: a}
    CBS: {kind: KIND, section: S1, at: south}
    T: {kind: disconnector, between: [b, c], open: true}
  loads: {mill: {at: b, power: 1}, town: {at: c, power: 1}}
"""


def standing_of(model, *failed):
    return Standing(Conditions(core_of(model), Situation(failed=failed)))


def states_of(standing, switches):
    problem = SwitchingProblem.of(standing)
    joints = [standing.wiring.joint_of[name] for name in switches.split()]
    return list(itertools.accumulate(joints, problem.after, initial=problem.start))


@pytest.mark.parametrize("kind", ["breaker", "disconnector"])
@pytest.mark.parametrize(
    ("failed", "switches", "is_safe"),
    [(["N1"], "D T", True), (["N1"], "T D", False), (["N1"], "D CBN", False), ([], "D T", True), ([], "T D", False)],
)
def test_the_rules_refuse_a_closing_onto_a_fault_or_between_live_parts(load, kind, failed, switches, is_safe):
    standing = standing_of(load(TWO_FEEDERS.replace("KIND", kind)), *failed)
    assert is_borne_out(standing, states_of(standing, switches)) == is_safe


def test_the_rules_refuse_a_state_that_the_search_got_wrong(load):
    standing = standing_of(load(TWO_FEEDERS.replace("KIND", "breaker")), "N1")
    states = states_of(standing, "D T")
    states[-1] = Supply(standing.wiring, states[-1].closed, [standing.wiring.nodes["b"]], standing.barriers)
    assert not is_borne_out(standing, states)


def test_an_unsafe_plan_is_never_shown(load, monkeypatch):
    monkeypatch.setattr(SwitchingProblem, "is_safe_step", lambda *_: True)
    monkeypatch.setattr(
        "faultwise._grid.switching.candidates.in_order", lambda problem, end, _: closings_first(problem, end)
    )
    with pytest.raises(faultwise.FaultwiseError, match="the rules do not bear out the plan"):
        faultwise.restore(load(TWO_FEEDERS.replace("KIND", "breaker")), Situation(failed=["N1"]))


def closings_first(problem, end):
    return sorted((j for j, was in enumerate(problem.closed) if was != end.closed[j]), key=problem.closed.__getitem__)


def test_work_on_one_of_two_parallel_lines_drops_what_the_other_cannot_carry(load):
    model = load("""
    grid:
      sources: [s]
      sections:
        A: {from: s, to: bus, probability: 0, capacity: 5}
        B: {from: s, to: bus, probability: 0, capacity: 5}
      switches:
        A1: {kind: breaker, section: A, at: s}
        A2: {kind: breaker, section: A, at: bus}
        F: {kind: breaker, between: [bus, f]}
        G: {kind: breaker, between: [bus, g]}
      loads: {pump: {at: f, power: 3, priority: 2}, mill: {at: g, power: 4}}
    """)
    standing = standing_of(model)
    plan = switching_plan(standing, 60, [standing.wiring.sections["A"]])
    assert [step.switch for step in plan.steps] == ["G", "A1", "A2"]
    assert plan.steps[0].reason.startswith("Drops mill")
    assert (plan.loads, plan.optimal) == ({"pump": "supplied", "mill": "waiting"}, True)


def meshed_grid(rng, feeders, length, ties):
    """Feeders with a switch on every section, some spurs, and a little room on each."""
    sections, switches, loads, nodes = {}, {}, {}, []
    scale = rng.choice([1, 10, 0.1])
    for feeder in range(feeders):
        own, total = ["s"], 0
        for place in range(length):
            near, node = rng.choice(own[1:][-3:] + own[-1:] * 4), f"n{feeder}_{place}"
            sections[f"L{node}"] = {"from": near, "to": node, "failure_rate": 0.1, "mttr": 4}
            switches[f"A{node}"] = {"kind": "disconnector" if place else "breaker", "section": f"L{node}", "at": near}
            switches[f"B{node}"] = {"kind": "disconnector", "section": f"L{node}", "at": node}
            loads[f"P{node}"] = {"at": node, "power": rng.randint(1, 9) * scale, "priority": rng.choice([1, 1, 1, 3])}
            total += loads[f"P{node}"]["power"]
            own.append(node)
        for node in own[1 : rng.choice([2, 4])]:
            sections[f"L{node}"]["capacity"] = total + rng.randint(0, 3 * length) * scale
        nodes += own[1:]
    for tie in range(ties):
        switches[f"T{tie}"] = {"kind": "disconnector", "between": rng.sample(nodes, 2), "open": True}
    return {"sources": {"s": {}}, "sections": sections, "switches": switches, "loads": loads}


def merit(grid, plan):
    restored = [grid["loads"][name] for name, state in plan.loads.items() if state == "restored"]
    return sum(own["power"] * own["priority"] for own in restored), plan.operations, plan.optimal


@pytest.mark.parametrize("seed", range(12))
def test_tables_and_integer_programmes_agree(seed, load, monkeypatch):
    rng = random.Random(seed)
    grid = meshed_grid(rng, 3, 6, rng.randint(3, 5))
    model, situation = (
        load(rule_base(grid)),
        Situation(failed=["Ln0_0", *rng.sample(sorted(grid["sections"]), seed % 2)]),
    )
    with monkeypatch.context() as patch:
        patch.setattr(search.Branching, "solve", lambda *_: False)
        by_tables = merit(grid, faultwise.restore(model, situation))
    monkeypatch.setattr(packing, "_MOST_FORKS", 0)
    assert by_tables[-1]
    assert merit(grid, faultwise.restore(model, situation)) == pytest.approx(by_tables)


def test_with_no_time_the_plan_is_safe_and_unproved(load):
    plain = PlainGrid(grid := meshed_grid(random.Random(1), 3, 6, 5))
    plan = switching_plan(standing_of(load(rule_base(grid)), "Ln0_0"), 0)
    closed = plain.normal - {*plan.tripped} ^ {step.switch for step in plan.steps}
    state = plain.protect(closed, ["Ln0_0"])
    flows = plain.flows(closed, state.live)
    assert plan.restored_kw > 0
    assert not state.tripped
    assert all(flows.get(name, 0) <= most for name, most in plain.capacities.items())
    assert not plan.optimal
    assert plan.notes[0].startswith("Unproved")


def test_parallel_transformers_at_a_source_do_not_spoil_the_proof(load):
    grid = meshed_grid(random.Random(1), 3, 6, 5)
    alone = faultwise.restore(load(rule_base(grid)), Situation(failed=["Ln0_0"]))
    grid["sources"] = {"hv": {}}
    for name in ("X", "Y"):
        grid["sections"][name] = {"from": "hv", "to": "s", "probability": 0}
        grid["switches"][f"CB{name}"] = {"kind": "breaker", "section": name, "at": "hv"}
    assert alone.unserved_kw
    assert merit(grid, faultwise.restore(load(rule_base(grid)), Situation(failed=["Ln0_0"]))) == merit(grid, alone)
    assert alone.optimal

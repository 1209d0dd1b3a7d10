"""Switching plans: the replay, the limits of the search, and grids too large for plain enumeration."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import faultwise
from faultwise import Situation
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.methods import every_order, knapsack
from faultwise._grid.switching.methods.programme_search import ProgrammeSearch
from faultwise._grid.switching.problem import SwitchingProblem
from faultwise._grid.switching.replay import rules_confirm
from faultwise._grid.switching.restore import switching_plan
from faultwise._loaded_model.model import core_of
from faultwise._model.grid.protection import GridState
from faultwise._situation.resolve import resolve
from grid_oracle import PlainGrid, as_written, rule_base, with_extreme_priorities
from oracle import seeds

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


def grid_with_faults(model, *failed):
    return GridSituation(resolve(core_of(model), Situation(failed=failed)))


def states_of(grid, switches):
    return SwitchingProblem.of(grid).states_along(grid.wiring.edge_of[name] for name in switches.split())


@pytest.mark.parametrize("kind", ["breaker", "disconnector"])
@pytest.mark.parametrize(
    ("failed", "switches", "is_safe"),
    [(["N1"], "D T", True), (["N1"], "T D", False), (["N1"], "D CBN", False), ([], "D T", True), ([], "T D", False)],
)
def test_the_rules_refuse_a_closing_onto_a_fault_or_between_live_parts(load, kind, failed, switches, is_safe):
    grid = grid_with_faults(load(TWO_FEEDERS.replace("KIND", kind)), *failed)
    assert rules_confirm(grid, states_of(grid, switches)) == is_safe


def test_the_rules_refuse_a_state_that_the_search_got_wrong(load):
    grid = grid_with_faults(load(TWO_FEEDERS.replace("KIND", "breaker")), "N1")
    states = states_of(grid, "D T")
    states[-1] = GridState(grid.wiring, states[-1].closed, [grid.wiring.nodes["b"]], grid.barriers)
    assert not rules_confirm(grid, states)


def test_an_unsafe_plan_is_never_shown(load, monkeypatch):
    monkeypatch.setattr(SwitchingProblem, "is_safe_step", lambda *_: True)
    monkeypatch.setattr(
        "faultwise._grid.switching.incumbent.in_order", lambda problem, end, _: closings_first(problem, end)
    )
    with pytest.raises(faultwise.FaultwiseError, match="the rules do not bear out the plan"):
        faultwise.restore(load(TWO_FEEDERS.replace("KIND", "breaker")), Situation(failed=["N1"]))


def closings_first(problem, end):
    moves = [edge for edge, was_closed in enumerate(problem.closed) if was_closed != end.closed[edge]]
    return sorted(moves, key=problem.closed.__getitem__)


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
    grid = grid_with_faults(model)
    plan = switching_plan(grid, 60, [grid.wiring.sections["A"]])
    assert [step.switch for step in plan.steps] == ["G", "A1", "A2"]
    assert plan.steps[0].reason.startswith("Drops mill")
    assert (plan.loads, plan.optimal) == ({"pump": "supplied", "mill": "waiting"}, True)


def meshed_grid(rng, feeders, length, ties):
    """Feeders with a switch on every section, some spurs, and a little room on each."""
    sections, switches, loads, nodes = {}, {}, {}, []
    scale = rng.choice([1, 10, 0.1])
    for feeder in range(feeders):
        feeder_nodes, total = ["s"], 0
        for place in range(length):
            near, node = rng.choice(feeder_nodes[1:][-3:] + feeder_nodes[-1:] * 4), f"n{feeder}_{place}"
            sections[f"L{node}"] = {"from": near, "to": node, "failure_rate": 0.1, "mttr": 4}
            switches[f"A{node}"] = {"kind": "disconnector" if place else "breaker", "section": f"L{node}", "at": near}
            switches[f"B{node}"] = {"kind": "disconnector", "section": f"L{node}", "at": node}
            loads[f"P{node}"] = {"at": node, "power": rng.randint(1, 9) * scale, "priority": rng.choice([1, 1, 1, 3])}
            total += loads[f"P{node}"]["power"]
            feeder_nodes.append(node)
        for node in feeder_nodes[1 : rng.choice([2, 4])]:
            sections[f"L{node}"]["capacity"] = total + rng.randint(0, 3 * length) * scale
        nodes += feeder_nodes[1:]
    for tie in range(ties):
        switches[f"T{tie}"] = {"kind": "disconnector", "between": rng.sample(nodes, 2), "open": True}
    return {"sources": {"s": {}}, "sections": sections, "switches": switches, "loads": loads}


def merit(grid, plan):
    """The worth that a plan restores, its operations, and whether it is proved."""
    restored = [grid["loads"][name] for name, state in plan.loads.items() if state == "restored"]
    worth = sum(as_written(load["power"]) * as_written(load["priority"]) for load in restored)
    return worth, plan.operations, plan.optimal


@pytest.mark.parametrize("is_extreme", [False, True])
@pytest.mark.parametrize("seed", seeds(range(12), quick=3))
def test_tables_and_integer_programmes_agree(seed, is_extreme, load, monkeypatch):
    rng = random.Random(seed)
    grid = meshed_grid(rng, 3, 6, rng.randint(3, 5))
    if is_extreme:
        with_extreme_priorities(rng, grid)
    model, situation = (
        load(rule_base(grid)),
        Situation(failed=["Ln0_0", *rng.sample(sorted(grid["sections"]), seed % 2)]),
    )
    with monkeypatch.context() as patch:
        patch.setattr(ProgrammeSearch, "solve", lambda *_: False)
        by_tables = merit(grid, faultwise.restore(model, situation))
    monkeypatch.setattr(knapsack, "_MOST_FORKS", 0)
    assert by_tables[-1]
    assert merit(grid, faultwise.restore(model, situation)) == by_tables


def spurs_behind_a_tie(powers, room, priorities):
    """A fault on X leaves the loads to a tie with this much room. Each has a switch of its feeder_nodes."""
    switches = {
        "CB": {"kind": "breaker", "section": "X", "at": "s"},
        "D": {"kind": "disconnector", "between": ["x", "bus"]},
        "T": {"kind": "disconnector", "between": ["u", "bus"], "open": True},
    }
    loads = {}
    for number, (power, priority) in enumerate(zip(powers, priorities, strict=True)):
        switches[f"E{number}"] = {"kind": "disconnector", "between": ["bus", f"n{number}"]}
        loads[f"P{number}"] = {"at": f"n{number}", "power": power, "priority": priority}
    sections = {
        "X": {"from": "s", "to": "x", "failure_rate": 1, "mttr": 4},
        "S": {"from": "t", "to": "u", "probability": 0, "capacity": room},
    }
    return {"sources": {"s": {}, "t": {}}, "sections": sections, "switches": switches, "loads": loads}


@pytest.fixture(params=["tables", "programmes", "every order"])
def only_method(request, monkeypatch):
    """Switches off the other exact methods."""
    if request.param != "tables":
        monkeypatch.setattr(knapsack, "_MOST_FORKS", 0)
    if request.param != "programmes":
        monkeypatch.setattr(ProgrammeSearch, "solve", lambda *_: False)
    if request.param != "every order":
        monkeypatch.setattr(every_order, "_MOST_STATES_TIMES_POINTS", 0)


@pytest.mark.parametrize("priority", [1e6, 1e9, 1e15, 1e30])
@pytest.mark.parametrize(("hospital_kw", "restored_kw"), [(2000, 6), (1, 7)])
def test_a_huge_priority_does_not_round_the_other_loads_away(load, only_method, priority, hospital_kw, restored_kw):
    """Whether the hospital fits or not, the two loads of 3 kW are better than the one of 4 kW."""
    model = load(rule_base(spurs_behind_a_tie([hospital_kw, 4, 3, 3], restored_kw, [priority, 1, 1, 1])))
    plan = faultwise.restore(model, Situation(failed=["X"]))
    assert (plan.restored_kw, plan.optimal) == (restored_kw, True)
    hours = [of_load.hours_per_year for of_load in faultwise.indices(model).loads.values()]
    assert hours[1:] == pytest.approx([4, 1, 1])


@pytest.mark.parametrize("seed", seeds(range(20), quick=4))
def test_the_best_loads_are_chosen_among_every_subset(seed, load, only_method):
    rng = random.Random(seed)
    powers = [rng.randint(1, 9) * rng.choice([1, 1, 0.125, 2**-12, 4096]) for _ in range(7)]
    room = sum(rng.sample(powers, 3)) + rng.choice([0, 1])
    grid = with_extreme_priorities(rng, spurs_behind_a_tie(powers, room, [1] * 7))
    subsets = (subset for size in range(8) for subset in itertools.combinations(grid["loads"].values(), size))
    worth, count = max(
        (sum(as_written(load["power"]) * as_written(load["priority"]) for load in subset), len(subset))
        for subset in subsets
        if sum(load["power"] for load in subset) <= room
    )
    plan = faultwise.restore(load(rule_base(grid)), Situation(failed=["X"]))
    assert merit(grid, plan) == (worth, 2 + 7 - count, True)


def test_loads_of_equal_worth_in_decimals_are_told_apart_by_operations(load, only_method):
    """In binary, 0.1 + 0.2 is more than 0.3, which would be worth one more opening."""
    grid = spurs_behind_a_tie([0.1, 0.2, 0.3], 0.3, [1, 1, 1])
    grid["switches"]["E1"]["between"] = ["n0", "n1"]
    grid["switches"]["T"]["between"] = ["u", "n2"]
    plan = faultwise.restore(load(rule_base(grid)), Situation(failed=["X"]))
    assert [step.switch for step in plan.steps] == ["E2", "T"]


@pytest.fixture
def by_programmes(load, monkeypatch):
    """Makes a plan that only HiGHS can find and prove: it restores 6 kW, and the first guess 4."""
    monkeypatch.setattr(knapsack, "_MOST_FORKS", 0)
    monkeypatch.setattr(every_order, "_MOST_STATES_TIMES_POINTS", 0)
    model = load(rule_base(spurs_behind_a_tie([4, 3, 3], 6, [1, 1, 1])))
    return lambda **options: faultwise.restore(model, Situation(failed=["X"]), **options)


@pytest.mark.parametrize("host_is_first", [True, False])
def test_the_host_program_may_use_highs_with_more_threads(by_programmes, host_is_first):
    def host_solves():
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 2)
        solver.addVar(0, 1)
        return solver.run() == highspy.HighsStatus.kOk

    def host_program():
        assert not host_is_first or host_solves()
        plan = by_programmes()
        assert (plan.restored_kw, plan.optimal) == (6, True)
        assert host_solves()

    with ThreadPoolExecutor(1) as fresh_thread:
        fresh_thread.submit(host_program).result()


@pytest.mark.parametrize("call", ["addRows", "run"])
def test_an_error_of_highs_is_no_proof(by_programmes, monkeypatch, call):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInfeasible)
    assert not by_programmes(seconds=0.3).optimal


def test_with_no_time_the_plan_is_safe_and_unproved(load):
    plain = PlainGrid(grid := meshed_grid(random.Random(1), 3, 6, 5))
    plan = switching_plan(grid_with_faults(load(rule_base(grid)), "Ln0_0"), 0)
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

"""Plans, indices and risks on random grids, against plain enumeration. GRID_SEEDS=1000 runs more of them."""

import itertools
import math
import os
import random

import pytest

import faultwise
from faultwise import Situation
from faultwise._grid.situation import GridSituation
from faultwise._grid.switching.methods import knapsack
from faultwise._grid.switching.restore import switching_plan
from faultwise._loaded_model.model import core_of
from faultwise._situation.resolve import resolve
from grid_oracle import PlainGrid, Switching, random_grid, rule_base, with_extreme_priorities
from oracle import seeds

SEEDS = int(os.environ.get("GRID_SEEDS", "40"))


@pytest.fixture(params=["tables", "programmes"])
def method(request, monkeypatch):
    """Small grids would never come to the integer programmes."""
    if request.param == "programmes":
        monkeypatch.setattr(knapsack, "_MOST_FORKS", 0)


def drawn(seed, **kinds):
    """A random generator, a grid, its present positions and its locks."""
    rng = random.Random(seed)
    odds = {"rated": 0.7, "loops": 0.3, "doubts": 0.3, "offers": 0.2}
    plain = PlainGrid(random_grid(rng, **{kind: rng.random() < share for kind, share in odds.items()} | kinds))
    moved, locked = (
        {name for name in plain.switches if rng.random() < share} for share in (rng.choice([0, 0.2]), 0.08)
    )
    return rng, plain, plain.normal ^ moved, locked


def situation(plain, closed, locked, **known):
    return Situation(open=plain.normal - closed, closed=closed - plain.normal, locked=locked, **known)


def replayed(plan, switching):
    """Checks each step of a plan by the oracle, and returns the positions at its end."""
    closed = switching.start
    for step in plan.steps:
        assert step.switch in switching.movable
        assert (step.action == "open") == (step.switch in closed)
        assert switching.is_safe(closed, step.switch)
        before, closed = switching.state(closed).live, closed ^ {step.switch}
        gained = switching.state(closed).live - before
        assert set(step.restores) == {name for name, load in switching.plain.loads.items() if load["at"] in gained}
    assert switching.kept <= switching.state(closed).live
    return closed


def assert_best(plan, switching, best):
    plain, closed = switching.plain, replayed(plan, switching)
    live = switching.state(closed).live
    waiting = {name for name, load in plain.loads.items() if load["at"] not in live}
    assert {name for name, state in plan.loads.items() if state == "waiting"} == waiting
    assert sorted(name for group in plan.waiting for name in group.loads) == sorted(waiting)
    assert plan.unserved_kw == pytest.approx(sum(plain.loads[name]["power"] for name in waiting), rel=1e-9, abs=0)
    assert plan.optimal
    assert plain.worth(live) == best.worth
    assert (plan.operations, len(closed ^ plain.normal)) == (best.operations, best.off_normal)


def after_protection(plain, closed, locked, faults):
    """The switches that trip, and the oracle's switching from there."""
    stuck = plain.never("trip_chance")
    tripped = plain.protect(closed, faults, stuck).tripped
    movable = plain.switches.keys() - locked - (plain.never("close_chance") - closed)
    return tripped, Switching(plain, closed - tripped, faults, movable, stuck)


@pytest.mark.parametrize("seed", seeds(range(SEEDS), quick=6))
def test_plans_are_safe_and_best(seed, load, method):
    rng, plain, closed, locked = drawn(seed)
    model = load(rule_base(plain.grid))
    for count in (1, 1, rng.choice([0, 2, 3])):
        faults = rng.sample(sorted(plain.figures), count)
        tripped, switching = after_protection(plain, closed, locked, faults)
        now = situation(plain, closed, locked, failed=faults)
        plan = faultwise.restore(model, now)
        assert set(plan.tripped) == tripped
        assert_best(plan, switching, switching.best())
        replayed(switching_plan(GridSituation(resolve(core_of(model), now)), 0), switching)


@pytest.mark.parametrize("seed", seeds(range(SEEDS), quick=6))
def test_plans_are_best_with_extreme_priorities(seed, load, method):
    rng, plain, closed, locked = drawn(seed, rated=True)
    model = load(rule_base(with_extreme_priorities(rng, plain.grid)))
    for fault in rng.sample(sorted(plain.figures), 3):
        _, switching = after_protection(plain, closed, locked, [fault])
        plan = faultwise.restore(model, situation(plain, closed, locked, failed=[fault]))
        assert_best(plan, switching, switching.best())


@pytest.mark.parametrize("seed", seeds(range(SEEDS), quick=8))
def test_work_is_freed_with_the_least_load_dropped(seed, load):
    rng, plain, closed, _ = drawn(seed)
    section, *faults = rng.sample(sorted(plain.grid["sections"]), rng.choice([1, 1, 2]))
    zone = plain.spread([section], ())
    if zone & plain.grid["sources"].keys():
        return
    grid = GridSituation(resolve(core_of(load(rule_base(plain.grid))), situation(plain, closed, (), failed=faults)))
    wiring = grid.wiring
    work_area = [point for point, other in enumerate(wiring.zones) if other == wiring.zones[wiring.sections[section]]]
    _, switching = after_protection(plain, closed, set(), faults)
    border = {name for name, ends in plain.ends.items() if len(zone & set(ends)) == 1}
    switching.kept &= switching.state(switching.start - border).live & switching.first.live
    best = switching.best(lambda positions: not positions & border)
    if best is None:  # It leaves a closed loop, and what remains cannot carry all.
        switching.kept = set()
        best = switching.best(lambda positions: not positions & border)
    if best is None:
        with pytest.raises(faultwise.InputError, match="no order of switching frees the work"):
            switching_plan(grid, 60, work_area)
        return
    plan = switching_plan(grid, 60, work_area)
    assert not replayed(plan, switching) & border
    assert_best(plan, switching, best)


@pytest.mark.parametrize("seed", seeds(range(SEEDS), quick=8))
def test_all_that_an_unlocated_trip_protects_stays_dead(seed, load):
    _, plain, _, locked = drawn(seed, loops=False, doubts=False)
    closed, model = plain.normal, load(rule_base(plain.grid))
    causes = {name: plain.protect(closed, [name]).tripped for name in plain.figures}
    for switch in sorted(set().union(*causes.values()))[:2]:
        suspects = plain.protect(closed, [name for name in causes if switch in causes[name]]).shorted
        switching = Switching(plain, closed - {switch}, suspects, plain.switches.keys() - locked)
        plan = faultwise.restore(model, Situation(observed=[f"tripped({switch})"], locked=locked))
        assert plan.tripped == (switch,)
        assert_best(plan, switching, switching.best())


def with_common_cause(rng, plain):
    """Two sections get the same figures, and a quarter of their faults strike both."""
    pair = rng.sample(sorted(plain.grid["sections"]), 2)
    strikes = {name: ([name], figures["failure_rate"], figures["mttr"]) for name, figures in plain.figures.items()}
    for name in pair:
        plain.figures[name].update(failure_rate=0.4, mttr=4)
        strikes[name] = [name], 0.3, 4
    strikes[f"storm[{' '.join(pair)}]"] = pair, 0.1, 4
    return strikes, {"common_causes": {"storm": {"members": pair, "beta": 0.25}}}


@pytest.mark.parametrize("seed", seeds(range(SEEDS), quick=8))
def test_indices_agree_for_each_load_and_section(seed, load):
    rng, plain, closed, locked = drawn(seed, distinct=True, most_switches=7)
    strikes, more = with_common_cause(rng, plain) if seed % 3 == 0 else (None, {})
    expected = plain.indices(closed, locked, strikes)
    indices = faultwise.indices(load(rule_base(plain.grid, **more)), situation(plain, closed, locked))
    assert indices.exact
    for name, of_load in indices.loads.items():
        totals = [sum(by_load[name][column] for by_load in expected.values()) for column in (0, 1)]
        assert [of_load.interruptions_per_year, of_load.hours_per_year] == pytest.approx(totals), name
    for fault, by_load in expected.items():
        energy = sum(plain.loads[name]["power"] * hours for name, (_, hours) in by_load.items())
        part = indices.sections.get(fault)
        assert (part.energy_not_supplied_kwh if part else 0) == pytest.approx(energy, rel=1e-9, abs=0), fault
    if not indices.customers:
        return
    for index in ("saifi", "saidi_hours", "energy_not_supplied_kwh"):
        assert sum(getattr(part, index) for part in indices.sections.values()) == pytest.approx(getattr(indices, index))


@pytest.mark.parametrize("seed", seeds(range(SEEDS // 2), quick=6))
def test_risks_agree(seed, load):
    rng, plain, closed, _ = drawn(seed, doubts=True, rated=False)
    chances = dict.fromkeys(rng.sample(sorted(plain.figures), min(5, len(plain.figures))), rng.choice([0.1, 0.4]))
    for name, figures in plain.figures.items():
        del figures["failure_rate"], figures["mttr"]
        figures["probability"] = chances.get(name, 0)
    places = {name: fields["at"] for name, fields in plain.loads.items()}
    places |= {node: node for node in places.values()}
    protective = [name for name, switch in plain.switches.items() if switch["kind"] != "disconnector"]
    expected = {(kind, name): 0.0 for kind in ("supplied", "restorable") for name in places}
    expected |= {("tripped", name): 0.0 for name in protective}
    for fails in itertools.product((False, True), repeat=len(chances)):
        faults = list(itertools.compress(chances, fails))
        weight = math.prod(chance if name in faults else 1 - chance for name, chance in chances.items())
        for stuck, chance in plain.chances("trip_chance", closed):
            state = plain.protect(closed, faults, stuck)
            for name in state.tripped:
                expected["tripped", name] += weight * chance
            for name, node in places.items():
                expected["supplied", name] += weight * chance * (node in state.live)
        for jammed, chance in plain.chances("close_chance", plain.switches.keys() - closed):
            reached = plain.restorable(faults, plain.switches.keys() - jammed)
            for name, node in places.items():
                expected["restorable", name] += weight * chance * (node in reached)
    rules = [{"if": f"{kind}({name})", "then": f"{kind}_{name}"} for kind, name in expected]
    analysis = faultwise.analyze(load(rule_base(plain.grid, rules=rules)), situation(plain, closed, ()))
    assert {key: analysis.goals["_".join(key)].probability for key in expected} == pytest.approx(expected)

"""What a model tells of its switches and loads."""

import faultwise

GRID = """
grid:
  sources: [s]
  sections:
    L: {label: Cable, from: s, to: a, failure_rate: 0.1 /year, mttr: 5 h}
  switches:
    CB: {label: Main breaker, kind: breaker, section: L, at: s}
    T: {kind: disconnector, between: [a, b], open: true}
    offer: {kind: disconnector, section: L, at: a, cost: 4}
  loads:
    mill: {label: Old mill, at: a, power: 0.3 MW, customers: 7, priority: 2}
    L: {label: Lamp, at: a, power: 1 kW}
"""


def test_switches_are_those_that_are_built(load):
    assert load(GRID).switches == {
        "CB": faultwise.SwitchInfo("Main breaker", "breaker", is_open=False),
        "T": faultwise.SwitchInfo("T", "disconnector", is_open=True),
    }


def test_loads(load):
    assert load(GRID).loads == {
        "mill": faultwise.LoadInfo("Old mill", "a", 300, 7, 2),
        "L": faultwise.LoadInfo("Lamp", "a", 1, 1, 1),
    }


def test_an_event_keeps_its_label_beside_a_load_of_its_name(load):
    assert list(map(load(GRID).label, ["CB", "T", "mill", "L"])) == ["Main breaker", "T", "Old mill", "Cable"]


def test_without_a_grid_there_are_none():
    model = faultwise.load("bridge")
    assert (model.switches, model.loads) == ({}, {})


def test_the_source_that_is_loaded_most_has_its_label():
    town = faultwise.load("town")
    most = faultwise.restore(town, faultwise.Situation(failed=["ML"])).highest_loading
    assert (most.name, town.label(most.name)) == ("west", "West substation")

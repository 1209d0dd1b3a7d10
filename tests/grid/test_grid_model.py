"""Reading a grid, what `check` says of one, and what a model tells of its switches and loads."""

import pytest

import faultwise
from faultwise import Situation
from oracle import approx
from village import CLINIC_OFF, LOADS, VILLAGE, out, village

N1 = "to: a, failure_rate: 0.2 /year, mttr: 4 h"
KINDS = "  kinds: {line: {failure_rate: 0.1 /year, mttr: 4 h}}\n  sections:"


def served(model):
    """By load, its interruptions and its hours off in a year."""
    loads = faultwise.indices(model).loads
    return {name: (load.interruptions_per_year, load.hours_per_year) for name, load in loads.items()}


def risk(model, goal="clinic_off", **situation):
    return faultwise.analyze(model, Situation(**situation), goals=[goal]).goals[goal].probability


def test_the_village_is_as_worked_by_hand(write):
    assert faultwise.check(path := write(VILLAGE)).problems == ()
    assert served(faultwise.load(path)) == {name: approx(figures) for name, figures in LOADS.items()}
    assert risk(faultwise.load(path)) == approx(CLINIC_OFF)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("N2, at: a", "N2, at: c"), "put it at a or b"),
        (("section: N2", "section: N22"), "did you mean N2"),
        (("at: b, power", "at: bb, power"), "the load clinic has no source"),
        (("200 kW", "200 kWh"), "not a unit of power"),
        (("200 kW", "-200 kW"), "negative"),
        (("customers: 30", "customers: 2.5"), "not a whole number"),
        ((N1, f"{N1}, capacity: 300 A"), "not a unit of power"),
        ((N1, f"{N1}, capacity: 0"), "above 0"),
        ((N1, f"{N1}, length: 3 h"), "not a unit of length"),
        ((N1, "to: a, kind: lin", "  sections:", KINDS), "did you mean line"),
        ((N1, "to: a, kind: line", "  sections:", KINDS.replace("mttr", "mtrr")), "did you mean mttr"),
        (("to: a,", "to: north,"), "to itself"),
        (("from: north, ", ""), "`from` is missing"),
        (("1 h", "soon"), "switching_time"),
        (("  loads:", "  load:"), "did you mean loads"),
        (("[north, south]", "{north: {capacity: lots}, south: }"), "capacity"),
        (("kind: fuse", "kind: fuze"), "did you mean fuse"),
        (("N2, at: a", "N2"), "a switch needs"),
        (("[b, c]", "[b, b]"), "a switch needs"),
        (("N2, at: a", "N2, at: a, trip_chance: 0.9"), "never trips"),
        (("    D2:", "    N1:"), "both a switch and an event"),
        (("not supplied(clinic)", "tripped(D2)"), "never trips"),
        (("not supplied(clinic)", "not restorable(farn)"), "did you mean farm"),
        (("not supplied(clinic)", "not supplied(clinik)"), "did you mean clinic"),
        (("rules:", "scenarios: {s: {locked: [TT]}}\nrules:"), "unknown switch TT"),
        (("rules:", "  nodes: {aa: {mtbf: 9 years, mttr: 2}}\nrules:"), "nothing in the grid meets the node aa"),
        (("rules:", "  nodes: {a: {x: 1}}\nrules:"), "`y` is missing"),
        (("rules:", "  nodes: absent.csv\nrules:"), "absent.csv"),
        (("  sources: [north, south]\n", ""), "has no `sources`"),
    ],
)
def test_one_mistake_gives_one_error(write, changes, words):
    (problem,) = faultwise.check(write(village(*changes))).problems
    assert problem.severity == "error"
    assert words in problem.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("CBS: {kind: breaker", "CBS: {kind: disconnector"), "no protection: a fault on S1"),
        (("open: true", "open: false"), "closed loop"),
        ((N1, f"{N1}, capacity: 0.6 MW"), "it carries 700 kW"),
        (("[north, south]", "{north: , south: {capacity: 800 kW}}"), "south is overloaded"),
        (("S1, at: south", "S1, at: south, open: true"), "houses has no source in the normal state"),
        (("[b, c]", "[farn, c]"), "nothing else meets farn; did you mean farm"),
        (("[north, south]", "[north, south, east]"), "nothing is connected to the source east"),
        (("    mill:", "    farm:"), "supplied(farm) means the node farm"),
        (("200 kW", "200 kVA"), "power factor"),
        ((N1, "to: a"), "no figures for N1"),
        ((N1, f"{N1}, length: 2 km"), "length of N1 is not used"),
        (
            (
                N1,
                "to: a, kind: line",
                "failure_rate: 0.1 /year, mttr: 4 h",
                "kind: line, length: 1",
                "  sections:",
                KINDS,
            ),
            "no length for N1",
        ),
    ],
)
def test_one_doubt_gives_one_warning(write, changes, words):
    (problem,) = faultwise.check(write(village(*changes))).problems
    assert problem.severity == "warning"
    assert words in problem.message


def test_a_mistyped_end_of_a_section_is_named(load):
    model = load(village("from: south", "from: sout", "S1, at: south", "S1, at: c", "[b, c]", "[b, farm]"))
    assert "the section S1 is cut off: nothing else meets sout; did you mean south?" in [
        w.message for w in model.warnings
    ]


@pytest.mark.parametrize(
    ("figures", "probability"),
    [
        ("length: 2", out(0.2, 4)),
        ("length: 2000 m", out(0.2, 4)),
        ("length: 1 mi", out(0.1609344, 4)),
        ("length: 2 km, mttr: 8 h", out(0.2, 8)),
        ("mtbf: 5 years", out(0.2, 4)),
        ("probability: 0.25", 0.25),
        ("length: 2 km, units: 2", out(0.2, 4) ** 2),
    ],
)
def test_a_section_takes_from_its_kind_what_it_does_not_state(load, figures, probability):
    assert risk(load(village(N1, f"to: a, kind: line, {figures}", "  sections:", KINDS)), "N1") == approx(probability)


def test_an_override_is_for_the_whole_section(load):
    text = village(N1, "to: a, kind: line, length: 7 km", "  sections:", KINDS)
    assert served(load(f"{text}overrides: {{N1: {{failure_rate: 0.2 /year, mttr: 4 h}}}}"))["mill"] == approx(
        (0.3, 0.9)
    )


FEEDER = """
grid:
  %s
  sources: [bus]
  sections:
    head: {from: bus, to: mid, probability: 0}
    tail: {from: mid, to: end, failure_rate: 1 /year, mttr: 10 h}
  switches:
    CB: {kind: breaker, section: head, at: bus}
    D: {kind: disconnector, section: tail, at: mid}
  loads: {shop: {at: mid, power: 1 kW}}
"""


@pytest.mark.parametrize(
    ("inner", "outer", "shop", "mill"), [("2 h", "3 h", 2, 3), ("", "3 h", 3, 3), ("2 h", "", 2, 1), ("", "", 1, 1)]
)
def test_an_instance_keeps_its_own_switching_time(write, load, inner, outer, shop, mill):
    write(FEEDER % (inner and f"switching_time: {inner}"), "feeder.yaml")
    text = village("switching_time: 1 h", outer and f"switching_time: {outer}")
    model = load(f"{text}include: [{{file: feeder.yaml, as: f, with: {{bus: south}}}}]")
    assert model.warnings == ()
    assert served(model)["f.shop"] == approx((1, shop))
    assert served(model)["mill"] == approx((0.3, 0.8 + 0.1 * mill))


def test_instances_have_their_own_names_and_figures(write, load):
    write(FEEDER % "", "feeder.yaml")
    model = load("""
        grid: {sources: [main]}
        include:
          - {file: feeder.yaml, as: f, with: {bus: main}}
          - {file: feeder.yaml, as: g, with: {bus: main}, events: {tail: {failure_rate: 3 /year, mttr: 10 h}}}
    """)
    assert served(model) == {"f.shop": approx((1, 1)), "g.shop": approx((3, 3))}
    assert faultwise.restore(model, Situation(failed=["g.tail"])).tripped == ("g.CB",)


def test_a_section_cannot_be_bound(write):
    write(FEEDER % "", "feeder.yaml")
    (problem,) = faultwise.check(write("include: [{file: feeder.yaml, as: f, with: {tail: other}}]")).problems
    assert "cannot replace a section" in problem.message


def test_a_network_may_hang_on_a_grid(write):
    path = write(
        village("not supplied(clinic)", "not supplied(board)")
        + "events: {cable: {probability: 0.1}}\nnetwork: {links: [{from: b, to: board, via: cable}]}"
    )
    assert faultwise.check(path).problems == ()
    assert risk(faultwise.load(path)) == approx(1 - 0.9 * (1 - CLINIC_OFF))


def test_a_network_that_feeds_a_grid_gives_way_to_a_short_circuit(load):
    model = load(
        village("not supplied(clinic)", "not supplied(farm)")
        + "events: {engine: {probability: 0.1}}\nnetwork: {sources: [gen], links: [{from: gen, to: farm, via: engine}]}"
    )
    assert "not in plans or indices" in model.warnings[0].message
    assert (risk(model, failed=["N1"], working=["spur"]), risk(model, failed=["spur"])) == approx((0.1, 1))


LABELLED = """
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
    assert load(LABELLED).switches == {
        "CB": faultwise.SwitchInfo("Main breaker", "breaker", is_open=False),
        "T": faultwise.SwitchInfo("T", "disconnector", is_open=True),
    }


def test_loads_have_their_labels_and_figures(load):
    assert load(LABELLED).loads == {
        "mill": faultwise.LoadInfo("Old mill", "a", 300, 7, 2),
        "L": faultwise.LoadInfo("Lamp", "a", 1, 1, 1),
    }


def test_an_event_keeps_its_label_beside_a_load_of_its_name(load):
    assert list(map(load(LABELLED).label, ["CB", "T", "mill", "L"])) == ["Main breaker", "T", "Old mill", "Cable"]


def test_without_a_grid_there_are_none():
    model = faultwise.load("bridge")
    assert (model.switches, model.loads) == ({}, {})


def test_the_source_that_is_loaded_most_has_its_label():
    town = faultwise.load("town")
    most = faultwise.restore(town, faultwise.Situation(failed=["ML"])).highest_loading
    assert (most.name, town.label(most.name)) == ("west", "West substation")

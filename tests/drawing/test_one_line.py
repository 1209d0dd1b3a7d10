"""The one-line diagram, and the fault tree of a grid's node, read back from their SVG."""

import itertools
import math
import random
import re
from xml.etree.ElementTree import fromstring

import pytest
import yaml

import faultwise
from faultwise import Situation, charts

VILLAGE = """
grid:
  sources: [north, south]
  sections:
    N1: {from: north, to: a, probability: 0.1}
    N2: {from: a, to: b, probability: 0.2}
    N3: {from: b, to: c, probability: 0.3}
    spur: {from: b, to: farm, probability: 0.4}
    S1: {from: south, to: d, probability: 0.5}
  switches:
    CBN: {kind: breaker, section: N1, at: north}
    D2: {kind: disconnector, section: N2, at: a}
    D3: {kind: disconnector, section: N3, at: b}
    F: {kind: fuse, section: spur, at: b}
    CBS: {kind: breaker, section: S1, at: south}
    T: {kind: disconnector, between: [c, d], open: true}
  loads:
    mill: {at: a, power: 400 kW}
    houses: {at: b, power: 500 kW}
    clinic: {at: c, power: 200 kW}
    dairy: {at: farm, power: 100 kW}
    town: {at: d, power: 900 kW}
"""


def items(picture):
    """The elements that can be chosen, by kind and name."""
    elements = fromstring(picture).iterfind(".//*[@data-kind]")
    return {(item.get("data-kind"), item.get("data-name")): item for item in elements}


def named(picture, attribute, value):
    return {name for (_, name), item in items(picture).items() if item.get(attribute) == value}


def pins(picture):
    return [" ".join(pin.itertext()) for pin in fromstring(picture).iterfind(".//*[@data-for]")]


def places(picture):
    return {key: complex(*map(float, item.get("data-at").split())) for key, item in items(picture).items()}


def strokes(item):
    """The shape alone, without any colour."""
    return [(path.get("d"), path.get("fill"), path.get("stroke-dasharray")) for path in item.iterfind("{*}path")]


def test_the_normal_state_is_quiet(load):
    picture = charts.one_line(load(VILLAGE))
    assert {item.get("class") for item in items(picture).values()} == {"item quiet"}
    assert named(picture, "data-state", "open") == {"T"}
    assert not pins(picture)
    assert not re.search(r"<style|style=|<script| id=", picture + charts.one_line_legend())


def test_a_fault_and_its_plan(load):
    model, situation = load(VILLAGE), Situation(failed="N2", locked="CBS")
    calm, picture = charts.one_line(model), charts.one_line(model, situation, plan=faultwise.restore(model, situation))
    dead = {"N1", "N3", "spur", "a", "b", "c", "farm", "mill", "houses", "clinic", "dairy"}
    assert named(picture, "data-state", "dead") == dead
    assert named(picture, "data-state", "faulted") == {"N2"}
    assert named(picture, "data-state", "tripped") == {"CBN"}
    assert named(picture, "data-locked", "true") == {"CBS"}
    assert named(picture, "data-plan", "restored") == {"mill", "clinic"}
    assert named(picture, "data-plan", "waiting") == {"houses", "dairy"}
    assert pins(picture)[:2] == ["N2", "! CBN tripped"]
    steps = [pin.split(" ", 1) for pin in pins(picture)[2:6]]
    assert {words for _, words in steps} == {"Open D2", "Open D3", "Close T", "Close CBN"}
    assert all(named(picture, "data-steps", number) == {words.split()[1]} for number, words in steps)
    before, after = items(calm), items(picture)
    assert all(strokes(after[key]) != strokes(before[key]) for key in after if key[1] in {*dead, "N2", "CBN"})
    assert places(picture) == places(calm)
    assert charts.one_line(model) == calm == charts.supply_network(model)


def test_switches_off_their_normal_position(load):
    picture = charts.one_line(load(VILLAGE), Situation(open="D3", closed="T"))
    assert named(picture, "class", "item changed") == {"D3", "T"}
    assert not named(picture, "data-state", "dead")


def test_a_trip_with_no_known_fault_shows_where_it_may_lie(load):
    picture = charts.one_line(load(VILLAGE), Situation(observed="tripped(CBN)"))
    assert named(picture, "data-state", "suspect") == {"N1", "N2", "N3"}
    assert named(picture, "data-state", "live") == {"north", "south", "S1", "d", "town"}


def test_a_network_shows_its_equipment():
    model = faultwise.load("hospital")
    assert "delivers no power" not in charts.one_line(model)
    picture = charts.one_line(model, Situation(failed=["bus_a", "ats_a"]), link=lambda name: f"/why?about={name}")
    assert named(picture, "data-state", "faulted") == {"main_a", "ats_a"}
    assert named(picture, "data-event", "bus_a") == {"main_a"}
    assert items(picture)["node", "essential_a"].get("data-state") == "dead"
    assert items(picture)["node", "theatres"].get("data-state") == "live"
    assert 'href="/why?about=supplied(theatres)"' in picture


def test_a_model_with_neither_has_no_diagram(load):
    assert charts.one_line(load("events: {a: {probability: 0.1}}\nrules: [{if: a, then: b}]")) is None


def test_text_stays_text(load):
    odd, document = "\"><b>&'", yaml.safe_load(VILLAGE)
    for part in ("sections", "switches", "loads"):
        for entry in document["grid"][part].values():
            entry["label"] = odd
    picture = charts.one_line(
        load(yaml.safe_dump(document | {"title": odd})), Situation(failed="N2"), link=lambda _: odd
    )
    assert not fromstring(picture).findall(".//{*}b")
    assert pins(picture) == [odd, f"! {odd} tripped"]
    assert items(picture)["load", "mill"].findtext("{*}text") == odd
    assert fromstring(picture).find(".//{*}a").get("href") == odd


@pytest.mark.parametrize(("origin", "step"), [(0, 1), (5e6, 2e3), (48, 1e-3), (0, 1e-200), (0, 1e300)])
def test_coordinates_are_kept_at_any_scale(load, origin, step):
    given = {"north": (0, 3), "a": (1, 2.5), "c": (3, 1), "d": (4, 0.5), "south": (5, 0)}
    document = yaml.safe_load(VILLAGE)
    document["grid"]["nodes"] = {n: {"x": origin + x * step, "y": origin + y * step} for n, (x, y) in given.items()}
    at = places(charts.one_line(load(yaml.safe_dump(document))))
    for first, second in itertools.pairwise("abcd"):
        assert at["node", first].real < at["node", second].real
        assert at["node", first].imag < at["node", second].imag


def random_grid(seed, size):
    """A radial grid of `size` nodes with random gear, loads and open ties."""
    rng = random.Random(seed)
    nodes = [f"s{number}" for number in range(rng.randint(1, 3))]
    grid = {"sources": list(nodes), "sections": {}, "switches": {}, "loads": {}}
    bushiness = rng.choice([0.1, 0.3, 0.8])

    def join(start, end, is_open):
        name = f"{rng.choice(['line'] * 5 + ['trafo'])}{len(grid['sections'])}"
        grid["sections"][name] = {"from": start, "to": end, "probability": 0.01}
        for node in (start, end):
            for _ in range(rng.choice([is_open, 1, 1, 2])):
                kind = rng.choice(["breaker", "fuse", "disconnector"])
                grid["switches"][f"w{len(grid['switches'])}"] = {
                    "kind": kind,
                    "section": name,
                    "at": node,
                    "open": is_open,
                }

    for number in range(size):
        join(rng.choice(nodes) if rng.random() < bushiness else nodes[-1], f"n{number}", False)
        nodes.append(f"n{number}")
        for _ in range(rng.choice([0, 1, 1, 2])):
            grid["loads"][f"load{len(grid['loads'])}"] = {"at": nodes[-1], "power": "1 kW"}
    for number in range(rng.randint(0, 2 + size // 30)):
        join(*rng.sample(nodes, 2), True)
        grid["switches"][f"tie{number}"] = {"kind": "disconnector", "between": rng.sample(nodes, 2), "open": True}
    return grid


def segments(item):
    for path in item.iterfind("{*}path[@class='wire']"):
        for piece in path.get("d").split("M")[1:]:
            yield from itertools.pairwise(complex(*map(float, point.split())) for point in piece.split("L"))


@pytest.mark.parametrize(("seed", "size"), list(enumerate([1, 3, 8, 12, 20, 30, 45])))
def test_nothing_overlaps_on_random_grids(load, seed, size):
    grid = random_grid(seed, size)
    picture = charts.one_line(load(yaml.safe_dump({"grid": grid})))
    drawn, at = items(picture), places(picture)
    for kind, part in (("section", "sections"), ("switch", "switches"), ("load", "loads"), ("source", "sources")):
        assert {name for drawn_kind, name in drawn if drawn_kind == kind} == set(grid[part])
    symbols = [at[key] for key, item in drawn.items() if item.find("{*}path[@class='symbol']") is not None]
    assert min(abs(first - second) for first, second in itertools.combinations(symbols, 2)) > 13.5
    left, top, width, height = map(float, fromstring(picture).get("viewBox").split())
    assert all(left < point.real < left + width and top < point.imag < top + height for point in at.values())
    switches = [point for (kind, _), point in at.items() if kind == "switch"]
    for start, end in (segment for item in fromstring(picture).iterfind(".//{*}g") for segment in segments(item)):
        assert start.real == end.real or start.imag == end.imag
        assert not any(math.isclose(abs(at - start) + abs(end - at), abs(end - start)) for at in switches)


def test_nodes_at_one_place_are_drawn_apart(load):
    grid = random_grid(1, 12)
    grid["nodes"] = {f"n{number}": {"x": number // 6, "y": 0} for number in range(12)}
    at = [
        point for key, point in places(charts.one_line(load(yaml.safe_dump({"grid": grid})))).items() if "node" in key
    ]
    assert min(abs(first - second) for first, second in itertools.combinations(at, 2)) > 40


def tree(model, top, situation=None):
    """The probability in each box of a fault tree, by its words."""
    titles = [title.text for title in fromstring(charts.fault_tree(model, top, situation)).iterfind(".//{*}title")]
    return {words.split(" (")[0]: float(risk) for words, risk in (title.rsplit(": ", 1) for title in titles[1:])}


def test_the_fault_tree_of_a_node_names_the_faults(load):
    model = load(VILLAGE)
    north = {"N1": 0.1, "N2": 0.2, "N3": 0.3}
    assert tree(model, "supplied(clinic)") == pytest.approx(north | {"clinic is dead": 1 - 0.9 * 0.8 * 0.7})
    assert tree(model, "supplied(c)", Situation(open="D3", closed="T")) == pytest.approx(
        {"N3": 0.3, "S1": 0.5, "c is dead": 1 - 0.7 * 0.5}
    )
    # c and N3 share a zone. Short of that, both ways to it must be cut.
    both = 0.7 * (1 - 0.9 * 0.8) * 0.5
    assert tree(model, "restorable(c)") == pytest.approx(
        {"N3": 0.3, "Other failures, together": both, "c cannot be restored by switching": 0.3 + both}
    )
    assert list(tree(model, "tripped(F)")) == ["F tripped"]

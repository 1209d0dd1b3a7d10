"""`import-pandapower --grid`: the sections, switches, loads and capacities that a network becomes."""

import copy
import functools
import math

import pytest
import yaml

import faultwise
from faultwise._formats.pandapower.net_rows import net_rows

pandapower = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
topology = pytest.importorskip("pandapower.topology")

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

ALL = {"ties": True, "feeder_breakers": True, "line_switches": True}


@pytest.fixture(scope="module")
def cigre():
    return networks.create_cigre_network_mv(with_der="pv_wind")


@pytest.fixture
def imported(tmp_path):
    def imported(net, **options):
        path = tmp_path / "net.yaml"
        result = faultwise.import_pandapower(net, path, grid=True, **options)
        return faultwise.load(path), yaml.safe_load(path.read_text("utf-8"))["grid"], " ".join(result.notes)

    return imported


@functools.cache
def empty_network():
    return pandapower.create_empty_network()


def small(buses):
    """A network with a source at the first of its buses."""
    net = copy.deepcopy(empty_network())
    pandapower.create_buses(net, buses, 20)
    pandapower.create_ext_grid(net, 0)
    return net


def line(net, start, end, **more):
    return pandapower.create_line_from_parameters(net, start, end, 2, 0.1, 0.1, 0, 0.1, **more)


def kilowatts(text):
    return float(text.removesuffix(" kW"))


def test_cigre_keeps_its_switches_loads_and_places(imported, cigre):
    _, grid, notes = imported(cigre)
    kinds = {switch["label"]: switch["kind"] for switch in grid["switches"].values() if switch.get("open")}
    assert kinds == dict.fromkeys(("S1", "S2", "S3"), "disconnector")
    assert [switch["section"] for switch in grid["switches"].values() if switch["kind"] == "breaker"] == [
        "trafo_0",
        "trafo_1",
    ]
    assert sum(kilowatts(load["power"]) for load in grid["loads"].values()) == pytest.approx(
        1000 * cigre.load.p_mw.sum()
    )
    assert (grid["nodes"]["bus_0"]["x"], grid["nodes"]["bus_0"]["y"]) == (7, 16)
    factor = cigre.load.p_mw.sum() / cigre.load.sn_mva.sum()
    assert kilowatts(grid["sections"]["line_0"]["capacity"]) == pytest.approx(math.sqrt(3) * 20 * 145 * factor)
    assert all(word in notes for word in ("--feeder-breakers", "--line-switches", "sgen", "line_0 and line_10"))


def test_a_plan_on_cigre_supplies_the_same_loads_in_pandapower(imported, cigre):
    model, _, notes = imported(cigre, **ALL)
    assert "line_0_at_bus_1 and line_10_at_bus_12" in notes
    plan = faultwise.restore(model, faultwise.Situation(failed=["line_1"]))
    assert plan.tripped == ("line_0_at_bus_1",)
    assert plan.restored_kw > 3000
    net, elements = copy.deepcopy(cigre), net_rows(cigre)
    positions = dict.fromkeys(plan.tripped, False) | {step.switch: step.action == "close" for step in plan.steps}
    for switch, closed in positions.items():
        if switch in elements.switches:
            net.switch.loc[elements.switches[switch].row, "closed"] = closed
        else:
            branch, bus = elements.added[switch]
            pandapower.create_switch(net, bus.row, branch.row, branch.table[0], closed=closed)
    dead = topology.unsupplied_buses(net)
    assert {name for name, load in elements.loads.items() if net.load.bus[load.row] in dead} == {
        name for name, state in plan.loads.items() if state == "waiting"
    }


def test_idle_lines_are_ties_on_request(imported):
    net = networks.case33bw()
    _, grid, notes = imported(net)
    assert (len(grid["sections"]), "--ties" in notes) == (32, True)
    model, grid, _ = imported(net, **ALL)
    assert [switch["section"] for switch in grid["switches"].values() if switch.get("open")] == [
        f"line_{n}" for n in range(32, 37)
    ]
    assert not model.warnings
    assert not any("capacity" in section for section in grid["sections"].values())
    assert grid["sources"] == {"bus_0": {"capacity": "10000 kW"}}
    elements = net_rows(net)
    assert grid["switches"].keys() <= elements.added.keys()
    assert grid["sections"].keys() == elements.sections.keys()


def test_parallel_circuits_add_their_rates_and_capacities(imported, write):
    net = small(2)
    line(net, 0, 1, parallel=3, df=0.5)
    pandapower.create_load(net, 1, 2, scaling=0.25, customers=40)
    rates = write("name,failure_rate (per year),mttr (h)\nline,0.1,4\n", "rates.csv")
    model, grid, notes = imported(net, rates=rates, feeder_breakers=True)
    indices = faultwise.indices(model)
    assert (indices.customers, indices.saifi, indices.energy_not_supplied_kwh) == pytest.approx(
        (40, 0.6, 0.6 * 4 * 500)
    )
    assert kilowatts(grid["sections"]["line_0"]["capacity"]) == pytest.approx(math.sqrt(3) * 20 * 100 * 1.5)
    assert "Parallel" in notes


def test_a_breaker_between_buses_counts_only_for_a_single_feeder(imported):
    net = small(6)
    pandapower.create_switch(net, 0, 1, "b", type="CB")
    pandapower.create_switch(net, 0, 2, "b", type="CB")
    for start, end in ((1, 3), (2, 4), (2, 5)):
        line(net, start, end)
        pandapower.create_load(net, end, 0.1)
    pandapower.create_switch(net, 2, 2, "l", type="fuse")
    pandapower.create_switch(net, 2, 1, "l", type="odd")
    _, grid, notes = imported(net, feeder_breakers=True)
    assert {name: switch["kind"] for name, switch in grid["switches"].items()} == {
        **dict.fromkeys(("switch_0", "switch_1", "line_1_at_bus_2"), "breaker"),
        "switch_2": "fuse",
        "switch_3": "disconnector",
    }
    assert "fuse: switch_3." in notes


def test_three_windings_and_every_kind_of_load(imported):
    net = small(4)
    pandapower.create_transformer3w(net, 0, 1, 2, "63/25/38 MVA 110/20/10 kV")
    pandapower.create_motor(net, 1, 0.9, 1, efficiency_percent=90, loading_percent=50)
    pandapower.create_asymmetric_load(net, 2, 0.1, 0.2, 0.3)
    pandapower.create_load(net, 2, -1)
    pandapower.create_load(net, 3, 1)
    _, grid, notes = imported(net, **ALL)
    assert [kilowatts(section["capacity"]) for section in grid["sections"].values()] == [63000, 25000, 38000]
    assert {name: load["power"] for name, load in grid["loads"].items()} == {
        "motor_0": "500 kW",
        "asymmetric_load_0": "600 kW",
    }
    assert "negative: load_0." in notes
    assert "their bus: load_1." in notes


def test_with_one_winding_out_the_weaker_of_the_others_is_the_limit(imported):
    net = small(3)
    pandapower.create_transformer3w(net, 0, 1, 2, "63/25/38 MVA 110/20/10 kV")
    pandapower.create_load(net, 1, 1)
    net.bus.loc[2, "in_service"] = False
    assert [kilowatts(section["capacity"]) for section in imported(net, **ALL)[1]["sections"].values()] == [25000]


@pytest.mark.parametrize("options", [{"ties": True}, {"line_switches": True}, {"grid": True, "reserves": True}])
def test_options_of_the_other_import_are_refused(cigre, tmp_path, options):
    with pytest.raises(faultwise.InputError, match="--grid"):
        faultwise.import_pandapower(cigre, tmp_path / "net.yaml", **options)


def test_the_plain_import_points_to_the_grid(cigre, tmp_path):
    assert any("--grid" in note for note in faultwise.import_pandapower(cigre, tmp_path / "net.yaml").notes)

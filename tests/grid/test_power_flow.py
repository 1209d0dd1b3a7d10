"""`restore --power-flow`, on Baran and Wu's feeder, against a backward and forward sweep."""

import copy

import pytest

import faultwise
from faultwise import Situation

pandapower = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def imported(net, folder):
    faultwise.import_pandapower(
        net, folder / "net.yaml", grid=True, ties=True, feeder_breakers=True, line_switches=True
    )
    return faultwise.load(folder / "net.yaml")


@pytest.fixture(scope="module")
def net():
    return networks.case33bw()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("case33bw")


@pytest.fixture(scope="module")
def model(net, folder):
    return imported(net, folder)


def swept(net, fault, steps):
    """The lowest voltage after these steps, by a backward and forward sweep that shares nothing with pandapower."""
    parted = {f"line_{fault}", *(step.switch.partition("_at_")[0] for step in steps if step.action == "open")}
    tied = {step.switch.partition("_at_")[0] for step in steps if step.action == "close"}
    lines = [
        line
        for line in net.line.itertuples()
        if (line.in_service or f"line_{line.Index}" in tied) and f"line_{line.Index}" not in parted
    ]
    order, above = [0], {}
    for bus in order:
        for line in lines:
            if bus in (line.from_bus, line.to_bus) and (far := line.from_bus + line.to_bus - bus) not in order:
                above[far] = bus, complex(line.r_ohm_per_km, line.x_ohm_per_km) / 12.66**2
                order.append(far)
    powers = {load.bus: complex(load.p_mw, load.q_mvar) for load in net.load.itertuples()}
    voltages = dict.fromkeys(order, 1.0)
    for _ in range(30):
        currents = {bus: (powers.get(bus, 0j) / voltages[bus]).conjugate() for bus in order}
        for bus in order[:0:-1]:
            currents[above[bus][0]] += currents[bus]
        for bus in order[1:]:
            voltages[bus] = voltages[above[bus][0]] - above[bus][1] * currents[bus]
    return min(map(abs, voltages.values()))


def test_the_normal_state_has_the_published_voltage(net, model):
    flow = faultwise.restore(model, power_flow=net).power_flow
    assert (flow.lowest_voltage_pu, flow.lowest_voltage_at) == (pytest.approx(0.9131, abs=1e-4), "bus_17")


# Sweeping every radial state shows that restoring all above 0.9 takes these operations, and cannot be done for line 28.
@pytest.mark.parametrize(
    ("fault", "operations"),
    [(3, 6), pytest.param(21, 8, marks=pytest.mark.sweep), pytest.param(28, None, marks=pytest.mark.sweep)],
)
def test_a_plan_that_fails_makes_way_for_the_next(net, model, fault, operations):
    situation, before = Situation(failed=[f"line_{fault}"]), copy.deepcopy(net)
    unchecked, plan = faultwise.restore(model, situation), faultwise.restore(model, situation, power_flow=net)
    assert swept(net, fault, unchecked.steps) < 0.9 <= swept(net, fault, plan.steps)
    assert plan.power_flow.lowest_voltage_pu == pytest.approx(swept(net, fault, plan.steps))
    assert any("Voltage was not checked" in note for note in unchecked.notes)
    assert not any("Voltage was not checked" in note for note in plan.notes)
    assert any("ruled out plans" in note for note in plan.notes)
    assert plan.power_flow.highest_loading_at is None  # Its lines have no ratings.
    if operations:
        assert (plan.operations, plan.unserved_kw) == (operations, 0)
    else:
        assert [group.cause for group in plan.waiting] == ["power_flow"]
        assert 0 < plan.unserved_kw <= 200
    assert net.line.equals(before.line)
    assert net.switch.empty


def test_a_given_limit_replaces_the_networks(net, model, folder, cli):
    pandapower.to_json(net, str(folder / "net.json"))
    flags = ["restore", folder / "net.yaml", "--failed", "line_3", "--power-flow", folder / "net.json"]
    plan = cli(*flags, "--min-voltage", "0.7", "--json").json
    assert (plan["operations"], plan["optimal"]) == (4, True)
    assert 0.7 < plan["power_flow"]["lowest_voltage_pu"] < 0.9
    assert "By AC power flow, the lowest voltage is 0.8" in cli(*flags, "--min-voltage", "0.7").out


def test_what_is_out_of_bounds_already_is_named(net, model):
    plan = faultwise.restore(model, power_flow=net, min_voltage_pu=0.914)
    assert plan.notes[-1].startswith("Out of bounds before any switching: bus_16 and bus_17.")


def test_reactive_power_can_overload_a_line(tmp_path):
    """The line takes 3.46 MVA. The two loads draw 2 MW, and 3.6 MVA."""
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 3, 20)
    pandapower.create_ext_grid(net, 0)
    for start, end in ((0, 1), (0, 2), (1, 2)):
        pandapower.create_line_from_parameters(net, start, end, 1, 0.1, 0.1, 0, 0.1, in_service=not start)
    pandapower.create_loads(net, [1, 2], 1, q_mvar=1.5)
    imported(net, tmp_path)
    (path := tmp_path / "net.yaml").write_text(path.read_text().replace("capacity: 19", "capacity: 39"))
    model, situation = faultwise.load(path), Situation(failed=["line_0"])
    assert faultwise.restore(model, situation).unserved_kw == 0
    assert faultwise.restore(model, situation, power_flow=net).unserved_kw == 1000
    flow = faultwise.restore(model, situation, power_flow=net, max_loading_percent=110).power_flow
    assert (flow.highest_loading_percent, flow.highest_loading_at) == (pytest.approx(104.2, abs=0.3), "line_1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda net: net.line.drop(5, inplace=True), "it has no section line_5"),
        (lambda net: net.line.replace({"to_bus": {17: 3}}, inplace=True), "its line_16 runs from bus_16 to bus_3"),
        (lambda net: pandapower.create_line(net, 1, 9, 1, "NAYY 4x50 SE"), "the model lacks its line_37"),
        (lambda net: net.load.drop(0, inplace=True), "it has no load_0 at bus_1"),
        (lambda net: pandapower.create_ext_grid(net, 9), "only one of them has a source at bus_9"),
    ],
)
def test_another_network_is_refused(net, model, change, message):
    change(other := copy.deepcopy(net))
    with pytest.raises(faultwise.InputError, match=f"does not match the model: {message}"):
        faultwise.restore(model, power_flow=other)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"min_voltage_pu": 95}, "per unit"), ({"max_loading_percent": 0}, "above 0"), ({"power_flow": 3}, "needs a")],
)
def test_bad_options_are_refused(net, model, options, message):
    with pytest.raises(faultwise.InputError, match=message):
        faultwise.restore(model, **{"power_flow": net} | options)


def test_limits_need_a_network(model):
    with pytest.raises(faultwise.InputError, match="need --power-flow"):
        faultwise.restore(model, min_voltage_pu=0.95)

"""The import against pandapower's own topology functions."""

import copy
import random

import pytest

import faultwise
from oracle import approx

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture
def pandapower():
    pytest.importorskip("pandapower.networks")
    pytest.importorskip("pandapower.topology")
    return pytest.importorskip("pandapower")


@pytest.mark.parametrize("reserves", [False, True])
@pytest.mark.parametrize("network", ["create_cigre_network_mv", "example_multivoltage"])
def test_outages_cut_off_the_same_loads(pandapower, tmp_path, network, reserves):
    net = getattr(pandapower.networks, network)()
    faultwise.import_pandapower(net, tmp_path / "net.yaml", reserves=reserves)
    model, draw = faultwise.load(tmp_path / "net.yaml"), random.Random(1)
    assert len(model.goals) == len(net.load)
    if reserves:
        net.switch["closed"] = True
    parts = [name for name, event in model.events.items() if event.kind == "equipment"]
    for failed in [[], *([name] for name in parts[:60]), *(draw.sample(parts, 3) for _ in range(30))]:
        broken = copy.deepcopy(net)
        for table, _, index in (name.rpartition("_") for name in failed):
            broken[table].loc[int(index), "closed" if table == "switch" else "in_service"] = False
        dead = pandapower.topology.unsupplied_buses(broken) | set(broken.bus.index[~broken.bus.in_service])
        situation = faultwise.Situation(failed=failed, working=set(parts) - set(failed))
        found = {name: goal.probability for name, goal in faultwise.analyze(model, situation).goals.items()}
        assert found == {f"load_{index}_lost": float(bus in dead) for index, bus in net.load.bus.items()}, failed


def test_the_command_takes_figures_by_kind_and_length(pandapower, cli, write, tmp_path):
    net = pandapower.networks.create_cigre_network_mv()
    pandapower.to_json(net, str(tmp_path / "net.json"))
    rates = write("kind;failure rate (per year);mttr\nline;0,1;10", "rates.csv")
    run = cli("import-pandapower", tmp_path / "net.json", "--rates", rates, "--output", tmp_path / "net.yaml")
    assert (run.status, "not power flow" in run.err, "Open switches stay open" in run.err) == (0, True, True)
    load = net.load.index[net.load.bus == 13][0]
    goal = faultwise.analyze(faultwise.load(tmp_path / "net.yaml")).goals[f"load_{load}_lost"]
    assert goal.probability == approx(4.89 / (8760 + 4.89))  # Only the 4.89 km from bus 12 can fail.
    assert "not a network" in cli("import-pandapower", write("[1]", "x.json"), "--output", tmp_path / "x.yaml").err

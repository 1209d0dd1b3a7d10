"""`import-pandapower` without `--grid`: connectivity, against pandapower's own topology functions, and the rates."""

import copy
import math
import random
import re

import pytest

import faultwise
from faultwise._model.chance import Clock
from faultwise._model.laws.rates import Weibull
from mef import probabilities
from oracle import approx

CABLE = "NAYY 4x50 SE"

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture(scope="module")
def pandapower():
    pytest.importorskip("pandapower.networks")
    pytest.importorskip("pandapower.topology")
    return pytest.importorskip("pandapower")


@pytest.mark.parametrize(
    ("network", "reserves"),
    [
        ("create_cigre_network_mv", False),
        pytest.param("create_cigre_network_mv", True, marks=pytest.mark.sweep),
        pytest.param("example_multivoltage", False, marks=pytest.mark.sweep),
        pytest.param("example_multivoltage", True, marks=pytest.mark.sweep),
    ],
)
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
        risks = {name: goal.probability for name, goal in faultwise.analyze(model, situation).goals.items()}
        assert risks == {f"load_{index}_lost": float(bus in dead) for index, bus in net.load.bus.items()}, failed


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


@pytest.fixture(scope="module")
def original_feeder(pandapower):
    """A source at bus 0, a line of 2.5 km to a load at bus 1, and bus 2 with nothing yet."""
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 3, 20)
    pandapower.create_ext_grid(net, 0)
    pandapower.create_line(net, 0, 1, 2.5, CABLE)
    pandapower.create_load(net, 1, 1)
    return net


@pytest.fixture
def feeder(original_feeder):
    """A copy for the test to change. Making a network anew takes much longer."""
    return copy.deepcopy(original_feeder)


@pytest.fixture
def imported(write, tmp_path):
    """The notes as one text, and each goal's probability."""

    def imported(net, rates="name,probability\nline,0.1", **options):
        result = faultwise.import_pandapower(net, tmp_path / "net.yaml", rates=write(rates, "rates.csv"), **options)
        return "\n".join(result.notes), probabilities(tmp_path / "net.yaml")

    return imported


def test_the_layout_of_the_rates_can_be_stated(feeder, write, tmp_path):
    table, output = write("name,probability,count\nline,0.1,3", "rates.csv"), tmp_path / "net.yaml"
    (warning,) = faultwise.import_pandapower(feeder, output, rates=table).warnings
    assert "give that as --rates" in warning.message
    rates = write("equipment: {file: rates.csv, ignore: [count]}", "rates.yaml")
    assert not faultwise.import_pandapower(feeder, output, rates=rates).warnings
    assert probabilities(output) == approx({"load_0_lost": 1 - 0.9**2.5})
    with pytest.raises(faultwise.InputError, match="not replaced"):
        faultwise.import_pandapower(feeder, rates, rates=write("include: [rates.yaml]", "outer.yaml"))


@pytest.mark.parametrize("parallel", [1, 2])
@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ("name,probability\nline,0.1", 1 - 0.9**2.5),
        ("name,failure_rate,mttr\nline,1e-5,-", 1 - math.exp(-0.219)),
        ("name,mtbf,mttr\nline,10000,8", 20 / 10020),
        ("name,failure_rate,test_interval\nline,1e-4,1000", 1 - (1 - math.exp(-0.25)) / 0.25),
        ("name,probability,units\nline,0.1,2", (1 - 0.9**2.5) ** 2),
        ("name,failure_rate,mttr,units,need,voter\nline,1e-3,8,2,2,0.01", 1 - 0.99 / 1.02**2),
    ],
)
def test_every_kind_of_figure_is_per_km(feeder, imported, rates, expected, parallel):
    feeder.line["parallel"] = parallel
    assert imported(feeder, rates)[1] == approx({"load_0_lost": expected**parallel})


def test_a_weibull_law_is_per_km_too():
    clock, law = Clock(5000, False), Weibull(9000, 1.7, 100)
    assert law.over_length(2.5).chance(clock).complement == approx(math.exp(-2.5 * (4900 / 9000) ** 1.7))
    assert law.over_length(0).chance(clock).probability == 0


def test_uncertainty_and_warnings_of_the_rates_are_passed_on(pandapower, feeder, cli, write, tmp_path):
    pandapower.to_json(feeder, str(tmp_path / "net.json"))
    rates = write("name,failure_rate,mttr,error_factor\nline,1e-5,,3", "rates.csv")
    run = cli("import-pandapower", tmp_path / "net.json", "--rates", rates, "--output", tmp_path / "n.yaml", "--json")
    assert f"{rates}:2: warning: line has no mttr" in run.err
    assert [warning["line"] for warning in run.json["warnings"] if "mttr" in warning["message"]] == [2]
    assert "error_factor: 3" in (tmp_path / "n.yaml").read_text()


def test_every_kind_of_load_is_a_goal(pandapower, feeder, imported):
    pandapower.create_asymmetric_load(feeder, 1, p_a_mw=0.1)
    pandapower.create_motor(feeder, 0, 0.1, 0.9)
    line = 1 - 0.9**2.5
    assert imported(feeder)[1] == approx({"load_0_lost": line, "asymmetric_load_0_lost": line, "motor_0_lost": 0})


DC_RATES = "name,probability\nline,0.1\nconverter,0.02\nDC link,0.3"


def dc_line(pandapower, net, start, end):
    pandapower.create_line_dc_from_parameters(net, start, end, length_km=3, r_ohm_per_km=0.1, max_i_ka=1)


def test_dc_links_and_converters_carry_supply(pandapower, feeder, imported):
    near, far, apart = (pandapower.create_bus_dc(feeder, 30) for _ in range(3))
    pandapower.create_vsc(feeder, 0, near, 0.1, 5, 0.1)
    dc_line(pandapower, feeder, near, far)
    pandapower.create_vsc(feeder, 2, far, 0.1, 5, 0.1, control_mode_ac="slack")
    pandapower.create_load(feeder, 2, 1)
    pandapower.create_source_dc(feeder, apart)
    for index, bus in enumerate((far, apart)):
        pandapower.create_load_dc(feeder, bus, 1, index=index)
    notes, risks = imported(feeder, DC_RATES)
    link = 1 - 0.98**2 * 0.9**3
    assert risks == approx(
        {"load_0_lost": 1 - 0.9**2.5, "load_1_lost": link, "load_dc_0_lost": 1 - 0.98 * 0.9**3, "load_dc_1_lost": 0}
    )
    assert "both ways" in notes
    pandapower.create_dcline(feeder, 0, 2, 1, 0, 0, 1, 1)
    assert imported(feeder, DC_RATES)[1]["load_1_lost"] == approx(0.3 * link)
    assert "no row for them: source, bus, dc_link and converter." in imported(feeder)[0]


@pytest.mark.parametrize("table", ["vsc_stacked", "vsc_bipolar"])
def test_a_converter_with_two_terminals_needs_both_conductors(pandapower, feeder, imported, table):
    poles = [pandapower.create_bus_dc(feeder, 30) for _ in range(4)]
    for bus, (plus, minus) in ((0, poles[:2]), (2, poles[2:])):
        getattr(pandapower, f"create_{table}")(feeder, bus, plus, minus, 0.1, 5, 0.1)
    dc_line(pandapower, feeder, poles[0], poles[2])
    dc_line(pandapower, feeder, poles[1], poles[3])
    pandapower.create_load(feeder, 2, 1)
    assert imported(feeder, DC_RATES)[1]["load_1_lost"] == approx(1 - 0.98**2 * 0.9**6)


def test_all_that_is_left_out_is_named(pandapower, feeder, imported, tmp_path):
    for _ in range(20):
        pandapower.create_line(feeder, 1, 2, 1, CABLE, in_service=False)
    dead = pandapower.create_bus(feeder, 20, in_service=False)
    pandapower.create_line(feeder, 0, dead, 1, CABLE)
    pandapower.create_switch(feeder, 0, dead, "b")
    pandapower.create_load(feeder, 2, 1)
    pandapower.create_load(feeder, 1, 1, in_service=False)
    pandapower.create_ext_grid(feeder, 2, in_service=False)
    pandapower.create_gen(feeder, 2, 1)
    pandapower.create_asymmetric_sgen(feeder, 2)
    pandapower.create_shunt(feeder, 2, 1)
    pandapower.create_poly_cost(feeder, 0, "gen", 1)
    feeder["fuel_cell"] = feeder.gen.copy()
    notes, risks = imported(feeder, reserves=True)
    assert (risks["load_1_lost"], "for want of a path: load_1_lost." in notes) == (1, True)
    names = {f"line_{index}" for index in range(1, 22)} | {"bus_3", "switch_0", "load_2", "ext_grid_1", "gen_0"}
    names |= {"asymmetric_sgen", "shunt", "poly_cost", "fuel_cell"}
    for text in (notes, (tmp_path / "net.yaml").read_text()):
        assert names <= set(re.findall(r"\w+", text))
    assert "line_0" not in notes


def test_a_switch_opens_its_line_whichever_bus_it_names(pandapower, feeder, imported):
    pandapower.create_switch(feeder, 1, 0, "l", closed=False)
    feeder.switch["bus"] = 2
    assert 1 in pandapower.topology.unsupplied_buses(feeder)
    assert imported(feeder)[1] == {"load_0_lost": 1}


def test_lengths_that_are_placeholders_are_noted(pandapower, feeder, imported):
    pandapower.create_line(feeder, 1, 2, 1, CABLE)
    assert "exactly 1 km" not in imported(feeder)[0]
    feeder.line["length_km"] = 1.0
    assert "exactly 1 km" in imported(feeder)[0]


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("length_km", math.nan, "line_0: length_km cannot be nan"),
        ("length_km", -1, "line_0: length_km cannot be -1"),
        ("in_service", None, "line_0: in_service cannot be None"),
        ("parallel", 0, "line_0: parallel is 0"),
        ("to_bus", 9, "line_0 is connected to bus_9"),
    ],
)
def test_a_faulty_row_is_named(feeder, imported, column, value, words):
    feeder.line[column] = value
    with pytest.raises(faultwise.InputError, match=words):
        imported(feeder)


def test_a_kind_has_one_row(feeder, imported):
    with pytest.raises(faultwise.ModelError, match=r"rates\.csv:3: .*repeated"):
        imported(feeder, "name,probability\nline,0.1\nLine,0.2")


@pytest.mark.parametrize("name", ["net.yaml", "gone/../net.yaml", "soft.yaml", "hard.yaml"])
def test_the_import_replaces_no_file_that_it_reads(name, cli, write, tmp_path):
    net, rates = write(b"{}", "net.yaml"), write("name,probability\nline,0.1", "rates.csv")
    (tmp_path / "soft.yaml").symlink_to(rates)
    (tmp_path / "hard.yaml").hardlink_to(net)
    run = cli("import-pandapower", net, "--rates", rates, "--output", tmp_path / name)
    assert (run.status, "not replaced" in run.err) == (2, True)
    assert (net.read_text(), rates.read_text()) == ("{}", "name,probability\nline,0.1")

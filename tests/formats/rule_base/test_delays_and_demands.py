"""Delays, demands, cold spares and crews in the rule base, and times in the situation."""

import pickle

import pytest

import faultwise
from faultwise import Situation
from faultwise._formats.conversion_losses import Losses
from faultwise._formats.rule_base.writer import write_rule_base
from faultwise._loaded_model.model import core_of
from faultwise._model.checks.situation_names import checked_situation

PLANT = """faultwise: 1
crews: 2
events:
  grid: {failure_rate: 2 /year, mttr: 4 h}
  starter: {probability: 0.01, on_demand: called}
  pumps: {failure_rate: 1e-3, units: 2, standby: cold}
rules:
  - {if: grid, then: called}
  - {if: grid and starter or pumps, after: 30 min, then: dark}
scenarios:
  blackout: {failed: grid, since: {grid: 20 min}, back: {grid: 2 h}}
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **others):
        for name, content in others.items():
            (tmp_path / name.replace("_", ".")).write_text(content)
        (tmp_path / "plant.yaml").write_text(text)
        return faultwise.load(tmp_path / "plant.yaml")

    return read


def test_the_keys_are_read_and_written_back(read):
    first = core_of(read(PLANT)).plant
    for plant in (first, core_of(read(write_rule_base(first, Losses(), {}))).plant):
        assert (plant.crews, plant.events["starter"].on_demand, plant.events["pumps"].law.cold) == (2, "called", True)
        assert [rule.after_hours for rule in plant.rules] == [0, 0.5]
        assert list(plant.goals) == ["dark"]


def test_open_psa_reports_what_it_cannot_carry(read, tmp_path):
    losses = " ".join(faultwise.convert(read(PLANT), tmp_path / "tree.xml").losses)
    assert all(word in losses for word in ("without their delay", "each demand: starter", "crews", "pumps"))


def test_an_instance_keeps_its_demand_under_other_figures(read):
    block = "events: {mains: {state: false}, start: {probability: 0.1, on_demand: mains}}"
    plant = core_of(
        read(
            """faultwise: 1
events: {grid: {probability: 0.1}, storm: {probability: 0.1}}
include:
  - {file: set.yaml, as: a, with: {mains: grid}, events: {start: {probability: 0.2}}}
  - {file: set.yaml, as: b, events: {start: {probability: 0.2, on_demand: storm}}}
  - {file: set.yaml, as: c, events: {start: {mtbf: 1 year}}}
""",
            set_yaml=block,
        )
    ).plant
    assert [plant.events[f"{name}.start"].on_demand for name in "abc"] == ["grid", "storm", None]


def test_an_instance_can_have_another_delay(read):
    text = "faultwise: 1\ninclude: [{block: day-tank, as: a}, {block: day-tank, as: b, after: {empty: 90 min}}]"
    assert [rule.after_hours for rule in core_of(read(text)).plant.rules] == [0, 4, 0, 1.5]
    with pytest.raises(faultwise.ModelError, match="no delayed conclusion draining"):
        read(text.replace("empty", "draining"))


def test_a_table_has_the_keys(read):
    table = "name,probability,mtbf (h),units,standby,on demand\ng,,900,,yes,\ns,0.1,,,,g\np,,900,2,Cold,\n"
    model = read("faultwise: 1\nequipment: t.csv\n", t_csv=table)
    events = core_of(model).plant.events
    assert (events["s"].on_demand, events["p"].law.cold) == ("g", True)
    assert any("neither hot nor cold" in warning.message for warning in model.warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30 min", "-30 min", "negative"),
        ("crews: 2", "crews: 0", "whole number"),
        ("on_demand: called", "on_demand: caled", "unknown name caled"),
        ("on_demand: called", "on_demand: true", "give the condition"),
        ("on_demand: called", "on_demand: dark", "depends on its own outcome: starter -> dark -> starter"),
        ("{probability: 0.01,", "{mtbf: 1 year,", "goes with `probability`"),
        ("failure_rate: 1e-3,", "probability: 0.1,", "cold spares need"),
        ("units: 2, ", "", "`standby` needs `units`"),
        ("or pumps", "or dark", "a delay lies inside a loop: dark -> dark"),
        ("failed: grid, ", "", "not given as failed"),
    ],
)
def test_bad_input_is_named(read, old, new, message):
    with pytest.raises(faultwise.ModelError, match=message):
        read(PLANT.replace(old, new))


def test_a_delay_may_lead_into_a_loop(read):
    text = PLANT.replace("scenarios:", "  - {if: dark, then: cold}\n  - {if: cold, then: dark}\nscenarios:")
    assert not read(text).warnings


def test_times_in_a_situation(read):
    plant = core_of(read(PLANT)).plant
    whole = checked_situation(plant, Situation(scenarios="blackout", back={"grid": 1}))
    assert (whole.since, whole.back) == ({"grid": 1 / 3}, {"grid": 1})
    assert len({whole, pickle.loads(pickle.dumps(whole)), Situation(failed="grid")}) == 2
    with pytest.raises(faultwise.InputError, match="0 or more"):
        Situation(since={"grid": -1})
    assert checked_situation(plant, Situation(observed="dark", since={"dark": 1})).since == {"dark": 1}
    for wrong in Situation(since={"dark": 1}), Situation(observed="dark", back={"dark": 1}):
        with pytest.raises(faultwise.InputError, match="is a conclusion"):
            checked_situation(plant, wrong)

"""The starter, the schema, the blocks, reports and permits."""

import json
import math

import jsonschema
import openpyxl
import pytest
import yaml

import faultwise
from faultwise import Situation
from faultwise._files import bundled
from faultwise._formats.rule_base import grid_section
from faultwise._formats.rule_base.event_keys import EVENT_KEYS
from faultwise._formats.rule_base.reader import SECTIONS
from faultwise._model.advice_rules import FACTS_OF
from oracle import approx


def test_init_writes_a_clean_rule_base_and_overwrites_nothing(cli, tmp_path):
    assert cli("init", tmp_path / "site").status == 0
    path = tmp_path / "site" / "plant.yaml"
    assert faultwise.check(path).problems == ()
    assert (tmp_path / "site" / "faultwise.schema.json").is_file()
    path.write_text("mine")
    assert (cli("init", path).status, path.read_text()) == (2, "mine")


def test_the_schema_knows_what_the_reader_knows(cli):
    schema = json.loads(cli("schema").out)
    assert set(schema["properties"]) == set(SECTIONS)
    assert set(schema["definitions"]["event"]["properties"]) == set(EVENT_KEYS)
    assert set(schema["properties"]["grid"]["properties"]) == set(grid_section.GRID_KEYS)
    for part in ("node", "kind", "section", "switch", "load"):
        keys = getattr(grid_section, f"{part.upper()}_KEYS")
        assert set(schema["definitions"][f"grid_{part}"]["properties"]) == set(keys)
    assert schema["properties"]["advice"]["anyOf"][1]["properties"]["for"]["enum"] == list(FACTS_OF)
    assert schema["properties"]["include"]["anyOf"][1]["anyOf"][1]["properties"]["block"]["enum"] == list(
        bundled("blocks")
    )
    for folder in (".", "examples", "blocks", "advice"):
        for path in bundled(folder).values():
            jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"faultwise": 1, "events": {"a": {"mtrr": 5}}}, schema)


def out(per_year, hours):
    return per_year * hours / (8760 + per_year * hours)


def any_fails(*chances):
    return 1 - math.prod(1 - chance for chance in chances)


BUS, INVERTER, CHANNEL = out(0.00949, 7.29), 8 / 100_008, 24 / 20_024
FEED = (out(1.956, 1.32), out(0.04717, 1.82), out(0.10154, 4), out(0.00111, 5), out(0.00185, 0.5))
BLOCKS = {
    "utility-feed": (
        "upstream_lost: p",
        "lost",
        any_fails(0.1, *FEED),
    ),
    "standby-generator": (
        "support_lost: p",
        "lost",
        any_fails(0.1, out(0.1235, 18.28), 0.01, out(0.000603, 11.22), out(0.00553, 2)),
    ),
    "dual-feed": ("normal_lost: p, reserve_lost: q", "lost", any_fails(out(0.005, 4), 0.1 * any_fails(0.2, 0.002))),
    "ups": ("mains: p", "lost", INVERTER * any_fails(0.1, 0.005) + (1 - INVERTER) * 0.1 * 0.05),
    "battery-ups": ("mains: p", "lost", any_fails(0.1, INVERTER * 0.005)),  # A loss for good outlasts the battery.
    "day-tank": ("running: p, store_lost: q", "draining", 0.1 * any_fails(0.2, out(0.2, 12))),
    "on-demand-generator": (
        "called: p, support_lost: q",
        "lost",
        any_fails(0.2, out(0.1235, 18.28), 0.01, out(0.00553, 2)),
    ),
    "bus-tie": ("feed_a_lost: p, feed_b_lost: q", "a_lost", any_fails(BUS, 0.1 * any_fails(out(0.00553, 2), BUS, 0.2))),
    "voted-controller": ("power_lost: p", "lost", any_fails(0.1, 3 * CHANNEL**2 - 2 * CHANNEL**3, 8 / 2_000_008)),
}


@pytest.mark.parametrize("block", bundled("blocks"))
def test_blocks_against_closed_forms(load, block):
    inputs, output, expected = BLOCKS[block]
    model = load(
        f"events: {{p: {{probability: 0.1}}, q: {{probability: 0.2}}}}\n"
        f"include: [{{block: {block}, as: x, with: {{{inputs}}}}}]"
    )
    assert faultwise.analyze(model, goals=[f"x.{output}"]).goals[f"x.{output}"].probability == approx(expected)


@pytest.mark.parametrize("name", [name for name in faultwise.examples() if name != "rbts-bus2"])  # It has no goals.
def test_every_example_reports_in_both_formats(cli, tmp_path, name):
    for suffix in ("html", "xlsx"):
        assert cli("report", name, "--output", tmp_path / f"report.{suffix}").status == 0
    goal = next(iter(faultwise.analyze(faultwise.load(name)).goals.values()))
    assert faultwise.figure(goal.probability) in (tmp_path / "report.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert (book.worksheets[0]["A4"].value, book.worksheets[0]["B4"].value) == (goal.label, approx(goal.probability))


def test_the_workbook_keeps_text_as_text_and_has_the_curves(load, tmp_path):
    model = load('title: "=1+1"\nevents: {a: {label: "=2*3\\a", mtbf: 1000, mttr: 10}}\ngoals: {a: {}}')
    faultwise.report(model, tmp_path / "r.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row if str(cell.value).startswith("=")]
    assert {cell.data_type for cell in cells} == {"s"}
    curve = [row[:3] for row in sheets[2].iter_rows(values_only=True) if isinstance(row[0], int | float)]
    assert len(curve) == 25
    for hour, availability, first_failure in curve:
        assert (1 - availability, first_failure) == approx(
            (-math.expm1(-0.101 * hour) / 101, -math.expm1(-hour / 1000))
        )


PAIR = (
    "events: {a: {probability: 0.01}, b: {probability: 0.02}, c: {probability: 0.5}}\nrules: [{if: a and b, then: x}]\n"
)


def test_a_permit_follows_the_limit_and_the_budget(load, cli, write):
    model = load(PAIR + "goals: {x: {limit: 0.015, downtime_budget: 30 min}}")
    assert faultwise.permit(model, "b").hours == approx(0.5 / 0.0098)
    assert faultwise.permit(model, "b", budget_hours=2).hours == approx(2 / 0.0098)
    assert "up to 51 hours" in faultwise.permit(model, "b").summary
    assert "over its limit" in faultwise.permit(model, "a").summary
    assert "would follow at once" in faultwise.permit(model, "b", Situation(failed=["a"])).summary
    assert (faultwise.permit(model, "c").allowed, faultwise.permit(model, "c").hours) == (True, None)
    assert "already, over its limit" in faultwise.permit(model, "c", Situation(failed=["a"])).summary
    assert cli("permit", write(PAIR), "--out", "b", "--json").json["hours"] == approx(87.6 * 0.0002 / 0.0098)
    assert "Yes, for up to" in cli("permit", write(PAIR), "--out", "b").out


def test_a_negative_observation(load):
    goals = faultwise.analyze(load(PAIR), Situation(observed=["not x"]), goals=["a"]).goals
    assert goals["a"].probability == approx(0.01 * 0.98 / 0.9998)

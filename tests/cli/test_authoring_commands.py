"""`init`, `schema` and `report`."""

import json
import math

import jsonschema
import openpyxl
import pytest
import yaml

import faultwise
from faultwise._files import bundled
from faultwise._formats.rule_base import grid_section
from faultwise._formats.rule_base.event_keys import EVENT_KEYS, UNIT_KEYS
from faultwise._formats.rule_base.reader import SECTIONS
from faultwise._model.advice_rules import FACTS_OF
from oracle import approx

OTHER_EXAMPLES = [name for name in faultwise.examples() if name not in ("busbar", "rbts-bus2")]  # That has no goals.


def in_the_sweep(*cases):
    return [pytest.param(case, marks=pytest.mark.sweep) for case in cases]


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
    assert set(schema["definitions"]["unit"]["properties"]) == set(UNIT_KEYS)
    listed_unit = schema["definitions"]["event"]["properties"]["units"]["anyOf"][1]["items"]
    assert set(listed_unit["properties"]) == {*UNIT_KEYS, "count", "label"}
    assert set(schema["properties"]["grid"]["properties"]) == set(grid_section.GRID_KEYS)
    for part in ("node", "kind", "section", "switch", "load"):
        keys = getattr(grid_section, f"{part.upper()}_KEYS")
        assert set(schema["definitions"][f"grid_{part}"]["properties"]) == set(keys)
    assert schema["properties"]["advice"]["anyOf"][1]["properties"]["for"]["enum"] == list(FACTS_OF)
    assert schema["properties"]["include"]["anyOf"][1]["anyOf"][1]["properties"]["block"]["enum"] == list(
        bundled("blocks")
    )
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"faultwise": 1, "events": {"a": {"mtrr": 5}}}, schema)


@pytest.mark.parametrize("folder", [".", *in_the_sweep("examples", "blocks", "advice")])
def test_the_bundled_files_fit_the_schema(cli, folder):
    schema = json.loads(cli("schema").out)
    for path in bundled(folder).values():
        jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), schema)


@pytest.mark.parametrize("name", ["busbar", *in_the_sweep(*OTHER_EXAMPLES)])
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


def test_an_unknown_kind_of_report_is_refused():
    with pytest.raises(faultwise.InputError, match="unknown kind of report pdf"):
        faultwise.render_report(faultwise.load("busbar"), "pdf")

"""A layout that the user states, and a kind of table that is not built in."""

import jsonschema
import pytest
import yaml

import faultwise
from faultwise._errors import Problems
from faultwise._formats.tables.equipment.columns import FIGURES, LABEL, NAME
from faultwise._formats.tables.header.roles import Role, TableKind
from faultwise._formats.tables.records import read_records
from oracle import approx

GERMAN = (
    "Anlage Süd\nBetriebsmittel;Ausfallabstand (Jahre);Reparaturzeit (h);Stück\nTrafos\nT1;2.500;7,5;2\nSumme;1;1;2"
)
COLUMNS = "columns: {name: Betriebsmittel, mtbf: {title: Ausfallabstand, unit: days}, mttr: C}"


@pytest.fixture
def table(write):
    def table(text, layout, encoding="utf-8"):
        write(text.encode(encoding), "e.csv")
        return faultwise.load(write(f"equipment: {{file: e.csv, {layout}}}"))

    return table


@pytest.mark.parametrize(
    ("text", "layout", "encoding"),
    [
        (GERMAN, f"{COLUMNS}, ignore: Stück, skip: [Trafos, 5], encoding: cp850", "cp850"),
        (GERMAN, "columns: {name: A, mtbf: {title: B, unit: d}, mttr: C}, ignore: D, skip: [3, Summe]", "utf-8"),
        ("T1,60000,7.5", "columns: {name: A, mtbf: {title: B, unit: h}, mttr: {title: C, unit: h}}", "utf-8"),
        ("name;MTBF, год;MTTR, год\nT1;60000;7,5", "language: uk", "utf-8"),
        ("name;mtbf;mttr\nT1;60,000;450", "decimal: point, columns: {mttr: {unit: min}}", "utf-8"),
        ("name,mtbf,MTTF (h),mttr\nT1,5,60000,7.5", "columns: {mtbf: MTTF}, ignore: [mtbf]", "utf-8"),
        ("name,mtbf,mttr,mtrr\nT1,60000,7.5,1", "ignore: mtrr", "utf-8"),
    ],
)
def test_a_stated_layout_needs_no_editing_and_gives_no_warning(table, cli, text, layout, encoding):
    model = table(text, layout, encoding)
    assert (list(model.events), model.warnings) == (["T1"], ())
    assert faultwise.analyze(model, goals=["T1"]).goals["T1"].probability == approx(7.5 / 60007.5)
    jsonschema.validate(yaml.safe_load(f"{{faultwise: 1, equipment: {{file: e.csv, {layout}}}}}"), cli("schema").json)


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("columns: {name: Betriebsmittel, mtbf: Ausfallabstand}", r"Ausfallabstand \(Jahre\).*unit is not understood"),
        ("columns: {name: Betriebsmittel, mtbf: Abstand}", "no column for the title Abstand.*`Betriebsmittel`"),
        ("columns: {mtfb: B}", "can mean mtfb; did you mean mtbf"),
        ("columns: {name: A, mtbf: {title: B, unit: FIT}}", "FIT is not a unit that mtbf can have"),
        ("columns: {name: Betriebsmittel, mtbf: B, mttr: B}", "column B is named for both mtbf and mttr"),
        ("columns: {name: Betriebsmittel, mtbf: {title: B, unit: d}, mttr: X}", "column X is empty"),
        (f"{COLUMNS}, ignore: Stuck", "no column Stuck to ignore; did you mean Stück"),
        ("encoding: klingon", "plant.yaml:2.*unknown encoding klingon"),
        ("encoding: ascii", "not valid in the encoding ascii"),
        ("language: de", "unknown value de; use uk or ru"),
        ("colums: {}", "did you mean columns"),
    ],
)
def test_a_wrong_layout_is_named(table, layout, words):
    with pytest.raises(faultwise.ModelError, match=words):
        table(GERMAN, layout)


def test_another_kind_of_table():
    roles = (NAME, Role("from"), Role("to"), Role("capacity", "measure", titles="rating"), LABEL, *FIGURES)
    problems, text = Problems(), "ID;From bus;To bus;Rating, MW;λ, 1/yr\nN1;a;b;2,5;0,876"
    (record,) = read_records(text.encode(), "s.csv", TableKind(roles, needs=(["name"], ["from"], ["to"])), problems)
    fields = dict(record.as_entry("name").items())
    assert (fields["from"].text(), fields["to"].text(), fields["failure_rate"].rate()) == ("a", "b", approx(1e-4))
    assert (fields["capacity"].number(), fields["capacity"].notation.unit, len(problems)) == (2.5, "MW", 0)

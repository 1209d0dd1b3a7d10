"""An output never replaces a file that the model is read from."""

import os

import pytest

from faultwise import InputError
from faultwise._files import write_output


@pytest.mark.parametrize("name", ["kept.csv", "sub/../kept.csv", "gone/../kept.csv", "soft", "hard", "here/kept.csv"])
def test_a_kept_file_is_known_under_any_name(tmp_path, name):
    kept = tmp_path / "kept.csv"
    kept.write_text("old")
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft").symlink_to(kept)
    (tmp_path / "here").symlink_to(tmp_path)
    (tmp_path / "hard").hardlink_to(kept)
    with pytest.raises(InputError, match="the model is read from this file"):
        write_output(tmp_path / name, "new", keep=[kept])
    assert (tmp_path / name).resolve().read_text() == "old"
    write_output(tmp_path / "other.csv", "new", keep=[kept])
    assert (tmp_path / "other.csv").read_text() == "new"


@pytest.fixture
def site(write):
    write("name,probability\nb,0.2", "list.csv")
    write("events: {a: {probability: 0.1}}", "parts/more.yaml")
    write("events: {c: {probability: 0.1}}", "second.yaml")
    return write("# Mine\ninclude: parts/more.yaml\nequipment: list.csv\nrules: [{if: a or b, then: x}]")


@pytest.mark.parametrize(
    ("command", "name", "target"),
    [
        ("redundancy plan --budget cost=1 --output", "parts/more.yaml", None),
        ("redundancy plan --budget cost=1 --output", "link.yaml", "list.csv"),
        ("redundancy plan --budget cost=1 --plot", "link.svg", "plant.yaml"),
        ("report --output", "link.xlsx", "list.csv"),
    ],
)
def test_commands_refuse_before_they_work(cli, site, tmp_path, monkeypatch, command, name, target):
    monkeypatch.setattr("faultwise._diagrams.building.construction.build", lambda *_: pytest.fail("the work was begun"))
    if target:
        (tmp_path / name).hardlink_to(tmp_path / target)
    before = (tmp_path / name).read_bytes()
    run = cli(*command.split(), tmp_path / name, site)
    assert (run.status, "is read from this file" in run.err, (tmp_path / name).read_bytes()) == (2, True, before)


def test_only_a_model_named_as_one_rule_base_is_planned_in_place(cli, site):
    options = ("--budget", "cost=1", "--output", site)
    assert cli("redundancy", "plan", site, site.with_name("second.yaml"), *options).status == 2
    assert cli("redundancy", "plan", site, *options).status == 0
    assert "# Mine" in site.read_text()
    assert cli("analyze", site, "--json").json["goals"]["x"]["probability"] == pytest.approx(1 - 0.9 * (1 - 0.2**2))


def test_an_output_needs_a_folder_and_replaces_no_device(cli, tmp_path):
    os.mkfifo(tmp_path / "pipe.html")
    for name, cause in (("gone/r.html", "there is no folder"), ("pipe.html", "not an ordinary file")):
        assert cause in cli("report", "busbar", "--output", tmp_path / name).err
    assert (tmp_path / "pipe.html").is_fifo()

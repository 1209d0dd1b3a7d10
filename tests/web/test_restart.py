"""What a start finds: a database of the first schema, or a rule base that has become invalid."""

import contextlib
import sqlite3
from pathlib import Path

import pytest
from werkzeug.security import generate_password_hash

import faultwise
import faultwise_web
from oracle import approx


def test_a_database_of_schema_1_opens_whole(open_desk, data):
    data.mkdir()
    entries = [
        (1, "pumps", 1, "2026-01-01T10:00:00.000+00:00", "ann", "a", "failed", "Не ввімкнувся", '{"dry": 0.2}'),
        (2, "other", 1, "2026-01-01T10:30:00.000+00:00", "ann", "b", "failed", "", "{}"),
        (3, "pumps", 2, "2026-01-01T11:00:00.000+00:00", "ann", "gone", "maintenance", "", '{"dry": 0.2}'),
    ]
    with contextlib.closing(sqlite3.connect(data / "faultwise.sqlite")) as old, old:
        old.executescript(Path(__file__).with_name("schema-1.sql").read_text())
        old.executemany("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", entries)
        old.execute("INSERT INTO states SELECT plant, event, id FROM journal")
        old.execute("INSERT INTO users VALUES ('ann', 'engineer', ?)", [generate_password_hash("correct horse")])
        old.execute(
            "INSERT INTO file_versions VALUES (1, 'pumps', 'pumps.yaml', ?, 'ann', 'First', x'00')", entries[0][3:4]
        )
    desk = open_desk()
    assert desk.submit("/sign-in", user="ann", password="correct horse").status_code == 303
    answer = desk.situation()
    assert (answer["revision"], answer["states"]["a"], answer["states"]["b"]) == (2, "failed", "in_service")
    journal = desk.get("/api/v1/models/pumps/journal").json["entries"][::-1]
    keys = ("id", "revision", "time", "user", "event", "state", "note")
    assert [tuple(own[key] for key in keys) for own in journal] == [(own[0], *own[2:8]) for own in entries[::2]]
    assert "First" in desk.get("/plants/pumps/editor").text
    assert "Не ввімкнувся" in desk.get("/plants/pumps/handover").text
    assert desk.submit("/plants/pumps/", set="in_service:a", revision=2).status_code == 303
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.02)


@pytest.mark.parametrize("is_folder", [True, False])
def test_the_last_good_version_outlives_a_restart(open_desk, write, plant, data, tmp_path, is_folder):
    part = write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    (table := plant.with_name("more.csv")).write_text("name,probability\nb,0.5\n")
    write("include: parts/events.yaml\nequipment: more.csv\nrules: [{if: a and b, then: dry}]", "models/pumps.yaml")
    source, good = plant.parent if is_folder else plant, plant.read_text()
    open_desk(source).report("a")
    part.unlink()
    table.write_text("name,probability\nb,7\n")
    plant.write_text("rules: [")
    faultwise_web.backup(tmp_path / "copy", data=data)
    restored = faultwise_web.create_app([source], data=tmp_path / "copy").test_client()
    desk = open_desk(source)
    for answer in (desk.situation(), restored.get("/api/v1/models/pumps/situation").json):
        assert (answer["goals"]["dry"]["probability"], "malformed" in answer["model_error"]) == (approx(0.5), True)
    write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    table.write_text("name,probability\nb,0.25\n")
    plant.write_text(good)
    assert (desk.situation()["goals"]["dry"]["probability"], desk.situation()["model_error"]) == (approx(0.25), None)


def test_another_model_of_the_same_name_is_not_served_in_its_place(desk, open_desk, write):
    desk.situation()
    with pytest.raises(faultwise.ModelError):
        open_desk(write("rules: [", "elsewhere/pumps.yaml"))

"""A database that is old, full, damaged, deleted or locked."""

import contextlib
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import pytest
from werkzeug.security import generate_password_hash

import faultwise
from faultwise_web import Accounts, create_app
from faultwise_web._plants import served_plant
from faultwise_web._storage import database
from oracle import approx

SITUATION = "/api/v1/models/pumps/situation"


@pytest.mark.parametrize("damage", ["no bytes", "no tables", "only the log"])
def test_an_empty_database_is_never_taken_for_a_new_one(cli, data, plant, tmp_path, damage):
    data.mkdir()
    (data / ("faultwise.sqlite-wal" if damage == "only the log" else "faultwise.sqlite")).touch()
    if damage == "no tables":
        with contextlib.closing(sqlite3.connect(data / "faultwise.sqlite")) as connection:
            connection.execute("VACUUM")
    before = {path: path.read_bytes() for path in data.iterdir()}
    with pytest.raises(faultwise.FaultwiseError, match="Restore a backup"):
        create_app([plant], data=data)
    assert cli("user", "list", "--data", data).status == 2
    assert cli("backup", "--data", data, "--output", tmp_path / "copy").status == 2
    assert ({path: path.read_bytes() for path in data.iterdir()}, (tmp_path / "copy").exists()) == (before, False)


def test_a_first_start_that_fails_leaves_no_empty_database(open_desk, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(database, "MIGRATIONS", [("nonsense",)])
        with pytest.raises(faultwise.FaultwiseError):
            open_desk()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: open_desk().get("/healthz").status_code, range(4))) == [200] * 4


def test_the_database_file_copied_by_itself_still_asks_to_sign_in(desk, data, plant, tmp_path):
    Accounts(data).add("ann", "viewer", "correct horse")
    (tmp_path / "copy").mkdir()
    shutil.copy(data / "faultwise.sqlite", tmp_path / "copy")
    assert create_app([plant], data=tmp_path / "copy").test_client().get(SITUATION).status_code == 401


@pytest.mark.parametrize(
    "damage",
    [
        shutil.rmtree,
        lambda data: (data / "faultwise.sqlite-wal").unlink(),
        lambda data: (data / "faultwise.sqlite").write_bytes(b""),
        lambda data: shutil.copytree(data.rename(data.with_name("old")), data),
    ],
    ids=["deleted", "log deleted", "emptied", "replaced"],
)
def test_a_lost_data_folder_is_an_error(desk, data, damage):
    desk.report("a")
    damage(data)
    for response in (desk.report("b"), *map(desk.get, (SITUATION, "/healthz", "/plants/pumps/", "/"))):
        assert (response.status_code, "data folder" in response.text) == (503, True)


@pytest.fixture
def other_writer(desk, data):
    with contextlib.closing(sqlite3.connect(data / "faultwise.sqlite", isolation_level=None)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        yield connection


def test_waiting_writes_block_no_reads(open_desk, other_writer, monkeypatch):
    monkeypatch.setattr(served_plant, "MOST_REQUESTS", 3)
    monkeypatch.setattr("faultwise_web._requests.guards._SLOT_SECONDS", 0.2)
    desk, path = open_desk(), "/api/v1/models/pumps/equipment/a"
    desk.situation()
    with ThreadPoolExecutor(4) as pool:
        writes = [pool.submit(desk.app.test_client().put, path, json={"state": "failed"}) for _ in range(4)]
        assert next(as_completed(writes)).result().status_code == 429
        assert [desk.get(page).status_code for page in (SITUATION, "/plants/pumps/", "/healthz")] == [200] * 3
        other_writer.execute("ROLLBACK")
    assert {write.result().status_code for write in writes} == {200, 429}


def test_a_write_under_way_is_neither_waited_for_nor_seen(desk):
    opened, seen = desk.app.extensions["faultwise"].database, []
    with opened.transaction() as connection:
        connection.execute("INSERT INTO users VALUES ('ann', 'viewer', '')")
        reader = threading.Thread(target=lambda: seen.append(len(opened.rows("SELECT * FROM users"))))
        reader.start()
        reader.join(5)
        assert (seen, len(opened.rows("SELECT * FROM users"))) == ([0], 1)


def test_a_write_that_waits_too_long_is_refused(desk, other_writer, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.05)
    assert "locked" in desk.report("a").json["error"]
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 3600)  # Those that queued behind it do not wait anew.
    assert desk.report("a").status_code == 507
    other_writer.execute("ROLLBACK")
    assert desk.report("a").json["revision"] == 1


def test_a_full_disk_gives_an_error_and_changes_nothing(desk):
    opened = desk.app.extensions["faultwise"].database
    desk.report("a")
    before = desk.situation()
    opened.rows("PRAGMA max_page_count = 1")  # SQLite then fails with SQLITE_FULL, as on a full disk.
    changes = [{"event": event, "state": "in_service", "note": "x" * 2000} for event in ("a", "b", "manned")]
    response = desk.patch("/api/v1/models/pumps/equipment", json={"changes": changes})
    assert (response.status_code, "disk is full" in response.json["error"]) == (507, True)
    assert desk.situation() == before
    assert len(desk.get("/api/v1/models/pumps/journal").json["entries"]) == 1
    opened.rows("PRAGMA max_page_count = 100000")
    assert desk.patch("/api/v1/models/pumps/equipment", json={"changes": changes}).json["revision"] == 2


def test_the_journal_is_append_only(desk):
    desk.report("a")
    for statement in ("DELETE FROM journal", "UPDATE journal SET note = 'x'"):
        with pytest.raises(database.StorageError, match="append-only"):
            desk.app.extensions["faultwise"].database.rows(statement)


def test_migrations_run_whole_or_not_at_all_and_a_later_schema_is_refused(open_desk, data, monkeypatch):
    open_desk().report("a")
    released, step = database.MIGRATIONS, "ALTER TABLE users ADD COLUMN shift TEXT"
    monkeypatch.setattr(database, "MIGRATIONS", [*released, (step, "nonsense")])
    with pytest.raises(database.StorageError):
        open_desk()
    monkeypatch.setattr(database, "MIGRATIONS", [*released, (step,)])
    assert open_desk().situation()["states"]["a"] == "failed"
    with contextlib.closing(sqlite3.connect(data / database.FILE_NAME)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(released) + 1,)
    monkeypatch.setattr(database, "MIGRATIONS", released)
    with pytest.raises(database.StorageError, match="later release"):
        open_desk()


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
    assert [tuple(entry[key] for key in keys) for entry in journal] == [(row[0], *row[2:8]) for row in entries[::2]]
    assert "First" in desk.get("/plants/pumps/editor").text
    assert "Не ввімкнувся" in desk.get("/plants/pumps/handover").text
    assert desk.submit("/plants/pumps/", set="in_service:a", revision=2).status_code == 303
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.02)

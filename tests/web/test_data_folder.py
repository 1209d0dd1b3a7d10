"""Backups, and a data folder that is damaged, deleted or locked."""

import contextlib
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

import faultwise
from faultwise_web import Accounts, _database, _plant, create_app

SITUATION = "/api/v1/models/pumps/situation"


@pytest.mark.parametrize("name", ["faultwise-data/copy", "faultwise-data/models/copy", "link/new/copy", "kept/copy"])
def test_a_backup_into_the_data_folder_is_refused(desk, cli, data, tmp_path, name):
    (tmp_path / "link").symlink_to(data)
    (tmp_path / "kept").mkdir()
    (data / "models").symlink_to(tmp_path / "kept")
    run = cli("backup", "--data", data, "--output", tmp_path / name)
    assert (run.status, "inside the data folder" in run.err, (tmp_path / name).exists()) == (2, True, False)


def test_a_failed_backup_leaves_nothing(desk, cli, data, tmp_path):
    (data / "models").mkdir()
    (data / "models" / "dangling.yaml").symlink_to(tmp_path / "gone")
    before, command = set(tmp_path.iterdir()), ("backup", "--data", data, "--output", tmp_path / "new" / "copy")
    run = cli(*command)
    assert (run.status, "dangling.yaml" in run.err, set(tmp_path.iterdir())) == (2, True, before)
    (data / "models" / "dangling.yaml").unlink()
    assert cli(*command).status == 0
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["copy"]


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
        patch.setattr(_database, "MIGRATIONS", [("nonsense",)])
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
    monkeypatch.setattr(_plant, "SEATS", 3)
    monkeypatch.setattr("faultwise_web._guards._SEAT_SECONDS", 0.2)
    desk, path = open_desk(), "/api/v1/models/pumps/equipment/a"
    desk.situation()
    with ThreadPoolExecutor(4) as pool:
        writes = [pool.submit(desk.app.test_client().put, path, json={"state": "failed"}) for _ in range(4)]
        assert next(as_completed(writes)).result().status_code == 429
        assert [desk.get(page).status_code for page in (SITUATION, "/plants/pumps/", "/healthz")] == [200] * 3
        other_writer.execute("ROLLBACK")
    assert {write.result().status_code for write in writes} == {200, 429}


def test_a_write_under_way_is_neither_waited_for_nor_seen(desk):
    database, seen = desk.app.extensions["faultwise"].database, []
    with database.transaction() as connection:
        connection.execute("INSERT INTO users VALUES ('ann', 'viewer', '')")
        reader = threading.Thread(target=lambda: seen.append(len(database.rows("SELECT * FROM users"))))
        reader.start()
        reader.join(5)
        assert (seen, len(database.rows("SELECT * FROM users"))) == ([0], 1)


def test_a_write_that_waits_too_long_is_refused(desk, other_writer, monkeypatch):
    monkeypatch.setattr(_database, "_PATIENCE_SECONDS", 0.05)
    assert "locked" in desk.report("a").json["error"]
    monkeypatch.setattr(_database, "_PATIENCE_SECONDS", 3600)  # Those that queued behind it do not wait anew.
    assert desk.report("a").status_code == 507
    other_writer.execute("ROLLBACK")
    assert desk.report("a").json["revision"] == 1

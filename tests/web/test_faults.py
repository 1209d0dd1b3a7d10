import contextlib
import json
import sqlite3
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

import faultwise
import faultwise_web
from faultwise_web import _database, _plant
from oracle import approx


def call(url, body=None):
    request = urllib.request.Request(url, body and json.dumps(body).encode(), method="PUT" if body else "GET")
    with urllib.request.urlopen(request, timeout=60) as response:
        return json.load(response)


def test_an_acknowledged_write_survives_kill_9(start_server, plant):
    server, acknowledged, enough = start_server(plant), [], threading.Event()

    def keep_writing():
        with contextlib.suppress(Exception):
            for number in range(2000):
                call(f"{server.url}/api/v1/models/pumps/equipment/a", {"state": "failed", "note": str(number)})
                acknowledged.append(str(number))
                if number == 20:
                    enough.set()

    writer = threading.Thread(target=keep_writing)
    writer.start()
    assert enough.wait(60)
    server.kill()
    writer.join()
    api = f"{start_server(plant).url}/api/v1/models/pumps"
    assert set(acknowledged) <= {entry["note"] for entry in call(f"{api}/journal?limit=5000")["entries"]}
    assert call(f"{api}/situation")["states"]["a"] == "failed"


def test_of_many_writes_from_one_revision_exactly_one_wins(open_desk):
    desks = [open_desk() for _ in range(8)]  # Separate applications, as if separate processes.
    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(lambda desk: desk.report("a", revision=0).status_code, desks))
    assert sorted(statuses) == [200] + [409] * 7


def test_a_stale_board_says_who_was_first_and_keeps_the_note(desk):
    desk.report("a")
    response = desk.submit("/plants/pumps/", set="in_service:a", revision=0, note="my remark")
    assert (response.status_code, desk.situation()["states"]["a"]) == (409, "failed")
    assert "local has just reported Pump A" in response.text
    assert 'value="my remark"' in response.text


def test_a_full_disk_gives_an_error_and_changes_nothing(desk):
    database = desk.app.extensions["faultwise"].database
    desk.report("a")
    before = desk.situation()
    database.rows("PRAGMA max_page_count = 1")  # SQLite then fails with SQLITE_FULL, as on a full disk.
    changes = [{"event": event, "state": "in_service", "note": "x" * 2000} for event in ("a", "b", "manned")]
    response = desk.patch("/api/v1/models/pumps/equipment", json={"changes": changes})
    assert (response.status_code, "disk is full" in response.json["error"]) == (507, True)
    assert desk.situation() == before
    assert len(desk.get("/api/v1/models/pumps/journal").json["entries"]) == 1
    database.rows("PRAGMA max_page_count = 100000")
    assert desk.patch("/api/v1/models/pumps/equipment", json={"changes": changes}).json["revision"] == 2


def test_the_last_good_version_serves_while_a_file_is_invalid(desk, write):
    write("events: {a: {probability: 0.1}}", "models/parts/events.yaml")
    write("include: parts/events.yaml\nrules: [{if: a, then: dry}]", "models/pumps.yaml")
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.1)
    write("events: {a: {probability: 7}}", "models/parts/events.yaml")
    assert desk.situation()["goals"]["dry"]["probability"] == approx(0.1)
    assert "The last good version is still in use" in desk.get("/plants/pumps/").text
    write("events: {a: {probability: 0.35}}", "models/parts/events.yaml")
    assert (desk.situation()["goals"]["dry"]["probability"], desk.situation()["model_error"]) == (approx(0.35), None)


def test_removed_equipment_keeps_its_history(desk, plant):
    original = plant.read_text()
    desk.report("a", note="seized")
    plant.write_text("faultwise: 1\nevents: {b: {probability: 0.2}}\nrules: [{if: b, then: dry}]")
    assert desk.situation()["states"] == {"b": "in_service"}
    assert "a (no longer in the rule base)" in desk.get("/plants/pumps/journal").text
    plant.write_text(original)
    assert desk.situation()["states"]["a"] == "failed"


def test_a_broken_or_slow_model_leaves_the_others_alone(open_desk, write, monkeypatch):
    write("rules: [", "models/broken.yaml")
    write("title: slow\nevents: {a: {probability: 0.1}}\ngoals: [a]", "models/slow.yaml")
    advise, release = faultwise.advise, threading.Event()
    monkeypatch.setattr(
        faultwise,
        "advise",
        lambda model, *rest, **more: (model.title != "slow" or release.wait(60)) and advise(model, *rest, **more),
    )
    monkeypatch.setattr(_plant, "SEATS", 2)
    desk = open_desk()
    with ThreadPoolExecutor(3) as pool:
        waiting = [pool.submit(desk.app.test_client().get, "/api/v1/models/slow/situation") for _ in range(3)]
        assert next(as_completed(waiting)).result().status_code == 429
        assert desk.report("a").status_code == 200
        assert "malformed YAML" in desk.situation("broken")["error"]
        release.set()
    assert sorted(future.result().status_code for future in waiting) == [200, 200, 429]
    assert "This cannot be analysed" in desk.get("/").text


def test_the_journal_is_append_only(desk):
    desk.report("a")
    for statement in ("DELETE FROM journal", "UPDATE journal SET note = 'x'"):
        with pytest.raises(_database.StorageError, match="append-only"):
            desk.app.extensions["faultwise"].database.rows(statement)


def test_migrations_run_whole_or_not_at_all_and_a_later_schema_is_refused(open_desk, data, monkeypatch):
    open_desk().report("a")
    released, step = _database.MIGRATIONS, "ALTER TABLE users ADD COLUMN shift TEXT"
    monkeypatch.setattr(_database, "MIGRATIONS", [*released, (step, "nonsense")])
    with pytest.raises(_database.StorageError):
        open_desk()
    monkeypatch.setattr(_database, "MIGRATIONS", [*released, (step,)])
    assert open_desk().situation()["states"]["a"] == "failed"
    with contextlib.closing(sqlite3.connect(data / _database.FILE_NAME)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(released) + 1,)
    monkeypatch.setattr(_database, "MIGRATIONS", released)
    with pytest.raises(_database.StorageError, match="later release"):
        open_desk()


def test_a_backup_of_a_running_console_opens_whole(desk, cli, data, plant, tmp_path):
    desk.report("a")
    assert cli("backup", "--data", data, "--output", tmp_path / "copy").status == 0
    restored = faultwise_web.create_app([plant], data=tmp_path / "copy").test_client()
    assert restored.get("/api/v1/models/pumps/journal").json == desk.get("/api/v1/models/pumps/journal").json

"""Writes that race with each other, or with the death of the process."""

import contextlib
import json
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor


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

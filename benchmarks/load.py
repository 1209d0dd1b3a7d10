"""Twenty clients on the hospital's console, on loopback."""

import http.client
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import faultwise
from measure import FAULTWISE, Verdicts

CLIENTS, REQUESTS = 20, 150
API = "/api/v1/models/hospital"
EVENTS = list(faultwise.load("hospital").events)


def call(connection: http.client.HTTPConnection, method: str, path: str, body: object = None) -> Any:
    connection.request(method, path, None if body is None else json.dumps(body))
    response = connection.getresponse()
    content = response.read()
    if response.status != 200:
        raise SystemExit(f"{method} {path}: {response.status} {content[:200]!r}")
    return content


def client(port: int, kinds: tuple[str, ...], number: int) -> list[tuple[str, float]]:
    """Every what-if is a random draw of one to three failures."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    draw, timings = random.Random(f"{number} {kinds}"), []
    for index in range(REQUESTS):
        kind, start = kinds[(index + number) % len(kinds)], time.perf_counter()
        if kind == "healthz":
            call(connection, "GET", "/healthz")
        elif kind == "what-if":
            call(connection, "POST", f"{API}/what-if", {"failed": draw.sample(EVENTS, draw.randint(1, 3))})
        else:
            report = {"state": draw.choice(["failed", *["in_service"] * 9]), "note": f"{number} {index}"}
            call(connection, "PUT", f"{API}/equipment/{draw.choice(EVENTS)}", report)
        timings.append((kind, time.perf_counter() - start))
    connection.close()
    return timings


def load(port: int, *kinds: str) -> dict[str, list[float]]:
    with ThreadPoolExecutor(CLIENTS) as pool:
        timings = [timing for own in pool.map(partial(client, port, kinds), range(CLIENTS)) for timing in own]
    return {kind: [1000 * seconds for own, seconds in timings if own == kind] for kind in kinds}


def measure(port: int, verdicts: Verdicts) -> None:
    mixed = load(port, "healthz", "what-if", "healthz", "what-if", "write")
    connection = http.client.HTTPConnection("127.0.0.1", port)
    notes = [entry["note"] for entry in json.loads(call(connection, "GET", f"{API}/journal?limit=10000"))["entries"]]
    if not len(set(notes)) == len(notes) == len(mixed["write"]):
        raise SystemExit(f"{len(mixed['write'])} writes were acknowledged, but the journal has {len(notes)}")
    print(f"no errors; all {len(notes)} writes are in the journal")
    alone = load(port, "healthz") | load(port, "what-if")
    for name, timings in (("in one mix with writes", mixed), ("each by itself", alone)):
        medians = [statistics.median(timings[kind]) for kind in ("what-if", "healthz")]
        verdicts.ratio(f"what-if against /healthz, {name}, ms", medians[0], medians[1], 10)


@contextmanager
def serving() -> Iterator[int]:
    with tempfile.TemporaryDirectory() as data:
        command = [FAULTWISE, "serve", "hospital", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield int(re.findall(r":(\d+)/", server.stdout.readline() if server.stdout else "")[0])
            finally:
                server.kill()


def main() -> None:
    verdicts = Verdicts()
    with serving() as port:
        measure(port, verdicts)
    verdicts.finish()


if __name__ == "__main__":
    main()

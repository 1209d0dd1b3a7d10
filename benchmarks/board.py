"""A state change plus the board, and every page, on Oberrhein against the hospital."""

import argparse
import http.client
import json
import random
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

import faultwise
from measure import FAULTWISE, Verdicts

ROUNDS = 15
PAGES = (
    *("", "?item={event}", "what-if?failed={event}", "diagnosis", "diagnosis?observed={observed}", "journal"),
    *("handover", "why?about={about}", "permit?out={other}", "pictures", "contingencies", "redundancy", "simulation"),
    *("editor", "switching-order", "indices", "analysis", "forecast", "works"),
)


class Console:
    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=600)

    def call(self, method: str, path: str, body: object = None) -> tuple[float, str]:
        """The milliseconds, and the answer."""
        start = time.perf_counter()
        self._connection.request(method, quote(path, "/?="), None if body is None else json.dumps(body))
        response = self._connection.getresponse()
        content = response.read().decode()
        if response.status != 200:
            raise SystemExit(f"{method} {path}: {response.status} {content[:200]}")
        return 1000 * (time.perf_counter() - start), content

    def change_and_board(self, plant: str, event: str) -> float:
        put = self.call("PUT", f"/api/v1/models/{plant}/equipment/{event}", {"state": "failed"})[0]
        return put + self.call("GET", f"/plants/{plant}/")[0]

    def put_back(self, plant: str, usual: dict[str, str]) -> None:
        now = self.states(plant)
        changes = [{"event": name, "state": state} for name, state in usual.items() if now[name] != state]
        self.call("PATCH", f"/api/v1/models/{plant}/equipment", {"changes": changes})

    def states(self, plant: str) -> dict[str, str]:
        return dict(json.loads(self.call("GET", f"/api/v1/models/{plant}/situation")[1])["states"])


def measure(console: Console, models: dict[str, faultwise.Model], verdicts: Verdicts) -> None:
    """Each change fails another item, so no answer is one that was kept."""
    usual = {name: console.states(name) for name in models}
    faults = {
        name: random.Random(0).sample([key for key, own in model.events.items() if own.kind == "equipment"], ROUNDS + 2)
        for name, model in models.items()
    }
    timings: dict[str, list[float]] = {name: [] for name in models}
    for number in range(ROUNDS):
        for name in models:
            timings[name].append(console.change_and_board(name, faults[name][number]))
            console.put_back(name, usual[name])
    unit = statistics.median(timings["hospital"])
    verdicts.ratio("a change plus the board, median ms", statistics.median(timings["oberrhein"]), unit, 10)
    print(
        f"  the slowest of {ROUNDS}: {max(timings['oberrhein']):.0f} ms, ratio {max(timings['oberrhein']) / unit:.3g}"
    )

    event, other = faults["oberrhein"][ROUNDS:]
    console.change_and_board("oberrhein", event)
    about = f"supplied({next(iter(models['oberrhein'].loads))})"
    slowest = {}
    for page in PAGES:
        path = "/plants/oberrhein/" + page.format(event=event, other=other, about=about, observed=f"not {about}")
        start, requests = time.perf_counter(), [console.call("GET", path)]
        while "data-running" in requests[-1][1]:  # As the browser does.
            time.sleep(0.6)
            requests.append(console.call("GET", path))
        slowest[page] = max(milliseconds for milliseconds, _ in requests)
        job = f"; its job took {time.perf_counter() - start:.1f} s" * (len(requests) > 1)
        print(f"  /{page}: {slowest[page]:.0f} ms{job}", flush=True)
    verdicts.ratio("the slowest page request, ms", max(slowest.values()), unit, 50)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where oberrhein.yaml is")
    grids, verdicts = parser.parse_args().folder, Verdicts()
    with tempfile.TemporaryDirectory() as folder:
        files = [shutil.copy(own, folder) for own in (faultwise.examples()["hospital"], grids / "oberrhein.yaml")]
        command = [FAULTWISE, "serve", folder, "--port", "0", "--data", f"{folder}/data"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                port = re.search(r":(\d+)/", server.stdout.readline() if server.stdout else "")
                if not port:
                    raise SystemExit("the console did not start")
                measure(Console(int(port[1])), {Path(file).stem: faultwise.load(file) for file in files}, verdicts)
            finally:
                server.kill()
    verdicts.finish()


if __name__ == "__main__":
    main()

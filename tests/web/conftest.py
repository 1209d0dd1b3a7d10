"""Small plants, a clock that the test sets, and a console with a test client: a `desk`."""

import html
import re
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

import jinja2
import pytest

from faultwise_web import _clock, create_app
from faultwise_web._plants import served_plant


class Server:
    """`faultwise serve` in a process of its own."""

    def __init__(self, arguments, folder):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "faultwise", "serve", *map(str, arguments)],
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
        )
        self.url = re.search(r"http://\S+(?=/ )", self.process.stdout.readline())[0]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


@pytest.fixture
def start_server(tmp_path):
    servers = []

    def start(*arguments, port=0):
        servers.append(Server([*arguments, "--port", port], tmp_path))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def data(tmp_path):
    return tmp_path / "faultwise-data"


@pytest.fixture
def plant(write):
    return write(
        """
        title: Pump house
        events: {a: {label: Pump A, probability: 0.1}, b: {probability: 0.2}, manned: {state: true}}
        rules: [{if: a and b or not manned, then: dry}]
        scenarios: {one: {failed: [a], expect: {dry: 0.2}}}
        """,
        "models/pumps.yaml",
    )


@pytest.fixture
def village(write):
    """north ─CBN─ N1 ─ a ─D2─ N2 ─ b ─D3─ N3 ─ c ─T (open)─ d ─ S1 ─CBS─ south, and a spur from b behind the fuse F."""
    return write(
        """
        title: Village
        grid:
          switching_time: 1 h
          sources: [north, south]
          sections:
            N1: {from: north, to: a, failure_rate: 0.1 /year, mttr: 4 h}
            N2: {label: Mill line, from: a, to: b, failure_rate: 0.3 /year, mttr: 4 h}
            N3: {from: b, to: c, failure_rate: 0.6 /year, mttr: 4 h}
            spur: {from: b, to: e, failure_rate: 0.2 /year, mttr: 2 h}
            S1: {from: south, to: d, failure_rate: 0.1 /year, mttr: 4 h}
          switches:
            CBN: {label: North breaker, kind: breaker, section: N1, at: north}
            CBS: {kind: breaker, section: S1, at: south}
            D2: {kind: disconnector, section: N2, at: a}
            D3: {kind: disconnector, section: N3, at: b}
            F: {kind: fuse, section: spur, at: b}
            T: {kind: disconnector, between: [c, d], open: true}
          loads:
            a: {at: a, power: 100 kW, customers: 1}
            b: {at: b, power: 200 kW, customers: 20}
            c: {at: c, power: 400 kW, customers: 300}
            d: {at: d, power: 800 kW, customers: 4000}
        """,
        "grids/village.yaml",
    )


@pytest.fixture
def open_grid(open_desk, village):
    apps = []

    def open_grid(**options):
        apps.append(open_desk(village, **options).app)
        return GridDesk(apps[-1])

    yield open_grid
    for feed in filter(None, (app.extensions["faultwise"].feed for app in apps)):
        feed.stop()


@pytest.fixture
def grid(open_grid):
    return open_grid()


@pytest.fixture
def theatres(write):
    return write(
        """
        events:
          feed: {label: Feed A, failure_rate: 2 /year, mttr: 4 h}
          cable: {failure_rate: 0.01 /year, mttr: 4 h}
          generator: {label: Generator 1, failure_rate: 1 /year, mttr: 20 h}
        rules: [{if: (feed or cable) and generator, after: 30 min, then: dark}]
        goals: {dark: {label: The theatres lose power, limit: 0.005}}
        """,
        "timed/theatres.yaml",
    )


class Clock:
    """It stands still, at some minutes after 08:00 on Monday 1 March 2027."""

    minutes = 0

    def now(self):
        return datetime(2027, 3, 1, 8, tzinfo=UTC) + timedelta(minutes=self.minutes)


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(_clock, "now", (clock := Clock()).now)
    with monkeypatch.context() as zone:
        zone.setenv("TZ", "UTC")
        time.tzset()
        yield clock
    time.tzset()


class Desk:
    """A test client that fills in the CSRF token as a browser would."""

    def __init__(self, app):
        self.app, self.client = app, app.test_client()

    def __getattr__(self, name):
        return getattr(self.client, name)

    def token(self):
        return re.search(r'name="csrf_token" value="([^"]+)"', self.client.get("/sign-in").text)[1]

    def submit(self, path, **fields):
        return self.client.post(path, data={"csrf_token": self.token(), **fields})

    def report(self, event, state="failed", model="pumps", **more):
        return self.client.put(f"/api/v1/models/{model}/equipment/{event}", json={"state": state, **more})

    def words(self, path):
        response = self.client.get(path)
        assert response.status_code == 200
        return " ".join(html.unescape(re.sub(r"<[^>]+>", "", response.text)).split())

    def situation(self, model="pumps"):
        return self.client.get(f"/api/v1/models/{model}/situation").json


class GridDesk(Desk):
    """A desk at the village."""

    API = "/api/v1/models/village"

    def report(self, event, state="failed", **more):
        return super().report(event, state, "village", **more)

    def mark(self, name, state, **more):
        return self.client.put(f"{self.API}/marks/{name}", json={"state": state, **more})

    def tick(self, action, switch, outcome="done", **more):
        body = {"action": action, "switch": switch, "outcome": outcome, "revision": self.situation()["revision"]}
        return self.client.post(f"{self.API}/steps", json=body | more)

    def situation(self):
        return super().situation("village")

    def steps(self):
        return [f"{step['action']} {step['switch']}" for step in self.situation()["restoration"]["steps"]]

    def journal(self, *keys):
        entries = self.client.get(f"{self.API}/journal").json["entries"][::-1]
        return [tuple(entry[key] for key in keys or ("revision", "event", "state", "cause")) for entry in entries]

    def page(self, path=""):
        return self.words(f"/plants/village/{path}")


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    """Each application would compile the templates anew, which takes longer than most tests."""
    return jinja2.FileSystemBytecodeCache(tmp_path_factory.mktemp("templates"))


@pytest.fixture
def open_desk(plant, data, monkeypatch, compiled_templates):
    """Starts a console on the test's data folder, by default for the pumps. It follows its files at once."""
    monkeypatch.setattr(served_plant, "_LOOK_EVERY_SECONDS", 0)
    monkeypatch.setattr(served_plant, "_PATIENCE_SECONDS", 60)

    def open_desk(*models, **options):
        app = create_app(models or [plant.parent], data=data, **options)
        app.jinja_env.bytecode_cache = compiled_templates
        return Desk(app)

    return open_desk


@pytest.fixture
def desk(open_desk):
    return open_desk()

import os
import re
import shutil
import subprocess
import sys

import pytest

from faultwise_web import _catalogue, create_app


class Server:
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


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser):
    """Separate browsers, as on separate desks. A script error or a blocked resource fails the test."""
    contexts, faults = [], []

    def new_page(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert faults == []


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

    def situation(self, model="pumps"):
        return self.client.get(f"/api/v1/models/{model}/situation").json


@pytest.fixture
def open_desk(plant, data, monkeypatch):
    monkeypatch.setattr(_catalogue, "_LOOK_EVERY_SECONDS", 0)
    monkeypatch.setattr(_catalogue, "_PATIENCE_SECONDS", 60)
    return lambda *models, **options: Desk(create_app(models or [plant.parent], data=data, **options))


@pytest.fixture
def desk(open_desk):
    return open_desk()

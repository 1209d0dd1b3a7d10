import os
import re
import shutil
import subprocess
import sys

import pytest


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

"""One Chromium for all the tests, and consoles for it that run in the test's own process."""

import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

TIMEOUT_MS = 20_000
expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def serve(open_desk):
    """Like `open_desk`, and the desk's console also listens at its `url`. That spares the start of a process."""
    running = []

    def serve(*models):
        desk = open_desk(*models)
        server = make_server("127.0.0.1", 0, desk.app, threaded=True)
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02})
        thread.start()
        running.append((server, thread))
        desk.url = f"http://127.0.0.1:{server.port}"
        return desk

    yield serve
    for server, thread in running:
        server.shutdown()
        thread.join()


@pytest.fixture
def new_page(browser, serve):
    """Separate browsers, as on separate desks. A script error or a blocked resource fails the test.

    It asks for `serve` so that the pages are closed before their consoles are.
    """
    contexts, faults = [], []

    def note_blocked(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def new_page(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(TIMEOUT_MS)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note_blocked)
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert faults == []

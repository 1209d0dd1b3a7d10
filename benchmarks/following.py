"""How soon an open console shows a change made elsewhere. Needs Chromium."""

import http.client
import shutil
import time

from playwright.sync_api import sync_playwright

from load import API, call, serving
from measure import Verdicts


def main() -> None:
    verdicts, delays = Verdicts(), []
    with serving() as port, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"http://127.0.0.1:{port}/plants/hospital/")
        connection = http.client.HTTPConnection("127.0.0.1", port)
        for state in ("failed", "in_service") * 10:
            start = time.perf_counter()
            call(connection, "PUT", f"{API}/equipment/tie", {"state": state})
            page.wait_for_selector(f'[id="all:{state}:tie"][aria-pressed="true"]', state="attached")
            delays.append(time.perf_counter() - start)
    verdicts.ratio("the slowest of 20 changes against two seconds", max(delays), 2.0, 1)
    verdicts.finish()


if __name__ == "__main__":
    main()

"""Times whole processes side by side, so that only ratios from one run are compared."""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

FAULTWISE = str(Path(sys.executable).with_name("faultwise"))
Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(command: Command, timeout: float = 600) -> Cost:
    """One process with a cold diagram cache. Python keeps its compiled modules, as it does in an installation."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, env=environment | {"FAULTWISE_CACHE": cache})
        watchdog = threading.Timer(timeout, process.kill)
        watchdog.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        watchdog.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Cost(seconds, usage.ru_maxrss / 1024, output.read())


def side_by_side(*commands: Command, repeats: int = 5) -> list[Cost]:
    """Medians of runs that take turns."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [
        Cost(
            statistics.median(c.seconds for c in costs), statistics.median(c.megabytes for c in costs), costs[0].output
        )
        for costs in zip(*rounds, strict=True)
    ]


class Verdicts:
    def __init__(self) -> None:
        self._missed = False
        print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def ratio(self, what: str, ours: float, reference: float, required: float) -> None:
        is_met = ours <= required * reference
        self._missed |= not is_met
        print(
            f"{what}: {ours:.4g} against {reference:.4g}, ratio {ours / reference:.3g}"
            f" (at most {required:.3g}: {'met' if is_met else 'MISSED'})",
            flush=True,
        )

    def count(self, what: str, found: int, required: int) -> None:
        self._missed |= found < required
        print(f"{what}: {found} (at least {required}: {'met' if found >= required else 'MISSED'})", flush=True)

    def finish(self) -> None:
        sys.exit(int(self._missed))

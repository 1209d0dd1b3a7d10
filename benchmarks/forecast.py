"""A shift's forecast beside the smallest analysis, and the simulator beside the last release. Needs the git history."""

import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path

from measure import FAULTWISE, Verdicts, side_by_side

RELEASE = "42cbcca"
ROOT = Path(__file__).resolve().parents[1]
# The folder goes before the installed package. The first call compiles the kernel.
SIMULATION = """
import json, sys, time
sys.path.insert(0, sys.argv[1])
import faultwise
assert faultwise.__file__.startswith(sys.argv[1])
model = faultwise.load(sys.argv[2])
faultwise.simulate(model, runs=1000)
start = time.process_time()
result = faultwise.simulate(model, runs=300_000, seed=1, workers=1)
print(json.dumps([time.process_time() - start, result.to_dict()["goals"]]))
"""


def forecasts(verdicts: Verdicts) -> None:
    shift = (FAULTWISE, "forecast", "data-centre", "--hours", "12", "--precision", "5%", "--json")
    smallest, *costs = side_by_side((FAULTWISE, "analyze", "busbar", "--json"), shift, (*shift, "--failed", "blackout"))
    for state, cost in zip(("the normal state", "a blackout"), costs, strict=True):
        if not all(goal["precision_reached"] for goal in json.loads(cost.output)["goals"].values()):
            raise SystemExit(f"the precision was not reached in {state}")
        verdicts.ratio(f"the data centre in {state}, s", cost.seconds, smallest.seconds, 10)


def simulations(verdicts: Verdicts, release: Path) -> None:
    for example in ("bridge", "hospital"):
        model = release / "kb" / "examples" / f"{example}.yaml"
        commands = [(sys.executable, "-c", SIMULATION, tree / "engine", model) for tree in (ROOT, release)]
        ours, theirs = zip(
            *([json.loads(subprocess.check_output(own)) for own in commands] for _ in range(5)), strict=True
        )
        if ours[0][1] != theirs[0][1]:
            raise SystemExit(f"the results for {example} differ from the release's")
        seconds = [statistics.median(run[0] for run in runs) for runs in (ours, theirs)]
        verdicts.ratio(f"simulating the {example}, s", seconds[0], seconds[1], 1.05)  # Runs vary by that much.


def main() -> None:
    verdicts = Verdicts()
    forecasts(verdicts)
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE, "engine", "kb"])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        simulations(verdicts, Path(folder))
    verdicts.finish()


if __name__ == "__main__":
    main()

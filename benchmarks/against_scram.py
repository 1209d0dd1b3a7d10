"""Faultwise beside SCRAM on the Aralia fault trees. Usage: against_scram.py [probability] [cut-sets]"""

import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import faultwise
from measure import FAULTWISE, SHARED, Cost, Verdicts, run, side_by_side

TREES = {path.stem: path for path in sorted((SHARED / "data/aralia").glob("*.xml")) if path.stem != "nus9601"}
HARD = ("cea9601", "das9701", "edf9203", "edf9204", "edfpa14q", "edfpa14r", "jbd9601")
LISTING_SECONDS, LISTING_BYTES = 120, 12 << 30


def compare_probabilities(verdicts: Verdicts, report: Path) -> None:
    ours: dict[str, Cost] = {}
    theirs: dict[str, Cost] = {}
    print(f"{'tree':10} {'Faultwise, s':>12} {'SCRAM, s':>10}")
    for name, path in TREES.items():
        ours[name], theirs[name] = side_by_side(
            [FAULTWISE, "analyze", str(path), "--json"],
            ["scram", "--bdd", "--probability", "true", "-l", "1", str(path), "-o", str(report)],
            repeats=3,
        )
        (goal,) = json.loads(ours[name].output)["goals"].values()
        if not math.isclose(goal["probability"], _reported(report, "probability"), rel_tol=1e-5):
            sys.exit(f"{name}: the probabilities differ")
        print(f"{name:10} {ours[name].seconds:12.2f} {theirs[name].seconds:10.2f}", flush=True)
    for what, names, required in (("the seven hard trees", HARD, 0.5), ("all 42 trees", tuple(TREES), 1)):
        verdicts.ratio(
            f"{what}, s", sum(ours[n].seconds for n in names), sum(theirs[n].seconds for n in names), required
        )
    verdicts.ratio("peak memory on das9701, MB", ours["das9701"].megabytes, theirs["das9701"].megabytes, 2)
    for name in ("cea9601", "das9701"):
        verdicts.ratio(f"a new situation on {name}, s", _new_situation(TREES[name]), theirs[name].seconds, 1 / 25)


def _new_situation(path: Path) -> float:
    model = faultwise.load(path, budget=faultwise.Budget(cache=False))
    faultwise.analyze(model)
    seconds = []
    for event in list(model.events)[:21]:
        start = time.perf_counter()
        faultwise.analyze(model, faultwise.Situation(failed=[event]), importance=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def compare_cut_sets(verdicts: Verdicts) -> None:
    """SCRAM's report is discarded unwritten, so that it is not charged for the disk."""
    ours = theirs = 0.0
    for name, path in TREES.items():
        own = run([FAULTWISE, "analyze", str(path), "--cut-sets", "10", "--json"])
        try:
            other = run(
                ["prlimit", f"--as={LISTING_BYTES}", "scram", "--bdd", "-l", "1000", str(path), "-o", "/dev/null"],
                LISTING_SECONDS,
            )
        except subprocess.CalledProcessError:
            print(f"{name:10} {own.seconds:12.2f}   SCRAM did not finish", flush=True)
            continue
        ours, theirs = ours + own.seconds, theirs + other.seconds
        print(f"{name:10} {own.seconds:12.2f} {other.seconds:10.2f}", flush=True)
    verdicts.ratio("cut sets where SCRAM lists them, s", ours, theirs, 1)


def _reported(report: Path, attribute: str) -> float:
    return float(re.findall(rf'<sum-of-products [^>]*{attribute}="([^"]+)"', report.read_text())[0])


def main(parts: list[str]) -> None:
    if not TREES:
        sys.exit(f"the Aralia trees are not in {SHARED / 'data/aralia'}")
    verdicts = Verdicts()
    if "probability" in parts:
        with tempfile.TemporaryDirectory() as folder:
            compare_probabilities(verdicts, Path(folder, "report.xml"))
    if "cut-sets" in parts:
        compare_cut_sets(verdicts)
    verdicts.finish()


if __name__ == "__main__":
    main(sys.argv[1:] or ["probability", "cut-sets"])

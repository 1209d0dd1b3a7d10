"""Faultwise beside SCRAM on the Aralia fault trees, renamed and shuffled anew for each run."""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import faultwise
from measure import FAULTWISE, Cost, Verdicts, run, side_by_side
from shuffling import SHUFFLES, disguised

Trees = Mapping[str, Path]
PARTS = ("start-up", "probability", "cut-sets")
HARD = ("cea9601", "das9701", "edf9203", "edf9204", "edfpa14q", "edfpa14r", "jbd9601")
LISTING_SECONDS, LISTING_BYTES = 120, 12 << 30


class Times(NamedTuple):
    process: Cost
    in_python: float
    scram: Cost


def compare_start_up(verdicts: Verdicts) -> None:
    ours, numpy = side_by_side([FAULTWISE, "analyze", "busbar"], [sys.executable, "-c", "import numpy"], repeats=21)
    verdicts.ratio("analyze busbar against importing NumPy, s", ours.seconds, numpy.seconds, 1.8)


def compare_probabilities(verdicts: Verdicts, trees: Trees, repeats: int, shuffle: str) -> None:
    print(f"\nRenamed and shuffled: {shuffle}")
    faultwise.analyze(faultwise.load("busbar", budget=faultwise.Budget(cache=False)))  # for the imports
    found: dict[str, Times] = {}
    print(f"{'tree, s':10} {'Faultwise':>10} {'in Python':>10} {'SCRAM':>10}")
    for name, path in trees.items():
        runs = [_times(path, seed, shuffle) for seed in range(repeats)]
        found[name] = own = Times(*(sorted(column)[repeats // 2] for column in zip(*runs, strict=True)))
        print(f"{name:10} {own.process.seconds:10.3f} {own.in_python:10.3f} {own.scram.seconds:10.3f}", flush=True)
    verdicts.ratio(
        "the seven hard trees, whole process, geometric mean, s",
        statistics.geometric_mean(found[name].process.seconds for name in HARD),
        statistics.geometric_mean(found[name].scram.seconds for name in HARD),
        0.5,
    )
    wins = sum(own.in_python < own.scram.seconds for own in found.values())
    verdicts.count(f"of {len(found)} trees, sooner in a running Python than by SCRAM's process", wins, 38)
    largest = found["das9701"]
    verdicts.ratio("peak memory on das9701, MB", largest.process.megabytes, largest.scram.megabytes, 2)
    for name in ("cea9601", "das9701"):
        verdicts.ratio(f"a new situation on {name}, s", _new_situation(trees[name]), found[name].scram.seconds, 1 / 25)


def _times(original: Path, seed: int, shuffle: str) -> Times:
    with tempfile.TemporaryDirectory() as folder:
        path, report = Path(folder, "tree.xml"), Path(folder, "report.xml")
        path.write_bytes(disguised(original, seed, shuffle))
        start = time.perf_counter()
        (goal,) = faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(cache=False))).goals.values()
        in_python = time.perf_counter() - start
        ours = run([FAULTWISE, "analyze", path, "--json"])
        theirs = run(["scram", "--bdd", "--probability", "true", "-l", "1", path, "-o", report])
        (printed,) = json.loads(ours.output)["goals"].values()
        for probability in (goal.probability, printed["probability"]):
            if probability is None or not math.isclose(probability, _reported(report, "probability"), rel_tol=1e-5):
                sys.exit(f"{original.stem}: the probabilities differ")
    return Times(ours, in_python, theirs)


def _new_situation(path: Path) -> float:
    model = faultwise.load(path, budget=faultwise.Budget(cache=False))
    faultwise.analyze(model)
    seconds = []
    for event in list(model.events)[:21]:
        start = time.perf_counter()
        faultwise.analyze(model, faultwise.Situation(failed=[event]), importance=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def compare_cut_sets(verdicts: Verdicts, trees: Trees) -> None:
    """SCRAM's report is discarded unwritten, so that it is not charged for the disk."""
    ours = theirs = 0.0
    for name, path in trees.items():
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the Aralia trees, as Open-PSA files")
    parser.add_argument("--only", choices=PARTS, action="append", help="default: all")
    parser.add_argument("--shuffle", choices=SHUFFLES, action="append", help="default: each in turn")
    parser.add_argument("--repeats", type=int, default=3, help="shuffles of each tree, of which the median counts")
    arguments = parser.parse_args()
    trees = {path.stem: path for path in sorted(arguments.folder.glob("*.xml")) if path.stem != "nus9601"}
    if not trees.keys() >= set(HARD):
        parser.error(f"the Aralia trees are not in {arguments.folder}")
    parts, verdicts = arguments.only or PARTS, Verdicts()
    if "start-up" in parts:
        compare_start_up(verdicts)
    if "probability" in parts:
        for shuffle in arguments.shuffle or SHUFFLES:
            compare_probabilities(verdicts, trees, arguments.repeats, shuffle)
    if "cut-sets" in parts:
        compare_cut_sets(verdicts, trees)
    verdicts.finish()


if __name__ == "__main__":
    main()

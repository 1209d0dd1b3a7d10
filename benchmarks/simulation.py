"""A million year-long histories of the bridge, beside RePyability's numba engine. Needs the extra `benchmark`."""

import math
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import surpyval
from repyability import RepairableRBD

import faultwise
from measure import Verdicts

RUNS, HOURS, CORES = 1_000_000, 8760.0, os.cpu_count() or 1


def repyability_bridge() -> Callable[[int], float]:
    element = {
        "reliability": surpyval.Exponential.from_params([1e-3]),
        "repairability": surpyval.Exponential.from_params([1 / 8]),
    }
    # Its graphs are one-way, so the bridge is the usual one in which element 5 joins both inputs to both outputs.
    edges = [("s", 1), ("s", 2), (1, 3), (2, 4), (1, 5), (2, 5), (5, 3), (5, 4), (3, "t"), (4, "t")]
    diagram = RepairableRBD(edges, dict.fromkeys(range(1, 6), element))
    plain = {"control_variate": False, "conditional": False}

    def availability(runs: int) -> float:
        result = diagram.availability(HOURS, mc_samples=runs, seed=1, engine="numba", n_jobs=CORES, **plain)
        return float(result.system_uptime) / (runs * HOURS)

    return availability


def our(model: faultwise.Model) -> Callable[[int], float]:
    return lambda runs: (
        faultwise.simulate(model, hours=HOURS, runs=runs, workers=CORES).goals[model.goals[0]].mean_availability
    )


def timed(availability: Callable[[int], float]) -> tuple[float, float]:
    availability(20_000)
    start = time.perf_counter()
    value = availability(RUNS)
    return time.perf_counter() - start, value


def main() -> None:
    verdicts = Verdicts()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bridge.yaml")
        path.write_text(faultwise.examples()["bridge"].read_text().replace("repair_law: fixed", ""))
        tools = our(faultwise.load(path)), repyability_bridge()
    ours, theirs = zip(*([timed(tool) for tool in tools] for _ in range(3)), strict=True)
    if not math.isclose(1 - ours[0][1], 1 - theirs[0][1], rel_tol=0.03):
        raise SystemExit(f"the availabilities differ: {ours[0][1]} and {theirs[0][1]}")
    seconds = [statistics.median(run[0] for run in runs) for runs in (ours, theirs)]
    verdicts.ratio("the bridge, s", seconds[0], seconds[1], 0.5)
    hospital = timed(our(faultwise.load("hospital")))[0]
    print(f"the hospital: {hospital:.2f} s, {hospital / seconds[0]:.2f} times the bridge")
    verdicts.finish()


if __name__ == "__main__":
    main()
